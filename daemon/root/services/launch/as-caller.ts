import type { Identity } from "../../../../policy/identity.ts";
import { variableIn } from "../../../../policy/op/environment.ts";
import { type Refusal, refusal } from "../../../../policy/refusal.ts";
import { type Bytes, bytesOf } from "../../../../policy/text/bytes.ts";
import type { Caller, Member } from "../../host/caller/caller.ts";
import { unreproducibleConfinement } from "../../host/caller/confinement.ts";
import type { ProcessFacts } from "../../host/caller/process.ts";
import { type CommandRequest, inheritedFrom, type Plan } from "./plan.ts";
import { limitsOf } from "./resource-limits.ts";

const SH = bytesOf("/bin/sh");

/** Why no command can be started that is the caller's in all but its groups. */
export function objectionToMirroring(caller: Caller, daemon: ProcessFacts): Refusal | undefined {
  const confinement = unreproducibleConfinement(caller.process.confinement, daemon.confinement);
  return confinement
    ? refusal(`you are confined by ${confinement}, which a command started by opd would escape`)
    : undefined;
}

/** No words start the user's shell, one is given to sh, and several are run directly. */
export function planAsCaller(
  caller: Member,
  daemon: ProcessFacts,
  groups: Omit<Identity, "uid">,
  { args, env }: CommandRequest,
): Plan {
  const shell = variableIn(env, "SHELL") || caller.user.shell || SH;
  const argv: readonly Bytes[] = args.length === 0 ? [shell] : args.length === 1 ? [SH, bytesOf("-c"), ...args] : args;
  return {
    ...inheritedFrom(caller, daemon),
    argv,
    environment: env,
    target: { ...groups, uid: caller.uid },
    root: undefined,
    folder: undefined,
    umask: caller.process.umask,
    limits: limitsOf(caller.process, daemon),
    mirrorsCaller: true,
    keepsKeyring: true,
  };
}
