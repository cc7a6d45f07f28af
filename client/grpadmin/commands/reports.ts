import { callDirectory } from "../../../daemon/wire/call.ts";
import { type Command, changed, command, operand } from "../../cli/command.ts";
import { table } from "../../cli/table.ts";
import { word } from "../../cli/values.ts";

export const REPORTS: readonly Command[] = [
  command({
    name: "showreports",
    summary: "Show which hosts have reported the names that their op policies trust",
    parameters: {},
    async run() {
      const result = await callDirectory("showreports", {});
      const rows = result.map(({ id, host, time, names, doubt }) => [
        id,
        host,
        time,
        doubt ? `all, since ${doubt}` : String(names.length),
      ]);
      const notes = rows.length === 0 ? ["no host has reported"] : [];
      return { result, text: () => table(["ID", "HOST", "REPORTED", "NAMES"], rows), notes };
    },
  }),
  command({
    name: "delreport",
    summary: "Retire the report of a host that is gone",
    parameters: { report: operand(word("HOST-OR-ID")) },
    run: (input) => callDirectory("delreport", input).then(changed),
  }),
];
