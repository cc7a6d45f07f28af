// The directory as a .pdb file. Whatever the format cannot hold is left out in a way that grants nobody more.

import { GLOBAL } from "../../../../policy/groups/scope.ts";
import { append, groupBy } from "../../../../policy/multimap.ts";
import { type CellGrant, SYSTEM, WELL_KNOWN } from "../../formats/groups/cell-principals.ts";
import { type PdbPrincipal, writePdb } from "../../formats/groups/pdb-writer.ts";
import type { Context } from "../../request/context.ts";
import { listed } from "../../request/refused.ts";
import { hasNotLapsed } from "../../store/conditions.ts";
import { inPages } from "../../store/pages.ts";
import type { Principal } from "../principals.ts";

/** Our id for System where the directory has no such user. */
const ABSENT_SYSTEM = 0;

interface Memberships {
  readonly members: ReadonlyMap<number, readonly number[]>;
  /** The groups that have more users than the file gives them. */
  readonly partial: ReadonlySet<number>;
}

type Note = (what: string, groups: Iterable<number>) => void;

export async function exportPdb(context: Context, cell: string): Promise<{ text: string; notes: string[] }> {
  const { db } = context;
  const principals: Principal[] = await db.selectFrom("principals").select(["id", "name"]).orderBy("id").execute();
  const system = principals.find(({ id, name }) => id > 0 && name === SYSTEM)?.id ?? ABSENT_SYSTEM;
  if (system === ABSENT_SYSTEM) principals.push({ id: system, name: SYSTEM });
  const names = new Map(principals.map(({ id, name }) => [id, name]));
  const notes: string[] = [];
  const note: Note = (what, ids) => {
    const list = [...new Set(ids)].map((id) => names.get(id) ?? "");
    if (list.length > 0) notes.push(`${what}: ${listed(list.sort())}`);
  };

  const theirs = await identitiesIn(context, cell, principals);
  const idOf = (id: number): number => theirs.get(id)?.id ?? 0;
  const { members, partial } = await lastingMemberships(context, note);
  const grants = await grantsByPrincipal(context, partial, note);
  const owners = groupBy(await db.selectFrom("owners").selectAll().execute(), ({ group_id }) => group_id);
  note(
    "a .pdb group has one owner, so the others are left out of",
    [...owners].flatMap(([id, { length }]) => (length > 1 ? id : [])),
  );
  if (await db.selectFrom("acls").select("id").where("object", "is not", null).limit(1).executeTakeFirst())
    notes.push("a .pdb file has no place for the access lists of objects, so they are left out");

  const written = [...theirs].map(([id, foreign]): PdbPrincipal => {
    const candidates = (owners.get(id) ?? []).map(({ owner_id }) => idOf(owner_id)).sort((a, b) => a - b);
    return {
      ...foreign,
      owner: id < 0 ? (candidates.find((owner) => owner > 0) ?? candidates[0] ?? idOf(system)) : undefined,
      members: (members.get(id) ?? []).map(idOf),
      grants: (grants.get(id) ?? []).map((grant) => ({ ...grant, who: idOf(grant.who) })),
    };
  });
  return { text: writePdb(written), notes };
}

/** By our id. Whoever has no id in the cell keeps ours, or gets an unused one if the cell has taken that. */
async function identitiesIn(
  { db }: Context,
  cell: string,
  principals: readonly Principal[],
): Promise<Map<number, Principal>> {
  const rows = await db.selectFrom("translations").selectAll().where("cell", "=", cell).execute();
  const stored = new Map(rows.map((row) => [row.principal_id, row]));
  const usedIds = new Set(rows.map(({ foreign_id }) => foreign_id));
  const usedNames = new Set(rows.map(({ foreign_name }) => foreign_name));
  const ourIds = new Set(principals.map(({ id }) => id));
  const spare = { user: 1000, group: -1000 };
  const identities = new Map<number, Principal>();
  for (const ours of principals) {
    const row = stored.get(ours.id);
    const kind = ours.id < 0 ? "group" : "user";
    const known = WELL_KNOWN.find(({ name, id }) => name === ours.name && id < 0 === ours.id < 0);
    let id = row?.foreign_id ?? known?.id ?? ours.id;
    if (!row && usedIds.has(id)) {
      while (usedIds.has(spare[kind]) || ourIds.has(spare[kind])) spare[kind] += Math.sign(spare[kind]);
      id = spare[kind];
    }
    usedIds.add(id);
    let name = row?.foreign_name ?? ours.name;
    if (kind === "group" && !known && !row?.foreign_name) {
      name = `${SYSTEM}:${name}`;
      // Our own group Administrators must not turn into the built-in one.
      while (usedNames.has(name) || WELL_KNOWN.some((builtIn) => builtIn.name === name)) name += "_";
      usedNames.add(name);
    }
    identities.set(ours.id, { id, name });
  }
  return identities;
}

/** The memberships that hold everywhere and for good. */
async function lastingMemberships({ db, now }: Context, note: Note): Promise<Memberships> {
  const rows = await db
    .selectFrom("members")
    .innerJoin("groups", "groups.id", "group_id")
    .select(["group_id", "member_id", "until", "members.scope", "groups.scope as groupScope"])
    .where(hasNotLapsed("members", now))
    .execute();
  const excluding = new Set(
    (await db.selectFrom("exclusions").select("group_id").execute()).map((row) => row.group_id),
  );
  const members = new Map<number, number[]>();
  const above = new Map<number, number[]>();
  const [ending, scoped] = [new Set<number>(), new Set<number>()];
  for (const { group_id, member_id, until, scope, groupScope } of rows) {
    if (member_id < 0) append(above, member_id, group_id);
    if (until !== null) ending.add(group_id);
    else if (scope !== GLOBAL || groupScope !== GLOBAL) scoped.add(group_id);
    else if (!excluding.has(group_id)) append(members, group_id, member_id);
  }
  const remaining = await inPages([...excluding], (page) =>
    db
      .selectFrom("cps")
      .select(["group_id", "member_id"])
      .where("group_id", "in", page)
      .where("member_id", ">", 0)
      .where("scope", "=", GLOBAL)
      .where("since", "<=", now)
      .where("until", "is", null)
      .execute(),
  );
  for (const { group_id, member_id } of remaining) append(members, group_id, member_id);
  note("a .pdb file has no ends, so memberships with one are left out of", ending);
  note("a .pdb file has no scopes, so memberships that are not global are left out of", scoped);
  note("a .pdb file has no exclusions, so these list the users who remain, and no groups", excluding);

  const partial = new Set([...ending, ...scoped, ...excluding]);
  for (const id of partial) for (const group of above.get(id) ?? []) partial.add(group);
  return { members, partial };
}

/** By principal, with our ids. Someone who is left out of a group must not escape what it is denied. */
async function grantsByPrincipal(
  { db, now }: Context,
  partial: ReadonlySet<number>,
  note: Note,
): Promise<Map<number, CellGrant[]>> {
  const rows = await db
    .selectFrom("rights")
    .innerJoin("acls", "acls.id", "acl_id")
    .select(["entry_id", "principal_id", "negative", "rights"])
    .where("entry_id", "is not", null)
    .execute();
  const denied = new Set(
    rows.filter((row) => row.negative && partial.has(row.principal_id)).map((row) => row.principal_id),
  );
  note("their users are also named one by one where negative rights apply to", denied);
  const inside = await inPages([...denied], (page) =>
    db
      .selectFrom("cps")
      .select(["group_id", "member_id"])
      .where("group_id", "in", page)
      .where("member_id", ">", 0)
      .where(hasNotLapsed("cps", now))
      .execute(),
  );
  const usersOf = groupBy(inside, ({ group_id }) => group_id);
  const grants = new Map<number, CellGrant[]>();
  for (const [principal, list] of groupBy(rows, ({ entry_id }) => entry_id ?? 0)) {
    const merged = new Map<string, CellGrant>();
    for (const { principal_id, negative, rights } of list) {
      const users = negative ? (usersOf.get(principal_id) ?? []).map(({ member_id }) => member_id) : [];
      for (const who of [principal_id, ...users]) {
        const key = `${who} ${negative}`;
        merged.set(key, { who, negative: negative === 1, rights: rights | (merged.get(key)?.rights ?? 0) });
      }
    }
    grants.set(principal, [...merged.values()]);
  }
  return grants;
}
