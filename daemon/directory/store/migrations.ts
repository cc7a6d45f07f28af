import { addAskingTables } from "./asking-tables.ts";
import { ADD_FIRMNESS } from "./firm-migration.ts";
import { addGashTables } from "./gash-migration.ts";
import type { Spelling } from "./spelling.ts";
import { addTransfers } from "./transfers-migration.ts";
import { addTrustedNameTables } from "./trusted-name-tables.ts";

const ADD_EXPIRY_AND_NIS_DOMAINS = [
  "alter table accounts add column expires bigint",
  "alter table accounts add column firm_expires bigint",
  "alter table netgroup_users add column nis_domain text",
  "alter table netgroup_systems add column nis_domain text",
];

/**
 * Migration N takes a store from format N - 1 to N. One that has been released is never edited. The journal holds rows
 * by position, so a column may only be added at the end of its table.
 */
export const MIGRATIONS: readonly ((spelling: Spelling) => readonly string[])[] = [
  ({ clustered, serial }) => [
    "create table state (revision bigint not null)",
    "insert into state values (0)",
    `create table counters (name text primary key, next bigint not null) ${clustered}`,
    "insert into counters values ('user', 1000), ('group', 1000), ('gid', 0)",
    `create table history (
      revision bigint primary key, time bigint not null, who text not null, operation text not null,
      summary text not null, token text not null)`,
    `create table history_groups (
      group_id bigint not null, revision bigint not null, name text not null,
      primary key (group_id, revision)) ${clustered}`,
    "create index history_groups_by_name on history_groups (name)",
    `create table journal (id ${serial}, revision bigint not null, table_name text not null, old_row text, new_row text)`,
    "create index journal_by_revision on journal (revision, id)",

    `create table principals (
      id bigint primary key, kind text not null, name text not null, unique (kind, name),
      check ((kind = 'user' and id > 0) or (kind = 'group' and id < 0))) ${clustered}`,
    `create table groups (
      id bigint primary key references principals on delete cascade,
      gid bigint unique check (gid between 0 and 4294967294), scope text not null,
      marked bigint not null, mandatory bigint not null,
      creator_id bigint references principals on delete set null) ${clustered}`,
    "create index groups_by_creator on groups (creator_id)",
    `create table former_names (gid bigint not null, name text not null, primary key (gid, name)) ${clustered}`,
    `create table members (
      group_id bigint not null references groups on delete cascade,
      member_id bigint not null references principals on delete cascade,
      scope text not null, until bigint, added_in bigint not null,
      primary key (group_id, member_id, scope)) ${clustered}`,
    "create index members_by_member on members (member_id)",
    `create table exclusions (
      group_id bigint not null references groups on delete cascade,
      member_id bigint not null references principals on delete cascade,
      added_in bigint not null, primary key (group_id, member_id)) ${clustered}`,
    "create index exclusions_by_member on exclusions (member_id)",
    `create table owners (
      group_id bigint not null references groups on delete cascade,
      owner_id bigint not null references principals on delete cascade,
      primary key (group_id, owner_id)) ${clustered}`,
    "create index owners_by_owner on owners (owner_id)",
    `create table creators (
      user_id bigint primary key references principals on delete cascade,
      prefix text not null, quota bigint not null) ${clustered}`,
    `create table cps (
      member_id bigint not null references principals on delete cascade,
      group_id bigint not null references groups on delete cascade,
      scope text not null, since bigint not null, until bigint, login bigint not null,
      primary key (member_id, group_id, scope, since)) ${clustered}`,
    "create index cps_by_group on cps (group_id)",
    "create index cps_by_end on cps (until) where until is not null",

    "insert into principals values (-204, 'group', 'System:Administrators')",
    "insert into groups values (-204, null, 'global', 0, 0, null)",
  ],

  ({ clustered }) => [
    "insert into counters values ('acl', 1)",
    `create table acls (
      id bigint primary key, object text unique, entry_id bigint unique references principals on delete cascade,
      check ((object is null) <> (entry_id is null))) ${clustered}`,
    `create table rights (
      acl_id bigint not null references acls on delete cascade,
      principal_id bigint not null references principals on delete cascade,
      negative bigint not null, rights bigint not null, primary key (acl_id, principal_id, negative)) ${clustered}`,
    "create index rights_by_principal on rights (principal_id)",
    `create table translations (
      cell text not null, principal_id bigint not null references principals on delete cascade,
      foreign_id bigint not null, foreign_name text, primary key (cell, principal_id), unique (cell, foreign_id)) ${clustered}`,
    "create index translations_by_principal on translations (principal_id)",
    "insert into principals values (-101, 'group', 'System:AnyUser')",
    "insert into groups values (-101, null, 'global', 0, 0, null)",
    "insert into principals select 776, 'user', 'Anonymous' where not exists (select 1 from principals where kind = 'user' and name = 'Anonymous')",
  ],

  ({ clustered }) => [
    `create table passwords (
      user_id bigint primary key references principals on delete cascade, hash text not null) ${clustered}`,
  ],

  addGashTables,

  (spelling) => [
    ...ADD_FIRMNESS,
    ...addTrustedNameTables(spelling),
    ...ADD_EXPIRY_AND_NIS_DOMAINS,
    ...addTransfers(spelling),
  ],

  addAskingTables,
];
