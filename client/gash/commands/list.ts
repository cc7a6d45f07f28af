import type { Kind } from "../../../policy/gash/model.ts";
import { type Command, command, flag, option, optional, rest } from "../../cli/command.ts";
import { details, overview } from "../display.ts";
import { AS, nameOf } from "../flags.ts";
import { PRESENTATION } from "../kinds.ts";
import { listRecords } from "../records.ts";

export function listCommand(kind: Kind): Command {
  return command({
    name: `${kind} list`,
    summary: `List ${PRESENTATION[kind].many}`,
    parameters: {
      words: optional(rest(nameOf(kind, "WORD"))),
      name: optional(option(nameOf(kind), "exactly this one, in full")),
      all: flag("also those that you may not edit"),
      long: flag("every field of each"),
      as: AS,
    },
    async run({ words, long, ...query }) {
      const result = await listRecords(kind, { ...query, search: words?.join(" ") });
      const isFull = long || (result.length === 1 && (words ?? query.name) !== undefined);
      const hint = query.all || query.name ? "" : "; --all adds those that you may not edit";
      return {
        result,
        text: () => (isFull ? result.map(details).join("\n") : overview(kind, result)),
        notes: result.length === 0 ? [`found no ${kind}${hint}`] : [],
      };
    },
  });
}
