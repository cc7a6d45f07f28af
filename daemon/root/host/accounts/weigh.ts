// What a name or gid is, and who is in that group, given what each source says. It looks nothing up.
// This is where the directory is kept from minting root: the host's names and ids always win.
import type { Group } from "../../../../policy/identity.ts";

interface Claim {
  readonly group: Group;
  /** Its gid is below the floor, or in a range of PAGs or subordinate ids. */
  readonly isReserved: boolean;
}

/** What each source says that one name or gid is. */
export interface Claims {
  readonly host?: Group;
  /** A line of /etc/group.all is outdated if the directory has that group, or once had it under that name. */
  readonly file?: Claim & { readonly isOutdated: boolean };
  /** It clashes if a line that is not outdated has its name or its gid. */
  readonly directory?: Claim & { readonly clashesWithFile: boolean };
}

interface Circumstances {
  /** Whether /etc/group.all can grant. */
  readonly withFile: boolean;
  /** The host knows the gid that is claimed for this name, or the name that is claimed for this gid. */
  readonly hostHasCounterpart: boolean;
}

export function whichGroup(
  { host, file, directory }: Claims,
  { withFile, hostHasCounterpart }: Circumstances,
): Group | undefined {
  if (host) return host;
  if (hostHasCounterpart) return undefined;
  if (file && !file.isOutdated) return withFile && !file.isReserved ? file.group : undefined;
  if (!directory || directory.isReserved || directory.clashesWithFile) return undefined;
  return directory.group;
}

export type Membership = "login" | "member" | undefined;

export interface Facts {
  readonly isPrimary: boolean;
  /** The host's name service knows the group, and gives it to the user. */
  readonly hostLists: boolean;
  readonly fileLists: boolean;
  /** Whether /etc/group.all can grant. */
  readonly withFile: boolean;
  /** Absent for a group that the directory has never had. */
  readonly directory?: DirectoryFacts;
}

export interface DirectoryFacts {
  /** The group has been renamed or deleted, and a file still has it under this name. */
  readonly isFormerName: boolean;
  readonly isMandatory: boolean;
  /** On this host, now. */
  readonly membership: Membership;
  /** In any scope, or through a group in which the host lists the user. */
  readonly holdsAnywhere: boolean;
  /** An exclusion keeps the user out by a way that the stored membership does not show. */
  readonly isExcluded: boolean;
}

export interface Standing {
  readonly isMandatory: boolean;
  /** What grants. `login` is a membership that a login would get. */
  readonly membership: Membership;
  /** What denies: some source has the user in the group, so a ban on it reaches them. */
  readonly isListed: boolean;
  /** The directory has the last word on who is a member. */
  readonly managed: boolean;
}

export function weigh({ isPrimary, hostLists, fileLists, withFile, directory }: Facts): Standing {
  const filesSay = hostLists ? "login" : withFile && fileLists ? "member" : undefined;
  const isListed = isPrimary || hostLists || fileLists || Boolean(directory?.holdsAnywhere);
  if (!directory) return { isMandatory: false, membership: filesSay, isListed, managed: false };

  const standing = { isMandatory: directory.isMandatory, isListed, managed: true };
  if (directory.isExcluded) return { ...standing, membership: undefined };
  if (isPrimary) return { ...standing, membership: "login" };
  // No stale file can undo a removal, and a former name lives on only in the files that have it.
  return { ...standing, membership: directory.isFormerName && !filesSay ? undefined : directory.membership };
}
