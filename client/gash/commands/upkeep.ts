import { askStatus, callDirectory } from "../../../daemon/wire/call.ts";
import type { Changed, Pending } from "../../../daemon/wire/operations.ts";
import { describeFindings, type Finding } from "../../../policy/gash/check.ts";
import { textOf } from "../../../policy/text/bytes.ts";
import { decodeText } from "../../../policy/text/decode.ts";
import {
  type Command,
  command,
  flag,
  type Output,
  operand,
  option,
  optional,
  type Session,
} from "../../cli/command.ts";
import { localTime } from "../../cli/dates.ts";
import { aligned, table } from "../../cli/table.ts";
import { word } from "../../cli/values.ts";
import { checkPersonnel } from "../personnel.ts";

const FILE = word("FILE", async (prefix) => (await import("../../cli/files.ts")).pathsBeside(prefix));
const lines = (texts: readonly string[]): string => aligned(texts.map((text) => [text]));
const hasErrors = (found: readonly Finding[]): boolean => found.some(({ severity }) => severity === "error");
const summarised = (result: Changed): Output => ({ result, text: () => lines([result.summary]) });

function pendingTables({ removals, outbox }: Pending): string {
  const tables = [
    table(
      ["KIND", "NAME", "REMOVAL", "REMINDING", "ERROR"],
      removals.map(({ kind, name, due, notify, error }) => [kind, name, localTime(due), notify.join(), error ?? ""]),
    ),
    table(
      ["ID", "TRIES", "NEXT TRY", "WHAT", "ERROR"],
      (outbox ?? []).map(({ id, tries, nextTry, what, error }) => [
        id,
        `${tries}`,
        localTime(nextTry),
        what,
        error ?? "",
      ]),
    ),
  ];
  return tables.filter(Boolean).join("\n");
}

async function mayOnlyRead(): Promise<boolean> {
  // Until the directory has reached its database, it does not know.
  await callDirectory("site.pending", {});
  const { directory } = await askStatus();
  const database = directory && "revision" in directory ? directory.database : undefined;
  return database?.mayWrite === false && database.error === null;
}

async function notOnList(path: string, session: Session): Promise<Finding[]> {
  const { readUpload } = await import("../../cli/files.ts");
  const { content } = await readUpload([path], session);
  return checkPersonnel(textOf(decodeText(content)), await callDirectory("user.list", {}));
}

export const UPKEEP: readonly Command[] = [
  command({
    name: "pending",
    summary: "Show the removals to come, and what waits in the outbox",
    parameters: { as: optional(option(word("ADMIN"), "as this delegate would see it")) },
    async run(input) {
      const result = await callDirectory("site.pending", input);
      const isEmpty = result.removals.length === 0 && !result.outbox?.length;
      return { result, text: () => pendingTables(result), notes: isEmpty ? ["nothing is pending"] : [] };
    },
  }),
  command({
    name: "nightly",
    summary: "Make the removals that are due, send reminders, check the records and mail a report",
    parameters: {
      dryRun: flag("only show what would be done"),
      ifWriter: flag("do nothing on a host that may only read the directory"),
    },
    async run({ dryRun, ifWriter }) {
      if (ifWriter && (await mayOnlyRead()))
        return { result: null, text: () => "", notes: ["this host may only read, and leaves the work to another"] };
      const result = await callDirectory("site.nightly", { dryRun });
      const status = Number(result.failed.length > 0 || hasErrors(result.findings));
      return { result, text: () => lines(result.report.trimEnd().split("\n")), notes: result.notes, status };
    },
  }),
  command({
    name: "check",
    summary: "Look for broken references and untidy data",
    parameters: {
      personnel: optional(option(FILE, "also name the accounts whose personnel ids are not in this list")),
    },
    async run({ personnel }, session) {
      const found = await callDirectory("site.check", {});
      const result = personnel === undefined ? found : [...found, ...(await notOnList(personnel, session))];
      return { result, text: () => lines(describeFindings(result)), status: Number(hasErrors(result)) };
    },
  }),
  command({
    name: "retry",
    summary: "Try everything in the outbox now",
    parameters: {},
    run: async () => summarised(await callDirectory("site.retry", {})),
  }),
  command({
    name: "discard",
    summary: "Give up on an item in the outbox",
    parameters: { id: operand(word("ID")) },
    run: async (input) => summarised(await callDirectory("site.discard", input)),
  }),
];
