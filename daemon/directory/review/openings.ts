// What being in a group of the directory does under this host's op policy.

import { GLOBAL } from "../../../policy/groups/scope.ts";
import { groupBy } from "../../../policy/multimap.ts";
import { covers } from "../../../policy/op/admission.ts";
import type { NamePattern } from "../../../policy/op/rule.ts";
import { bytesOf } from "../../../policy/text/bytes.ts";
import { printable } from "../../../policy/text/printable.ts";
import type { PolicyEntries } from "../../wire/directory-messages.ts";
import type { GroupReview, OpEntry } from "../../wire/operations.ts";
import { type GroupRow, selectGroups } from "../groups/principals.ts";
import type { Context } from "../request/context.ts";
import { holdsAt } from "../store/conditions.ts";

export type Openings = (group: number) => Pick<GroupReview, "opens" | "closes">;

export function countsHere({ settings }: Context, scope: string): boolean {
  return scope === GLOBAL || scope === settings.directory.scope;
}

export async function openingsUnder(context: Context, { host, entries }: PolicyEntries): Promise<Openings> {
  const { db, now } = context;
  const groups = new Map((await selectGroups(db)).map((group) => [group.id, group]));
  const nestings = db.selectFrom("cps").select(["member_id", "group_id", "scope"]).where("member_id", "<", 0);
  const above = groupBy(await nestings.where(holdsAt(now)).execute(), ({ member_id }) => member_id);

  function reasonIn(elements: readonly NamePattern[], mark: string, reached: readonly GroupRow[], own: number) {
    for (const { id, name } of reached) {
      const by = elements.find((element) => covers(element, bytesOf(name), { host, now }));
      if (by)
        return `${id === own ? "" : `is inside ${name}, which `}matches groups=${mark}${printable(by.pattern.source)}`;
    }
    return undefined;
  }

  function openingsOf(id: number): ReturnType<Openings> {
    const ways = [{ group_id: id, scope: groups.get(id)?.scope ?? GLOBAL }, ...(above.get(id) ?? [])];
    // A built-in group has no gid, so op never sees it.
    const groupsOn = (some: typeof ways): GroupRow[] =>
      some.flatMap(({ group_id }) => groups.get(group_id) ?? []).filter(({ gid }) => gid !== null);
    // A membership of another scope gives nothing here, but a ban on it holds.
    const [all, here] = [groupsOn(ways), groupsOn(ways.filter(({ scope }) => countsHere(context, scope)))];
    const [opens, closes]: [OpEntry[], OpEntry[]] = [[], []];
    for (const { audience, ...entry } of entries ?? []) {
      const ban = reasonIn(audience.bannedGroups, "!", all, id);
      const through = ban ?? reasonIn(audience.groups, "", here, id);
      if (through) (ban ? closes : opens).push({ ...entry, through });
    }
    return { opens, closes };
  }

  const known = new Map<number, ReturnType<Openings>>();
  return (id) => {
    const openings = known.get(id) ?? openingsOf(id);
    known.set(id, openings);
    return openings;
  };
}
