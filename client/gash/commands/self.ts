import { callDirectory } from "../../../daemon/wire/call.ts";
import { type Command, changed, command } from "../../cli/command.ts";
import { details } from "../display.ts";
import { AS } from "../flags.ts";
import { readPassword } from "../passwords.ts";

export const SELF: readonly Command[] = [
  command({
    name: "whoami",
    summary: "Show what you may edit",
    parameters: { as: AS },
    async run(input) {
      const result = await callDirectory("site.whoami", input);
      const { name, isSupergash, admin } = result;
      const role = isSupergash ? "full administrator" : admin ? "delegate" : "ordinary user";
      return { result, text: () => details({ name, role, ...(isSupergash ? {} : admin) }) };
    },
  }),
  command({
    name: "passwd",
    summary: "Change your own password",
    parameters: {},
    extraMeant: "user modify NAME --password",
    async run(_, session) {
      const old = await readPassword(session, "old");
      const result = await callDirectory("user.password", { old, password: await readPassword(session, "new") });
      return changed(result);
    },
  }),
];
