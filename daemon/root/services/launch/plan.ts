import type { Identity } from "../../../../policy/identity.ts";
import { type Bytes, toBuffer } from "../../../../policy/text/bytes.ts";
import type { Caller } from "../../host/caller/caller.ts";
import type { ProcessFacts } from "../../host/caller/process.ts";
import { type CgroupMoves, cgroupMoves } from "./cgroups.ts";
import type { PamSession } from "./pam-session.ts";
import { type Limit, niceOf } from "./resource-limits.ts";

export interface CommandRequest {
  readonly args: readonly Bytes[];
  readonly env: readonly Bytes[];
}

export interface ProgramFile {
  readonly uid: number;
  readonly gid: number;
  readonly mode: number;
}

/** What every command keeps of its caller, as it would under a setuid program. */
export interface Inherited extends CgroupMoves {
  /** The launcher gets its folder in /proc, and its identity to enter its working folder where root may not. */
  readonly caller: Caller;
  /** For a caller in another mount namespace: the host's path to prefer, if it leads to the very same folder. */
  readonly sameFolder: Bytes | undefined;
  readonly nice: number;
  /** Undefined when the launcher has it already. */
  readonly loginUid: string | undefined;
}

/** Everything about how a command starts. Every name has been resolved, so the launcher has nothing to decide. */
export interface Plan extends Inherited {
  readonly argv: readonly Bytes[];
  /** The program's `$0`, if that is not its path. */
  readonly calledAs?: Bytes;
  readonly environment: readonly Bytes[];
  readonly target: Identity;
  readonly root: Bytes | undefined;
  /** Inside the root, and entered as the target. Undefined: the caller's folder. */
  readonly folder: Bytes | undefined;
  readonly umask: number;
  /** In the kernel's order. */
  readonly limits: readonly Limit[];
  /**
   * For a command under the caller's own uid: it also gets their namespaces, root folder and descriptors above
   * 2, and is looked for in their PATH.
   */
  readonly mirrorsCaller: boolean;
  /** Whether the caller's session keyring is linked into the command's new one. */
  readonly keepsKeyring: boolean;
  /** Then the command gets SIGTERM, and SIGKILL a little later. */
  readonly timeoutSeconds?: number;
  /** What the program's file was found to be. The launcher looks again, just before it runs it. */
  readonly programFile?: ProgramFile;
  /** Its limits replace those above, and its variables fill the gaps in the environment. */
  readonly session?: PamSession;
}

export function inheritedFrom(caller: Caller, daemon: ProcessFacts): Inherited {
  const { process } = caller;
  return {
    caller,
    sameFolder: process.mountNamespace === daemon.mountNamespace ? undefined : process.workingFolder,
    nice: niceOf(process, daemon),
    loginUid: process.loginUid === daemon.loginUid ? undefined : process.loginUid,
    ...cgroupMoves(process.cgroups, daemon.cgroups),
  };
}

/** As native/launcher/plan.c reads it. */
export function planMessage(plan: Plan, tag: string, logPrefix: string | undefined): object {
  const optional = (bytes: Bytes | undefined): Buffer | undefined =>
    bytes === undefined ? undefined : toBuffer(bytes);
  return {
    kind: "run",
    ...identities(plan.caller, plan.target),
    mirrorsCaller: plan.mirrorsCaller,
    keepsKeyring: plan.keepsKeyring,
    root: optional(plan.root),
    directory: optional(plan.folder),
    sameDirectory: optional(plan.sameFolder),
    umask: plan.umask,
    priority: plan.nice + 20,
    cgroup: optional(plan.cgroup),
    legacyCgroups: plan.legacyCgroups.map(toBuffer),
    loginUid: plan.loginUid,
    timeout: plan.timeoutSeconds ?? 0,
    programFile: plan.programFile,
    session: plan.session && {
      ...plan.session,
      user: toBuffer(plan.session.user),
      caller: toBuffer(plan.session.caller),
    },
    tag,
    logPrefix,
    // The launcher searches from the start for each field, so the lists come last.
    limits: plan.limits,
    argv: plan.argv.map(toBuffer),
    calledAs: optional(plan.calledAs),
    environment: plan.environment.map(toBuffer),
  };
}

export function identities(caller: Caller, target: Identity): object {
  const identity = ({ uid, gid, groups }: Identity): Identity => ({ uid, gid, groups });
  return { caller: identity(caller), callerPid: caller.pid, target: identity(target) };
}
