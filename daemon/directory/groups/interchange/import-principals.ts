// Finds or makes our user or group for each principal of a foreign cell, and records the cell's ids.

import { shown } from "../../../../policy/groups/names.ts";
import type { Problem } from "../../../../policy/text/problem.ts";
import { type CellPrincipal, errorAt } from "../../formats/groups/cell-principals.ts";
import type { ChangeContext } from "../../request/context.ts";
import { refuseErrors } from "../../request/refused.ts";
import { replaceAll } from "../../store/rows.ts";
import { ADMINISTRATORS, ANY_USER } from "../../store/schema.ts";
import type { Value } from "../../store/tables.ts";
import { enrol, idsOf, label, type Principal, selectGroups } from "../principals.ts";
import { addCellGroups } from "./import-new-groups.ts";

export interface Matched {
  readonly ours: ReadonlyMap<CellPrincipal, Principal>;
  readonly groups: number;
  readonly ids: number;
}

export async function matchPrincipals(
  context: ChangeContext,
  cell: string,
  principals: readonly CellPrincipal[],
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

  function groupFor({ name, id = 0 }: CellPrincipal): Principal | undefined {
    const known = [ADMINISTRATORS, ANY_USER].find((group) => group.name === name) ?? byForeignName.get(name);
    if (known) return known;
    // mapid is how a full administrator says that one of our groups is the cell's.
    const mapped = byForeignId.get(id);
    if (mapped?.foreign_name === null && groups.get(mapped.id)?.gid !== null) return mapped;
    // Our own export gives a group our id and its name under System.
    const own = groups.get(id);
    return own && !byOurId.has(id) && name === `System:${own.name}` ? own : undefined;
  }

  const users = principals.filter(({ kind }) => kind === "user");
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
  const ours = new Map<CellPrincipal, Principal>();
  for (const principal of principals) {
    const found = principal.kind === "user" ? byName.get(principal.name) : groupFor(principal);
    if (found) ours.set(principal, found);
  }
  const unmatched = principals.filter((principal) => !ours.has(principal));
  for (const [principal, group] of await addCellGroups(context, unmatched, problems)) ours.set(principal, group);

  const rows: Value[][] = [];
  for (const [principal, { id }] of ours) {
    if (principal.id === undefined) continue;
    const [mine, holder] = [byOurId.get(id), byForeignId.get(principal.id)];
    const other = mine ?? holder;
    const foreignName = principal.kind === "group" ? principal.name : null;
    if (other && mine !== holder) {
      const message = `${shown(principal.name)} has the id ${principal.id} here, but ${label(other)} has the id ${other.foreign_id} in ${cell}`;
      problems.push(errorAt(principal, message, "change that with mapid, or name another cell with -cell"));
    } else if (mine?.foreign_name !== foreignName) rows.push([cell, id, principal.id, foreignName]);
  }
  refuseErrors(problems);
  await replaceAll(context, "translations", rows);
  return { ours, groups: unmatched.length, ids: rows.length };
}
