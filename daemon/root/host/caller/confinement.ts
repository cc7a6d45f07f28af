/** The ways in which a process can have been locked in. */
export interface Confinement {
  readonly noNewPrivileges: boolean;
  readonly seccompFilters: number;
  readonly boundingCapabilities: bigint;
  readonly userNamespace: string;
  /** From AppArmor or SELinux; empty on a host with neither. */
  readonly securityLabel: string;
}

// The kernel puts the mode last, after a name that may hold anything. A stack whose parts differ in mode is `mixed`.
const APPARMOR_UNCONFINED = /^unconfined$| \(unconfined\)$/;
const APPARMOR_ENFORCING = / \((?!complain|unconfined)[^()]*\)$/;
// A higher level, or only some of the categories, may be what holds a process in.
const SELINUX_UNCONFINED = /^\w+:\w+:unconfined_t(:s0(-s0:c0\.c1023)?)?$/;

/** Names what confines the caller but not the daemon. A command started by the daemon would be free of it. */
export function extraConfinement(caller: Confinement, daemon: Confinement): string | undefined {
  if (caller.userNamespace !== daemon.userNamespace) return "another user namespace";
  if (caller.seccompFilters > daemon.seccompFilters) return "a seccomp filter";
  if (caller.noNewPrivileges && !daemon.noNewPrivileges) return "no_new_privs";
  if ((daemon.boundingCapabilities & ~caller.boundingCapabilities) !== 0n) return "a reduced capability bounding set";
  // Under SELinux every user's label differs from the daemon's, so only AppArmor's says that the caller is confined.
  if (caller.securityLabel !== daemon.securityLabel && APPARMOR_ENFORCING.test(caller.securityLabel)) {
    return "an AppArmor profile";
  }
  return undefined;
}

/** For a command that is to be the caller's in all but its groups, any restraint that it would lose is one too many. */
export function unreproducibleConfinement(caller: Confinement, daemon: Confinement): string | undefined {
  const extra = extraConfinement(caller, daemon);
  if (extra) return extra;
  if (caller.noNewPrivileges) return "no_new_privs";
  const label = caller.securityLabel;
  // Complain mode is not among these: it still enforces a profile's deny rules.
  const isFree = APPARMOR_UNCONFINED.test(label) || SELINUX_UNCONFINED.test(label);
  return isFree || label === daemon.securityLabel ? undefined : "a security label";
}
