// The database enforces most of these, unless its rows were changed with the constraints off.
import { sql } from "kysely";
import { listed } from "../../request/refused.ts";
import type { Db } from "../../store/engine.ts";
import type { Schema, Table } from "../../store/schema.ts";

type Column = { [Name in Table]: `${Name}.${keyof Schema[Name] & string}` }[Table];

/** Each key, with the columns that refer to it. */
const REFERENCES: Readonly<Partial<Record<Column, readonly Column[]>>> = {
  "principals.id": [
    "groups.id",
    "groups.creator_id",
    "members.member_id",
    "exclusions.member_id",
    "owners.owner_id",
    "creators.user_id",
    "cps.member_id",
    "rights.principal_id",
    "acls.entry_id",
    "translations.principal_id",
    "accounts.id",
    "admins.id",
    "systems.user_id",
    "managers.user_id",
    "netgroup_users.member_id",
    "inactive.principal_id",
  ],
  "groups.id": [
    "members.group_id",
    "exclusions.group_id",
    "owners.group_id",
    "cps.group_id",
    "accounts.group_id",
    "group_details.id",
  ],
  "acls.id": ["rights.acl_id"],
  "accounts.id": ["aliases.user_id", "homes.user_id"],
  "rooms.name": ["room_networks.room", "systems.room"],
  "networks.name": ["room_networks.network"],
  "system_types.name": ["systems.type"],
  "systems.id": ["interfaces.system_id", "host_names.system_id", "managers.system_id", "netgroup_systems.member_id"],
  "interfaces.address": ["host_names.address"],
  "host_names.name": ["systems.name", "locations.host"],
  "netgroups.id": [
    "netgroup_users.netgroup_id",
    "netgroup_systems.netgroup_id",
    "netgroup_netgroups.netgroup_id",
    "netgroup_netgroups.member_id",
    "aliases.netgroup_id",
    "inactive.netgroup_id",
  ],
  "aliases.id": ["mail_names.alias_id", "alias_targets.alias_id", "alias_targets.target_id"],
  "volumes.id": ["locations.volume_id", "homes.volume_id"],
  "homemaps.id": ["homes.map_id"],
};

export async function brokenReferences(db: Db): Promise<string[]> {
  const broken: string[] = [];
  for (const [key, columns] of Object.entries(REFERENCES)) {
    for (const column of columns) {
      const [from, to] = [column, key].map((one) => sql.table(one.replace(/\..*/, "")));
      const query = sql<{ value: string | number }>`select distinct ${sql.ref(column)} as value from ${from}
        where ${sql.ref(column)} is not null and not exists (select 1 from ${to} where ${sql.ref(key)} = ${sql.ref(column)})`;
      const values = (await query.execute(db)).rows.map(({ value }) => String(value)).sort();
      if (values.length > 0)
        broken.push(`${column} refers to ${listed(values)}, missing from ${key}; mend those rows, or restore a backup`);
    }
  }
  return broken;
}
