import type { Changed, Operation, Time, Who } from "./common.ts";

export interface GroupInfo {
  readonly name: string;
  /** Null for a built-in group. */
  readonly gid: number | null;
  readonly scope: string;
  readonly mandatory: boolean;
  /** The seconds within which every new membership ends. Absent if there is no limit. */
  readonly longest?: number;
  /** Present if the caller is eligible, so that their request needs no approval. */
  readonly eligible?: true;
}

export interface Membership {
  readonly name: string;
  readonly login: boolean;
  readonly scope: string;
  readonly until: Time | null;
}

export interface HistoryEntry {
  readonly revision: number;
  readonly time: Time;
  readonly who: string;
  readonly operation: string;
  readonly summary: string;
}

/** A change has to meet all that is given. */
export interface HistoryQuery {
  readonly group?: string;
  /** Only the caller's requests to join groups, and the answers to them. */
  readonly ownRequests?: boolean;
  /** They made the change, or it names them. */
  readonly user?: string;
  readonly since?: Time;
  /** The first moment that is left out. */
  readonly until?: Time;
  /** Only revisions below this one, to go on from an earlier answer. */
  readonly below?: number;
  readonly limit?: number;
}

export interface Creator {
  readonly user: string;
  readonly prefix: string;
  readonly quota: number;
  readonly used: number;
}

export interface Imported extends Changed {
  readonly groups: number;
  readonly memberships: number;
}

export interface GroupOperations {
  creategrp: Operation<
    {
      readonly group: string;
      readonly gid?: number;
      readonly owners?: readonly string[];
      readonly scope?: string;
      /** Gives a deleted group's gid back to a group of the same name. */
      readonly reuse?: boolean;
    },
    Changed & { readonly gid: number }
  >;
  deletegrp: Operation<{ readonly group: string }, Changed>;
  renamegrp: Operation<{ readonly group: string; readonly to: string }, Changed>;
  /** `longest` is in seconds, and null takes the limit off. */
  setgrp: Operation<
    { readonly group: string; readonly scope?: string; readonly mandatory?: boolean; readonly longest?: number | null },
    Changed
  >;
  /** An `until` of null takes the end off an existing membership; without one, that end stays. */
  addmember: Operation<Who & { readonly until?: Time | null; readonly scope?: string }, Changed>;
  /** Without a scope, in every scope. */
  delmember: Operation<Who & { readonly scope?: string }, Changed>;
  addowner: Operation<Who, Changed>;
  delowner: Operation<Who, Changed>;
  addlogin: Operation<Who, Changed>;
  dellogin: Operation<Who, Changed>;
  deluser: Operation<{ readonly user: string }, Changed>;
  addcreator: Operation<{ readonly who: readonly string[]; readonly prefix: string; readonly quota: number }, Changed>;
  delcreator: Operation<{ readonly who: readonly string[] }, Changed>;

  /** With no names, every group. */
  showgrps: Operation<{ readonly groups?: readonly string[] }, readonly GroupInfo[]>;
  showmembers: Operation<
    /** `nested` lists every user who is in the group, in place of its direct members. */
    { readonly groups: readonly string[]; readonly nested?: boolean },
    readonly { readonly group: string; readonly members: readonly Membership[]; readonly excluded: readonly string[] }[]
  >;
  showowners: Operation<
    { readonly groups: readonly string[] },
    readonly { readonly group: string; readonly owners: readonly string[] }[]
  >;
  /** With no names, the caller. */
  listugrps: Operation<
    { readonly users?: readonly string[] },
    readonly { readonly user: string; readonly groups: readonly Membership[] }[]
  >;
  listowned: Operation<
    { readonly users?: readonly string[] },
    readonly { readonly user: string; readonly groups: readonly string[] }[]
  >;
  showcreators: Operation<Record<string, never>, readonly Creator[]>;
  /** Oldest first; a limit keeps the newest. */
  history: Operation<HistoryQuery, readonly HistoryEntry[]>;
  /** For each name, the user's own spelling of it, or null if there is no such user. */
  findusers: Operation<{ readonly names: readonly string[] }, readonly (string | null)[]>;
  /** Names that start so, for completion. */
  complete: Operation<{ readonly what: "group" | "user"; readonly prefix: string }, readonly string[]>;

  /** Without a scope, the host's own. */
  export: Operation<
    {
      readonly format: "group" | "group.all" | "pdb" | "ldif";
      readonly scope?: string;
      readonly at?: number;
      /** For pdb: whose ids to use. */
      readonly cell?: string;
      /** For ldif: the DN that everything goes under. */
      readonly base?: string;
    },
    { readonly revision: number; readonly text: string; readonly notes: readonly string[] }
  >;
  /** The files' contents follow as the upload, one after the other. */
  import: Operation<
    {
      readonly files: readonly { readonly name: string; readonly size: number }[];
      readonly scope?: string;
      /** Where the ids in Coda's files and in passwd files are recorded. */
      readonly cell?: string;
      readonly dryRun?: boolean;
    },
    Imported
  >;
}
