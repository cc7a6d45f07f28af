import { ASKING_TABLES } from "./asking-tables.ts";
import type { Schema, Table } from "./schema.ts";
import { TRUSTED_NAME_TABLES } from "./trusted-name-tables.ts";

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
  members: { key: 3, columns: ["group_id", "member_id", "scope", "until", "added_in", "firm"] },
  exclusions: { key: 2, columns: ["group_id", "member_id", "added_in", "firm"] },
  owners: { key: 2, columns: ["group_id", "owner_id"] },
  creators: { key: 1, columns: ["user_id", "prefix", "quota"] },
  cps: { key: 4, columns: ["member_id", "group_id", "scope", "since", "until", "login"] },
  acls: { key: 1, columns: ["id", "object", "entry_id"] },
  rights: { key: 3, columns: ["acl_id", "principal_id", "negative", "rights", "firm"] },
  translations: { key: 2, columns: ["cell", "principal_id", "foreign_id", "foreign_name"] },
  passwords: { key: 1, columns: ["user_id", "hash"] },
  domain: { key: 1, columns: ["id", "name", "name_servers", "hostmaster", "nis_domain"] },
  zones: { key: 1, columns: ["name", "serial"] },
  shells: { key: 1, columns: ["path"] },
  routes: { key: 2, columns: ["event", "target"] },
  networks: { key: 1, columns: ["name", "description"] },
  rooms: { key: 1, columns: ["name"] },
  room_networks: { key: 2, columns: ["room", "network", "position"] },
  system_types: { key: 1, columns: ["name", "first_host", "last_host", "dial_in"] },
  retired: { key: 2, columns: ["kind", "value", "revision"] },
  accounts: {
    key: 1,
    columns: [
      "id",
      "uid",
      "group_id",
      "full_name",
      "office",
      "phone",
      "home_phone",
      "home",
      "shell",
      "personnel_id",
      "password_time",
      "password_revision",
      "expires",
      "firm_expires",
    ],
  },
  group_details: { key: 1, columns: ["id", "accounting", "description"] },
  admins: {
    key: 1,
    columns: [
      "id",
      "code",
      "commands",
      "uids",
      "gids",
      "group_mask",
      "user_netgroup_mask",
      "system_netgroup_mask",
      "alias_mask",
      "homemap_mask",
      "email",
    ],
  },
  transfers: { key: 1, columns: ["user_id", "admin_id"] },
  systems: { key: 1, columns: ["id", "name", "room", "type", "maker", "model", "os", "user_id"] },
  interfaces: { key: 1, columns: ["address", "system_id", "position", "ether"] },
  host_names: { key: 1, columns: ["name", "system_id", "address", "is_alias"] },
  managers: { key: 2, columns: ["system_id", "user_id", "position"] },
  netgroups: { key: 1, columns: ["id", "name", "type"] },
  netgroup_users: { key: 2, columns: ["netgroup_id", "member_id", "nis_domain"] },
  netgroup_systems: { key: 2, columns: ["netgroup_id", "member_id", "nis_domain"] },
  netgroup_netgroups: { key: 2, columns: ["netgroup_id", "member_id"] },
  aliases: { key: 1, columns: ["id", "name", "type", "code", "signature", "user_id", "netgroup_id"] },
  mail_names: { key: 1, columns: ["name", "alias_id"] },
  alias_targets: { key: 2, columns: ["alias_id", "position", "target_id", "address", "host"] },
  volumes: { key: 1, columns: ["id", "name", "options"] },
  locations: { key: 2, columns: ["volume_id", "position", "host", "path"] },
  homemaps: { key: 1, columns: ["id", "name", "includes"] },
  homes: { key: 2, columns: ["map_id", "user_id", "volume_id"] },
  inactive: { key: 1, columns: ["id", "principal_id", "netgroup_id", "due", "remind_at", "notify", "error", "firm"] },
  outbox: { key: 1, columns: ["id", "time", "event", "kind", "content", "next_try", "tries", "error"] },
  ...TRUSTED_NAME_TABLES,
  ...ASKING_TABLES,
};

export const TABLE_NAMES = Object.keys(TABLES) as Table[];
export const SECRET: readonly Table[] = ["passwords", "outbox", "policy_reports", "relayed"];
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
