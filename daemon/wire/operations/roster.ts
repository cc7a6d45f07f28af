// What an owner needs to look after a group: people's full names, changes to many members at once, and undoing.
import type { Changed, Operation, Time, Who } from "./common.ts";
import type { GroupInfo, HistoryEntry } from "./groups.ts";

export interface Person {
  readonly name: string;
  /** Empty if neither the directory nor this host knows it. */
  readonly fullName: string;
  /** False for an account of the directory that is inactive or has expired. */
  readonly active: boolean;
  /** Whether the directory keeps the account, and so its password. */
  readonly inDirectory: boolean;
}

export interface DescribedGroup extends Pick<GroupInfo, "name" | "gid" | "scope" | "mandatory"> {
  readonly description: string;
  readonly active: boolean;
}

export interface GroupState extends GroupInfo, DescribedGroup {
  /** Of the last change that touched the group. */
  readonly revision: number;
  readonly createdByCaller: boolean;
  /** The caller's last change to the group, if it is recent and of a kind that `undo` takes. */
  readonly undoable: HistoryEntry | null;
}

export interface RosterOperations {
  /** One for each name, in the same order, whether or not there is such a user. */
  showpeople: Operation<{ readonly users: readonly string[] }, readonly Person[]>;
  /** The users who have each of these words in their user name or full name. */
  searchusers: Operation<{ readonly search: string }, readonly string[]>;
  /** For each full name, the users who have it. Capitals, accents and the order of the words do not count. */
  findfullnames: Operation<{ readonly names: readonly string[] }, readonly (readonly string[])[]>;
  /** The groups that have each word in their name, gid or description. `groups` limits the search to those named. */
  searchgroups: Operation<{ readonly search?: string; readonly groups?: readonly string[] }, readonly DescribedGroup[]>;
  showgroup: Operation<{ readonly group: string }, GroupState>;
  /** For each user, whether they are a direct member, and the groups directly inside this one that they are in. */
  showways: Operation<
    { readonly group: string; readonly users: readonly string[] },
    readonly { readonly user: string; readonly direct: boolean; readonly through: readonly string[] }[]
  >;

  /** Adds some and removes others in one change. `until` is the end for those who are added. */
  editmembers: Operation<
    {
      readonly group: string;
      readonly add?: readonly string[];
      readonly remove?: readonly string[];
      readonly until?: Time;
      /** The group's revision as the caller saw it. Adding someone who has been removed since is refused. */
      readonly seen?: number;
    },
    Changed
  >;
  /** Changes the end of running memberships, and never makes one. Without a scope, in every scope. */
  setend: Operation<Who & { readonly until: Time | null; readonly scope?: string }, Changed>;
  /** Takes back the caller's last change to a group, whose revision this must be. */
  undo: Operation<{ readonly group: string; readonly revision: number }, Changed>;
}
