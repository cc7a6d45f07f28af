/** The ways in which a process can have been locked in. */
export interface Confinement {
  readonly noNewPrivileges: boolean;
  readonly seccompFilters: number;
  readonly boundingCapabilities: bigint;
  readonly userNamespace: string;
  /** From AppArmor or SELinux; empty on a host with neither. */
  readonly securityLabel: string;
}

/** Names what confines the caller but not the daemon. A command started by the daemon would be free of it. */
export function extraConfinement(caller: Confinement, daemon: Confinement): string | undefined {
  if (caller.userNamespace !== daemon.userNamespace) return "another user namespace";
  if (caller.seccompFilters > daemon.seccompFilters) return "a seccomp filter";
  if (caller.noNewPrivileges && !daemon.noNewPrivileges) return "no_new_privs";
  if ((daemon.boundingCapabilities & ~caller.boundingCapabilities) !== 0n) return "a reduced capability bounding set";
  // Under SELinux every user's label differs from the daemon's, so only AppArmor's says that the caller is confined.
  if (caller.securityLabel !== daemon.securityLabel && /\((enforce|kill|mixed)\)$/.test(caller.securityLabel)) {
    return "an AppArmor profile";
  }
  return undefined;
}

/** For a command that is to be the caller's in all but its groups, any difference is one too many. */
export function unreproducibleConfinement(caller: Confinement, daemon: Confinement): string | undefined {
  if (caller.noNewPrivileges) return extraConfinement(caller, daemon) ?? "no_new_privs";
  return (
    extraConfinement(caller, daemon) ?? (caller.securityLabel === daemon.securityLabel ? undefined : "a security label")
  );
}
