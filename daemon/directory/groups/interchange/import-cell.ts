// Adds the users, groups, owners and access lists of a foreign cell.

import { GLOBAL } from "../../../../policy/groups/scope.ts";
import { append } from "../../../../policy/multimap.ts";
import type { Problem } from "../../../../policy/text/problem.ts";
import { type Cell, type Link, linkCell } from "../../formats/groups/cell-links.ts";
import { type CellPrincipal, errorAt } from "../../formats/groups/cell-principals.ts";
import { findCycle } from "../../formats/groups/find-cycle.ts";
import { RIGHT } from "../../formats/groups/right-letters.ts";
import type { ChangeContext } from "../../request/context.ts";
import { refuseErrors } from "../../request/refused.ts";
import { hasNotLapsed } from "../../store/conditions.ts";
import { inPages } from "../../store/pages.ts";
import { insertAll, replaceAll } from "../../store/rows.ts";
import { ADMINISTRATORS } from "../../store/schema.ts";
import type { Value } from "../../store/tables.ts";
import { settleMandatory } from "../mandatory.ts";
import { namesOf, nextNumber, setNextNumber } from "../principals.ts";
import { refresh } from "../refresh.ts";
import { matchPrincipals } from "./import-principals.ts";

export interface CellCounts {
  readonly groups: number;
  readonly memberships: number;
  readonly ids: number;
}

/** A link, with our ids. */
interface Pair {
  readonly to: number;
  readonly who: number;
  readonly link: Link;
}

type IdOf = (principal: CellPrincipal) => number;

/** Warnings are added to `problems`. */
export async function importCell(
  context: ChangeContext,
  name: string,
  principals: readonly CellPrincipal[],
  problems: Problem[],
): Promise<CellCounts> {
  const { db, revision } = context;
  const cell = linkCell(principals);
  for (const problem of cell.problems) problems.push(problem);
  refuseErrors(problems);
  const { ours, groups, ids } = await matchPrincipals(context, name, cell.principals, problems);
  const idOf: IdOf = (principal) => ours.get(principal)?.id ?? 0;
  const groupIds = [...ours.values()].map(({ id }) => id).filter((id) => id < 0);
  const before = new Set(await fullAdministratorNames(context));

  // A membership that is there stays as it is, even if it has lapsed: a stale file must not renew it.
  const held = await inPages(groupIds, (page) =>
    db.selectFrom("members").select(["group_id as to", "member_id as who"]).where("group_id", "in", page).execute(),
  );
  const members = newPairs(cell.members, idOf, held);
  await refuseCycle(context, members);
  await insertAll(
    context,
    "members",
    members.map(({ to, who }) => [to, who, GLOBAL, null, revision, 1]),
  );
  const owned = await db.selectFrom("owners").select(["group_id as to", "owner_id as who"]).execute();
  const owners = newPairs(cell.owners, idOf, owned);
  await insertAll(
    context,
    "owners",
    owners.map(({ to, who }) => [to, who]),
  );
  const guarded = await addGrants(context, cell.grants, idOf);
  for (const principal of [...[...members, ...owners].map(({ link }) => link.to), ...guarded]) {
    const group = ours.get(principal);
    if (group && group.id < 0) context.touched.set(group.id, group.name);
  }

  await settleMandatory(context);
  await refresh(context, [...new Set(members.map(({ who }) => who))]);
  // In full, however many: this is the note that must not be missed.
  const promoted = (await fullAdministratorNames(context)).filter((user) => !before.has(user));
  if (promoted.length > 0)
    context.notes.push(`new in ${ADMINISTRATORS.name}, with every right: ${promoted.join(", ")}`);
  return { groups, memberships: members.length, ids };
}

function newPairs(links: readonly Link[], idOf: IdOf, held: readonly Omit<Pair, "link">[]): Pair[] {
  const seen = new Set(held.map(({ to, who }) => `${to} ${who}`));
  return links
    .map((link) => ({ to: idOf(link.to), who: idOf(link.who), link }))
    .filter(({ to, who }) => !seen.has(`${to} ${who}`) && seen.add(`${to} ${who}`));
}

async function refuseCycle({ db }: ChangeContext, added: readonly Pair[]): Promise<void> {
  const nested = added.filter(({ who }) => who < 0);
  if (nested.length === 0) return;
  const above = new Map<number, number[]>();
  for (const { to, who } of nested) append(above, who, to);
  for (const table of ["members", "exclusions"] as const) {
    const rows = await db.selectFrom(table).select(["group_id", "member_id"]).where("member_id", "<", 0).execute();
    for (const { group_id, member_id } of rows) append(above, member_id, group_id);
  }
  const cycle = findCycle(above);
  if (!cycle) return;
  const next = new Map(cycle.slice(0, -1).map((id, index) => [id, cycle[index + 1]]));
  const names = await namesOf(db, cycle);
  const message = `this would make a cycle: ${cycle.map((id) => names.get(id)).join(" -> ")}`;
  const steps = nested.filter(({ to, who }) => next.get(who) === to);
  refuseErrors(steps.slice(-1).map(({ link }) => errorAt(link.place, message, "take one of these memberships out")));
}

/** Adds to the rights that are there, and gives the principals whose lists changed. */
async function addGrants(context: ChangeContext, grants: Cell["grants"], idOf: IdOf): Promise<Set<CellPrincipal>> {
  const { db } = context;
  const changed = new Set<CellPrincipal>();
  if (grants.length === 0) return changed;
  const lists = new Map((await db.selectFrom("acls").selectAll().execute()).map(({ id, entry_id }) => [entry_id, id]));
  const stored = await db.selectFrom("rights").selectAll().execute();
  const held = new Map<string, { rights: number; firm: number }>(
    stored.map((row) => [[row.acl_id, row.principal_id, row.negative].join(), row]),
  );
  const first = await nextNumber(db, "acl");
  const newLists: Value[][] = [];
  const rows = new Map<string, Value[]>();
  const hidden = new Set<CellPrincipal>();
  for (const { to, who, rights, negative } of grants) {
    const list = lists.get(idOf(to)) ?? first + newLists.length;
    if (!lists.has(idOf(to))) newLists.push([list, null, idOf(to)]);
    lists.set(idOf(to), list);
    const key = [list, idOf(who), Number(negative)];
    const before = held.get(key.join()) ?? { rights: 0, firm: 0 };
    const after = { rights: before.rights | rights, firm: negative ? before.firm | rights : 0 };
    if (after.rights === before.rights && after.firm === before.firm) continue;
    held.set(key.join(), after);
    rows.set(key.join(), [...key, after.rights, after.firm]);
    changed.add(to);
    if (!negative && rights & (RIGHT.r | RIGHT.l)) hidden.add(to);
  }
  if (newLists.length > 0) await setNextNumber(db, "acl", first + newLists.length);
  await insertAll(context, "acls", newLists);
  await replaceAll(context, "rights", [...rows.values()]);
  if (hidden.size > 0) {
    context.notes.push(
      `the lists of ${hidden.size} of the users and groups say who may see them, which hides them from others; see getacl and delacl`,
    );
  }
  return changed;
}

async function fullAdministratorNames({ db, now }: ChangeContext): Promise<string[]> {
  const rows = await db
    .selectFrom("cps")
    .innerJoin("principals", "id", "member_id")
    .select("name")
    .distinct()
    .where("group_id", "=", ADMINISTRATORS.id)
    .where("member_id", ">", 0)
    .where(hasNotLapsed("cps", now))
    .orderBy("name")
    .execute();
  return rows.map(({ name }) => name);
}
