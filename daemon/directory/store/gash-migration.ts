import type { Spelling } from "./spelling.ts";

/** gash's tables. A reference with no action keeps what it names from being removed. */
export function addGashTables({ clustered }: Spelling): readonly string[] {
  const of = (table: string): string => `bigint not null references ${table} on delete cascade`;
  const tables = [
    "domain (id bigint primary key check (id = 1), name text not null, name_servers text not null, hostmaster text, nis_domain text not null)",
    "zones (name text primary key, serial bigint not null)",
    "shells (path text primary key)",
    "routes (event text not null, target text not null, primary key (event, target))",
    "networks (name text primary key, description text not null)",
    "rooms (name text primary key)",
    `room_networks (
      room text not null references rooms on update cascade on delete cascade, network text not null references networks,
      position bigint not null, primary key (room, network))`,
    "system_types (name text primary key, first_host bigint not null, last_host bigint not null, dial_in bigint not null)",
    "retired (kind text not null, value text not null, revision bigint not null, primary key (kind, value))",
    `accounts (
      id ${of("principals")} primary key, uid bigint not null unique check (uid between 0 and 4294967294),
      group_id bigint not null references groups, full_name text not null, office text not null, phone text not null,
      home_phone text not null, home text, shell text not null, personnel_id text unique,
      password_time bigint not null, password_revision bigint not null)`,
    `group_details (id ${of("groups")} primary key, accounting text not null, description text not null)`,
    `admins (
      id ${of("principals")} primary key, code text not null unique, commands text not null, uids text not null, gids text not null,
      group_mask text not null, user_netgroup_mask text not null, system_netgroup_mask text not null,
      alias_mask text not null, homemap_mask text not null, email text)`,
    `systems (
      id bigint primary key, name text not null unique, room text references rooms on update cascade,
      type text references system_types on update cascade, maker text not null, model text not null, os text not null,
      user_id bigint references principals on delete set null)`,
    `interfaces (address text primary key, system_id ${of("systems")}, position bigint not null, ether text)`,
    `host_names (
      name text primary key, system_id ${of("systems")}, address text, is_alias bigint not null)`,
    `managers (system_id ${of("systems")}, user_id ${of("principals")}, position bigint not null, primary key (system_id, user_id))`,
    "netgroups (id bigint primary key, name text not null unique, type text not null check (type in ('user', 'system')))",
    `netgroup_users (netgroup_id ${of("netgroups")}, member_id ${of("principals")}, primary key (netgroup_id, member_id))`,
    `netgroup_systems (netgroup_id ${of("netgroups")}, member_id ${of("systems")}, primary key (netgroup_id, member_id))`,
    `netgroup_netgroups (netgroup_id ${of("netgroups")}, member_id ${of("netgroups")}, primary key (netgroup_id, member_id))`,
    `aliases (
      id bigint primary key, name text not null unique, type text not null, code text, signature text,
      user_id bigint unique references accounts on delete cascade, netgroup_id bigint unique references netgroups on delete cascade)`,
    `mail_names (name text primary key, alias_id ${of("aliases")})`,
    `alias_targets (
      alias_id ${of("aliases")}, position bigint not null, target_id bigint references aliases on delete cascade,
      address text, host text, primary key (alias_id, position),
      check ((target_id is null) <> (address is null)), check (target_id <> alias_id))`,
    "volumes (id bigint primary key, name text not null unique, options text not null)",
    `locations (
      volume_id ${of("volumes")}, position bigint not null, host text not null references host_names on update cascade,
      path text not null, primary key (volume_id, position))`,
    "homemaps (id bigint primary key, name text not null unique, includes text not null)",
    `homes (map_id ${of("homemaps")}, user_id ${of("accounts")}, volume_id bigint not null references volumes, primary key (map_id, user_id))`,
    `inactive (
      id bigint primary key, principal_id bigint unique references principals on delete cascade,
      netgroup_id bigint unique references netgroups on delete cascade,
      due bigint, remind_at bigint, notify text not null, error text, check ((principal_id is null) <> (netgroup_id is null)))`,
    `outbox (
      id text primary key, time bigint not null, event text not null, kind text not null, content text not null,
      next_try bigint not null, tries bigint not null, error text)`,
  ];
  const indexed = `room_networks.network accounts.group_id systems.room systems.type systems.user_id interfaces.system_id
    interfaces.ether host_names.system_id managers.user_id netgroup_users.member_id netgroup_systems.member_id
    netgroup_netgroups.member_id mail_names.alias_id alias_targets.target_id alias_targets.host locations.host
    homes.user_id homes.volume_id`;
  return [
    ...tables.map((table) => `create table ${table} ${clustered}`),
    ...indexed.split(/\s+/).map((one) => `create index ${one.replace(".", "_by_")} on ${one.replace(".", " (")})`),
    "insert into counters values ('site', 2)",
    "insert into domain values (1, 'localdomain', '', null, '')",
    "insert into homemaps values (1, 'default', '')",
  ];
}
