import type { Changed, Operation, Time, Who } from "./common.ts";

export interface Subdomain {
  readonly name: string;
  /** Null for a user whom the directory has not met. */
  readonly id: number | null;
  readonly groups: readonly {
    readonly name: string;
    readonly id: number;
    readonly direct: boolean;
    readonly scope: string;
    readonly until: Time | null;
  }[];
}

/** One membership or exclusion, and the change that made it. */
export interface Step {
  readonly member: string;
  readonly group: string;
  readonly by: string | null;
  readonly time: Time | null;
  readonly scope: string;
  readonly until: Time | null;
}

export interface Why {
  readonly user: string;
  readonly group: string;
  readonly isMember: boolean;
  /** What this host's files add: it is the user's primary group, or they are listed so that a ban on it reaches them. */
  readonly onHost?: "primary" | "listed";
  /** From the user up to the group. For someone who is not a member: the way in that is barred or has lapsed, if any. */
  readonly path: readonly Step[];
  readonly exclusions: readonly Step[];
}

export interface AccessEntry {
  readonly who: string;
  /** Letters of `rlidwka`. */
  readonly rights: string;
  readonly negative: boolean;
}

export interface Access {
  readonly object: string;
  readonly user: string;
  /** Whether the user has all the rights that were asked about, or any if none was. */
  readonly allowed: boolean;
  readonly rights: string;
  readonly missing: string;
  readonly hasList: boolean;
  /** Those that apply to the user. */
  readonly entries: readonly AccessEntry[];
}

export interface Translation {
  readonly cell: string;
  readonly foreignId: number;
  readonly name: string;
  /** The uid or gid on this host, if there is one. */
  readonly localId: number | null;
}

export interface ProtectionOperations {
  exclude: Operation<Who, Changed>;
  unexclude: Operation<Who, Changed>;
  /** With no name, the caller's. */
  cps: Operation<{ readonly name?: string }, Subdomain>;
  why: Operation<{ readonly user: string; readonly group: string }, Why>;

  /** An object is any name, or a group or user of the directory: `%GROUP` or `user:NAME`. The rights `none` remove a right. */
  setacl: Operation<
    { readonly object: string; readonly who: readonly string[]; readonly rights: string; readonly negative?: boolean },
    Changed
  >;
  delacl: Operation<{ readonly object: string }, Changed>;
  getacl: Operation<{ readonly object: string }, { readonly object: string; readonly entries: readonly AccessEntry[] }>;
  /** With no user, the caller. */
  access: Operation<{ readonly object: string; readonly who?: string; readonly rights?: string }, Access>;

  /** An id of null forgets the translation. */
  mapid: Operation<{ readonly name: string; readonly cell: string; readonly id: number | null }, Changed>;
  showids: Operation<
    { readonly cell?: string; readonly names?: readonly string[]; readonly foreignId?: number; readonly uid?: number },
    readonly Translation[]
  >;
}
