// The records as gash shows them: every reference is a name. Lists and --json give these, exports read them, imports make them.

/** The eight kinds that can be delegated. */
export const COMMAND_SETS = ["user", "group", "netgroup", "system", "alias", "volume", "homemap", "admin"] as const;
/** GASH's control files, which only a full administrator edits. */
export const CONTROL_KINDS = ["room", "network", "type", "shell", "route", "domain"] as const;
export const KINDS = [...COMMAND_SETS, ...CONTROL_KINDS] as const;
export type CommandSet = (typeof COMMAND_SETS)[number];
export type Kind = (typeof KINDS)[number];

export const DEFAULT_MAP = "default";
export const NO_SHELL = "/bin/false";

interface Named {
  readonly name: string;
}

export interface Retirable extends Named {
  readonly active: boolean;
  /** When an inactive one is to be removed, in ISO 8601. */
  readonly removal: string | null;
}

export interface UserRecord extends Retirable {
  readonly uid: number;
  readonly group: string;
  readonly gid: number;
  /** Direct memberships, with the default group among them. */
  readonly groups: readonly string[];
  readonly netgroups: readonly string[];
  readonly fullName: string;
  readonly office: string;
  readonly phone: string;
  readonly homePhone: string;
  readonly home: string;
  readonly shell: string;
  /** In the default home map. */
  readonly volume: string | null;
  readonly personnelId: string | null;
  /** The first day on which it cannot be used, as `2031-06-30`. */
  readonly expires: string | null;
  /** Where mail goes. With none, it is delivered under the user's own name. */
  readonly email: readonly string[];
  readonly aliases: readonly string[];
  readonly signature: string | null;
}

export interface GroupRecord extends Retirable {
  readonly gid: number;
  /** Direct members: `ann`, `%staff`. */
  readonly members: readonly string[];
  readonly accounting: string;
  readonly description: string;
}

export interface NetgroupRecord extends Retirable {
  readonly type: "user" | "system";
  /** Users or systems, and other netgroups as `@name`. */
  readonly members: readonly string[];
  /** `ann=` or `ann=-`, for each member whose triple was imported with that in place of the site's NIS domain. */
  readonly nisDomains?: readonly string[];
}

export interface Interface {
  readonly address: string;
  readonly name: string | null;
  readonly aliases: readonly string[];
  /** Six lowercase pairs with colons. */
  readonly ether: string | null;
}

/** Host names are lowercase and fully qualified, with no final dot. */
export interface SystemRecord extends Named {
  readonly aliases: readonly string[];
  readonly interfaces: readonly Interface[];
  readonly room: string | null;
  readonly type: string | null;
  readonly maker: string;
  readonly model: string;
  readonly os: string;
  readonly managers: readonly string[];
  /** Who dials in. Without one, the first manager does. */
  readonly user: string | null;
}

export interface AliasRecord extends Named {
  /** A user's and a user netgroup's are kept by gash. */
  readonly type: "user" | "external" | "list" | "netgroup";
  readonly code: string | null;
  /** Its other names. */
  readonly aliases: readonly string[];
  /** The one of them that outgoing mail bears. */
  readonly signature: string | null;
  /** Addresses, and the names of other aliases. */
  readonly targets: readonly string[];
}

export interface VolumeRecord extends Named {
  /** Mount options, with commas and no leading dash. */
  readonly options: string;
  /** `host:/path` */
  readonly locations: readonly string[];
}

export interface HomeMapRecord extends Named {
  /** `user=volume` */
  readonly homes: readonly string[];
  /** The maps of its `+` lines, in order. */
  readonly includes: readonly string[];
}

export const MASKS = ["groupMask", "userNetgroupMask", "systemNetgroupMask", "aliasMask", "homemapMask"] as const;
export type Mask = (typeof MASKS)[number];

/** A mask is up to three characters, of which the last may be `*`. An empty one matches nothing. */
/** A delegate's privileges, which `gash admin` edits. */
export interface AdminRecord extends Named, Readonly<Record<Mask, string>> {
  readonly code: string;
  readonly commands: readonly CommandSet[];
  /** `1000-1999`, or empty for none. */
  readonly uids: string;
  readonly gids: string;
  readonly email: string | null;
}

export interface RoomRecord extends Named {
  readonly networks: readonly string[];
}

/** Its name is its prefix: `192.0.2.0/24`. */
export interface NetworkRecord extends Named {
  readonly description: string;
}

/** Host numbers within a network, from first to last, which may descend. */
export interface TypeRecord extends Named {
  readonly first: number;
  readonly last: number;
  readonly dialIn: boolean;
}

/** Its name is an event code: `user.create`, `user.*` or `*`. */
export interface RouteRecord extends Named {
  readonly targets: readonly string[];
}

/** There is always exactly one. */
export interface DomainRecord extends Named {
  readonly nameServers: readonly string[];
  readonly hostmaster: string | null;
  /** For the third field of netgroup triples. */
  readonly nisDomain: string;
}

export interface Records {
  user: UserRecord;
  group: GroupRecord;
  netgroup: NetgroupRecord;
  system: SystemRecord;
  alias: AliasRecord;
  volume: VolumeRecord;
  homemap: HomeMapRecord;
  admin: AdminRecord;
  room: RoomRecord;
  network: NetworkRecord;
  type: TypeRecord;
  shell: Named;
  route: RouteRecord;
  domain: DomainRecord;
}

/** Each list is in the order of its names. */
export type AllRecords = { readonly [K in Kind]: readonly Records[K][] };
