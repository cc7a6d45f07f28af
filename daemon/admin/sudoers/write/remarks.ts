import type { Note } from "../read/syntax.ts";
import { commandName } from "../weigh/commands.ts";
import type { SudoRule } from "../weigh/rules.ts";

/** A note on one command of a rule. */
export interface Remark extends Note {
  readonly command: string;
}

const MOST_NAMED = 3;

/** One note for all the commands of a rule that fare alike. */
export function gathered(remarks: readonly Remark[], rules: readonly SudoRule[]): Note[] {
  const counts = new Map(
    groupsOf(rules, ({ source }) => source).map((all) => [
      all[0].source,
      new Set(all.map(({ command }) => commandName(command))).size,
    ]),
  );
  return groupsOf(remarks, ({ source }) => source).flatMap((ofRule) => {
    const reasons = groupsOf(ofRule, ({ kind, text }) => kind + text).map((alike) => ({
      ...alike[0],
      commands: [...new Set(alike.map(({ command }) => command))],
    }));
    return groupsOf(reasons, ({ kind, commands }) => JSON.stringify([kind, commands])).map((alike) => {
      const [{ source, kind, commands }] = alike;
      const isAll = commands.length > MOST_NAMED && commands.length === counts.get(source);
      const subject = isAll ? `all ${commands.length} commands` : commands.join(", ");
      return { source, kind, text: `${subject}: ${alike.map(({ text }) => text).join("; ")}` };
    });
  });
}

function groupsOf<Item>(items: readonly Item[], keyOf: (item: Item) => unknown): [Item, ...Item[]][] {
  const groups = new Map<unknown, [Item, ...Item[]]>();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return [...groups.values()];
}
