// Who is in a group, given what each source says. It looks nothing up.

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
