import type { Schema, Table } from "./schema.ts";

interface Layout<Row> {
  /** In the order of the database, which the journal follows. */
  readonly columns: readonly (keyof Row & string)[];
  /** How many of them, from the first, make the primary key. */
  readonly key: number;
}

/** Every table, each after those that it refers to. */
export const TABLES: { readonly [Name in Table]: Layout<Schema[Name]> } = {
  state: { key: 1, columns: ["revision"] },
  counters: { key: 1, columns: ["name", "next"] },
  history: { key: 1, columns: ["revision", "time", "who", "operation", "summary", "token"] },
  history_groups: { key: 2, columns: ["group_id", "revision", "name"] },
  journal: { key: 1, columns: ["id", "revision", "table_name", "old_row", "new_row"] },
  principals: { key: 1, columns: ["id", "kind", "name"] },
  groups: { key: 1, columns: ["id", "gid", "scope", "marked", "mandatory", "creator_id"] },
  former_names: { key: 2, columns: ["gid", "name"] },
  members: { key: 3, columns: ["group_id", "member_id", "scope", "until", "added_in"] },
  exclusions: { key: 2, columns: ["group_id", "member_id", "added_in"] },
  owners: { key: 2, columns: ["group_id", "owner_id"] },
  creators: { key: 1, columns: ["user_id", "prefix", "quota"] },
  cps: { key: 4, columns: ["member_id", "group_id", "scope", "since", "until", "login"] },
  acls: { key: 1, columns: ["id", "object", "entry_id"] },
  rights: { key: 3, columns: ["acl_id", "principal_id", "negative", "rights"] },
  translations: { key: 2, columns: ["cell", "principal_id", "foreign_id", "foreign_name"] },
  passwords: { key: 1, columns: ["user_id", "hash"] },
};

export const TABLE_NAMES = Object.keys(TABLES) as Table[];
export const SECRET: readonly Table[] = ["passwords"];
export const CACHED = TABLE_NAMES.filter((table) => table !== "journal" && !SECRET.includes(table));
export const JOURNALED = CACHED.filter((table) => table !== "state");

export type Value = string | number | null;

export function valuesOf<Name extends Table>(table: Name, row: Schema[Name]): Value[] {
  return TABLES[table].columns.map((column) => row[column] as Value);
}

export function rowOf<Name extends Table>(table: Name, values: readonly Value[]): Schema[Name] {
  return Object.fromEntries(
    TABLES[table].columns.map((column, index) => [column, values[index] ?? null]),
  ) as Schema[Name];
}

export function keyOf(table: Table, values: readonly Value[]): string {
  return JSON.stringify(values.slice(0, TABLES[table].key));
}
