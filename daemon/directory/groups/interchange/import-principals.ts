// Finds or makes our user or group for each entry of a foreign cell, and records the cell's ids.

import { shown } from "../../../../policy/groups/names.ts";
import type { Problem } from "../../../../policy/text/problem.ts";
import { type CellEntry, errorAt } from "../../formats/groups/cell-entries.ts";
import type { ChangeContext } from "../../request/context.ts";
import { refuseErrors } from "../../request/refused.ts";
import { replaceAll } from "../../store/rows.ts";
import { ADMINISTRATORS, ANY_USER } from "../../store/schema.ts";
import type { Value } from "../../store/tables.ts";
import { enrol, idsOf, label, type Principal, selectGroups } from "../principals.ts";
import { addCellGroups } from "./import-new-groups.ts";

export interface Matched {
  readonly ours: ReadonlyMap<CellEntry, Principal>;
  readonly groups: number;
  readonly ids: number;
}

export async function matchEntries(
  context: ChangeContext,
  cell: string,
  entries: readonly CellEntry[],
  problems: Problem[],
): Promise<Matched> {
  const { db } = context;
  const stored = await db
    .selectFrom("translations")
    .innerJoin("principals", "id", "principal_id")
    .select(["id", "name", "foreign_id", "foreign_name"])
    .where("cell", "=", cell)
    .execute();
  const byOurId = new Map(stored.map((row) => [row.id, row]));
  const byForeignId = new Map(stored.map((row) => [row.foreign_id, row]));
  const byForeignName = new Map(stored.map((row) => [row.foreign_name, row]));
  const groups = new Map((await selectGroups(db)).map((group) => [group.id, group]));

  function groupFor({ name, id = 0 }: CellEntry): Principal | undefined {
    const known = [ADMINISTRATORS, ANY_USER].find((group) => group.name === name) ?? byForeignName.get(name);
    if (known) return known;
    // mapid is how an administrator says that one of our groups is the cell's.
    const mapped = byForeignId.get(id);
    if (mapped?.foreign_name === null && groups.get(mapped.id)?.gid !== null) return mapped;
    // Our own export gives a group our id and its name under System.
    const own = groups.get(id);
    return own && !byOurId.has(id) && name === `System:${own.name}` ? own : undefined;
  }

  const users = entries.filter(({ kind }) => kind === "user");
  const userIds = await idsOf(
    db,
    "user",
    users.map(({ name }) => name),
  );
  const enrolled = await enrol(
    context,
    users.map(({ name }) => ({ name, id: userIds.get(name) })),
  );
  const byName = new Map(enrolled.map((user) => [user.name, user]));
  const ours = new Map<CellEntry, Principal>();
  for (const entry of entries) {
    const found = entry.kind === "user" ? byName.get(entry.name) : groupFor(entry);
    if (found) ours.set(entry, found);
  }
  const unmatched = entries.filter((entry) => !ours.has(entry));
  for (const [entry, group] of await addCellGroups(context, unmatched, problems)) ours.set(entry, group);

  const rows: Value[][] = [];
  for (const [entry, { id }] of ours) {
    if (entry.id === undefined) continue;
    const [mine, holder] = [byOurId.get(id), byForeignId.get(entry.id)];
    const other = mine ?? holder;
    const foreignName = entry.kind === "group" ? entry.name : null;
    if (other && mine !== holder) {
      const message = `${shown(entry.name)} has the id ${entry.id} here, but ${label(other)} has the id ${other.foreign_id} in ${cell}`;
      problems.push(errorAt(entry, message, "change that with mapid, or name another cell with -cell"));
    } else if (mine?.foreign_name !== foreignName) rows.push([cell, id, entry.id, foreignName]);
  }
  refuseErrors(problems);
  await replaceAll(context, "translations", rows);
  return { ours, groups: unmatched.length, ids: rows.length };
}
