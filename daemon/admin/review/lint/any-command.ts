import type { Rule } from "../../../../policy/op/rule.ts";
import { quoted } from "../../../../policy/text/printable.ts";
import type { Finding } from "./finding.ts";

export function anyCommand({ uid, targets }: Rule): Finding[] {
  const usual = uid.kind === "name" ? quoted(uid.name) : uid.kind === "id" && uid.id !== 0 ? `uid ${uid.id}` : "root";
  const whom = targets ? "each user that it runs as" : uid.kind === "callers" ? "the groups that it runs with" : usual;
  return [
    {
      code: "any-command",
      message: `ANY runs any command, so it gives the whole target: all the power of ${whom}`,
      mend: "name the commands that they need, or add nowarn=any-command if that is meant",
    },
  ];
}
