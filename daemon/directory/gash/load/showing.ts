// From changed rows to the records that show them. Whatever a loader reads of a table has its line here.
import { sql } from "kysely";
import type { Kind } from "../../../../policy/gash/model.ts";
import type { Db } from "../../store/engine.ts";
import type { RowChange } from "../../store/journal.ts";
import { inPages } from "../../store/pages.ts";
import type { Schema, Table } from "../../store/schema.ts";
import { rowOf } from "../../store/tables.ts";
import type { Narrowing } from "./records.ts";
import { among } from "./rows.ts";

/** The other kinds are short, and always loaded whole. */
const NUMEROUS = ["user", "group", "netgroup", "system", "alias", "volume", "homemap"] as const;
type Numerous = (typeof NUMEROUS)[number];

export const isNumerous = (kind: Kind): boolean => NUMEROUS.some((one) => one === kind);

/** With more records of a kind than this, all of it is loaded. */
const MOST_IDS = 5000;

/** The columns that hold the ids of the records which a row is part of. */
const PART_OF: { readonly [Name in Table]?: { readonly [K in Numerous]?: keyof Schema[Name] } } = {
  principals: { user: "id", group: "id" },
  groups: { group: "id" },
  group_details: { group: "id" },
  members: { group: "group_id", user: "member_id" },
  owners: { group: "group_id" },
  accounts: { user: "id" },
  inactive: { user: "principal_id", group: "principal_id", netgroup: "netgroup_id" },
  netgroups: { netgroup: "id" },
  netgroup_users: { netgroup: "netgroup_id", user: "member_id" },
  netgroup_systems: { netgroup: "netgroup_id" },
  netgroup_netgroups: { netgroup: "netgroup_id" },
  systems: { system: "id" },
  interfaces: { system: "system_id" },
  host_names: { system: "system_id" },
  managers: { system: "system_id" },
  aliases: { alias: "id", user: "user_id" },
  mail_names: { alias: "alias_id" },
  alias_targets: { alias: "alias_id" },
  volumes: { volume: "id" },
  locations: { volume: "volume_id" },
  homemaps: { homemap: "id" },
  // Of a home map, only these users' homes are compared.
  homes: { homemap: "map_id", user: "user_id" },
};

/** A kind of record, and a table with the column of that record's id and the column that refers to something else. */
type Reference = readonly [Numerous, Table, owner: string, target: string];

/** Those who show the name or the gid in a row of these tables. A reference that went is a changed row itself. */
const SHOWN_BY: { readonly [Name in Table]?: readonly Reference[] } = {
  principals: [
    ["group", "members", "group_id", "member_id"],
    ["group", "owners", "group_id", "owner_id"],
    ["user", "members", "member_id", "group_id"],
    ["user", "accounts", "id", "group_id"],
    ["netgroup", "netgroup_users", "netgroup_id", "member_id"],
    ["system", "systems", "id", "user_id"],
    ["system", "managers", "system_id", "user_id"],
    ["homemap", "homes", "map_id", "user_id"],
  ],
  groups: [["user", "accounts", "id", "group_id"]],
  netgroups: [
    ["netgroup", "netgroup_netgroups", "netgroup_id", "member_id"],
    ["user", "netgroup_users", "member_id", "netgroup_id"],
  ],
  systems: [["netgroup", "netgroup_systems", "netgroup_id", "member_id"]],
  aliases: [["alias", "alias_targets", "alias_id", "target_id"]],
  volumes: [
    ["homemap", "homes", "map_id", "volume_id"],
    ["user", "homes", "user_id", "volume_id"],
  ],
};

/** The ids of all records that these changes can have made, altered or removed. `db` is as it was after them. */
export async function recordsShowing(db: Db, changes: readonly RowChange[]): Promise<Narrowing> {
  const found = Object.fromEntries(NUMEROUS.map((kind) => [kind, new Set()])) as Record<Numerous, Set<number>>;
  const altered = new Map<Table, Set<number>>();
  for (const { table, before, after } of changes) {
    for (const values of [before, after]) {
      const row: Readonly<Record<string, unknown>> = values ? { ...rowOf(table, values) } : {};
      for (const [kind, column] of Object.entries(PART_OF[table] ?? {})) {
        const id = row[column];
        if (typeof id === "number") found[kind as Numerous].add(id);
      }
    }
    if (before && SHOWN_BY[table]) altered.set(table, (altered.get(table) ?? new Set()).add(Number(before[0])));
  }

  for (const [table, ids] of altered)
    for (const reference of SHOWN_BY[table] ?? [])
      for (const id of await referring(db, reference, ids)) found[reference[0]].add(id);
  // A netgroup's alias lists the users in it at any depth, and a user's record shows their alias.
  const above = new Set(found.netgroup);
  for (let size = 0; size < above.size; ) {
    size = above.size;
    for (const id of await referring(db, ["netgroup", "netgroup_netgroups", "netgroup_id", "member_id"], above))
      above.add(id);
  }
  for (const id of await referring(db, ["alias", "aliases", "id", "netgroup_id"], above)) found.alias.add(id);
  for (const id of await referring(db, ["user", "aliases", "user_id", "id"], found.alias)) found.user.add(id);
  return Object.fromEntries(
    NUMEROUS.flatMap((kind) => (found[kind].size > MOST_IDS ? [] : [[kind, [...found[kind]]]])),
  );
}

async function referring(db: Db, [, table, owner, target]: Reference, ids: ReadonlySet<number>): Promise<number[]> {
  const rows = await inPages([...ids], async (page) => {
    const query = sql<{
      id: number | null;
    }>`select ${sql.ref(owner)} as id from ${sql.table(table)} where ${among(target, page)}`;
    return (await query.execute(db)).rows;
  });
  return rows.flatMap(({ id }) => id ?? []);
}
