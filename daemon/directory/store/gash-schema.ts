import type { AliasRecord } from "../../../policy/gash/model.ts";

interface NetgroupMember {
  netgroup_id: number;
  member_id: number;
}

interface Triple extends NetgroupMember {
  /** Empty or `-`, where an imported triple had that in place of the site's NIS domain. */
  nis_domain: string | null;
}

/** gash's tables. A short list of words is held as text with commas. Ids that are no principal's come from the counter `site`. */
export interface GashSchema {
  /** One row. */
  domain: { id: number; name: string; name_servers: string; hostmaster: string | null; nis_domain: string };
  zones: { name: string; serial: number };
  shells: { path: string };
  routes: { event: string; target: string };
  networks: { name: string; description: string };
  rooms: { name: string };
  room_networks: { room: string; network: string; position: number };
  system_types: { name: string; first_host: number; last_host: number; dial_in: number };
  /** Freed, and handed out again only when nothing else is left. `former_names` does this for gids. */
  retired: { kind: "uid" | "address"; value: string; revision: number };
  /** A null home is /home/NAME. The password's time and revision show its change, which is not in the journal itself. */
  accounts: {
    id: number;
    uid: number;
    group_id: number;
    full_name: string;
    office: string;
    phone: string;
    home_phone: string;
    home: string | null;
    shell: string;
    personnel_id: string | null;
    password_time: number;
    password_revision: number;
    /** The account cannot be used from this time on. */
    expires: number | null;
    /** The expiry that a full administrator set, beyond which no delegate can move it. */
    firm_expires: number | null;
  };
  group_details: { id: number; accounting: string; description: string };
  admins: {
    id: number;
    code: string;
    commands: string;
    uids: string;
    gids: string;
    group_mask: string;
    user_netgroup_mask: string;
    system_netgroup_mask: string;
    alias_mask: string;
    homemap_mask: string;
    email: string | null;
  };
  systems: {
    id: number;
    name: string;
    room: string | null;
    type: string | null;
    maker: string;
    model: string;
    os: string;
    user_id: number | null;
  };
  /** Addresses of one system may share an Ethernet address. */
  interfaces: { address: string; system_id: number; position: number; ether: string | null };
  /** Every name of a system, its main one too. With an address, the name is that interface's. */
  host_names: { name: string; system_id: number; address: string | null; is_alias: number };
  managers: { system_id: number; user_id: number; position: number };
  netgroups: { id: number; name: string; type: "user" | "system" };
  netgroup_users: Triple;
  netgroup_systems: Triple;
  netgroup_netgroups: NetgroupMember;
  /** Every account has one, and so has every user netgroup whose name ends in -u. */
  aliases: {
    id: number;
    name: string;
    type: AliasRecord["type"];
    code: string | null;
    signature: string | null;
    user_id: number | null;
    netgroup_id: number | null;
  };
  /** Every name of an alias, its main one too, in lowercase. */
  mail_names: { name: string; alias_id: number };
  /** Another alias, or an address with its host in lowercase. */
  alias_targets: {
    alias_id: number;
    position: number;
    target_id: number | null;
    address: string | null;
    host: string | null;
  };
  volumes: { id: number; name: string; options: string };
  locations: { volume_id: number; position: number; host: string; path: string };
  homemaps: { id: number; name: string; includes: string };
  homes: { map_id: number; user_id: number; volume_id: number };
  /** Users, groups and netgroups that cannot be used, with their pending removals. An imported one has no date. */
  inactive: {
    id: number;
    principal_id: number | null;
    netgroup_id: number | null;
    due: number | null;
    remind_at: number | null;
    notify: string;
    error: string | null;
    /** A full administrator did it. */
    firm: number;
  };
  /** What is yet to be mailed or run, as JSON. Only the authority has it. */
  outbox: {
    id: string;
    time: number;
    event: string;
    kind: "mail" | "op";
    content: string;
    next_try: number;
    tries: number;
    error: string | null;
  };
}

export const DEFAULT_MAP_ID = 1;
