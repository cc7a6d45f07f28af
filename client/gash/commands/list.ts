import type { Kind } from "../../../policy/gash/model.ts";
import { type Command, command, flag, option, optional, rest } from "../../cli/command.ts";
import { details, overview } from "../display.ts";
import { AS, nameOf } from "../flags.ts";
import { PRESENTATION } from "../kinds.ts";
import { listRecords } from "../records.ts";
import { searchOptions, withFields } from "../search.ts";

export function listCommand(kind: Kind): Command {
  return command({
    name: `${kind} list`,
    summary: `List ${PRESENTATION[kind].many}`,
    synopsis: "[WORD...] [OPTION...]",
    parameters: {
      words: optional(rest(nameOf(kind, "WORD"))),
      name: optional(option(nameOf(kind), "exactly this one, in full")),
      all: flag("also those that you may not edit"),
      long: flag("every field of each"),
      as: AS,
      ...searchOptions(kind),
    },
    async run({ words, long, name, all, as, ...fields }) {
      const result = await withFields(await listRecords(kind, { name, all, as, search: words?.join(" ") }), fields);
      const isFull = long || (result.length === 1 && (words ?? name) !== undefined);
      const hint = all || name ? "" : "; --all adds those that you may not edit";
      return {
        result,
        text: () => (isFull ? result.map(details).join("\n") : overview(kind, result)),
        notes: result.length === 0 ? [`found no ${kind}${hint}`] : [],
      };
    },
  });
}
