import { closeSync, constants, openSync } from "node:fs";
import { Ask, native, type Peer } from "../../../../native/addon.ts";
import type { Identity } from "../../../../policy/identity.ts";
import type { Gid, Uid } from "../../../../policy/ids.ts";
import { type Refusal, refusal } from "../../../../policy/refusal.ts";
import { userFrom } from "../../../system/names.ts";
import type { Channel } from "../../connection/channel.ts";
import type { Account, Users } from "../accounts/users.ts";
import { pin } from "./pin.ts";
import { type ProcessFacts, processFacts, processQuestions } from "./process.ts";

/** Who is calling. All of it comes from the kernel and the account databases, and none from the request. */
export interface Caller extends Identity {
  readonly kind: "caller";
  readonly pid: number;
  /** Undefined for a uid with no account. */
  readonly user: Account | undefined;
  readonly process: ProcessFacts;
  /** An open /proc/PID, which goes on naming this process only. Whoever receives the caller closes it. */
  readonly folder: number;
}

export type Member = Caller & { readonly user: Account };

export function hasAccount(caller: Caller): caller is Member {
  return caller.user !== undefined;
}

const GONE = refusal("the process that connected has gone, or is not visible to the daemon");

/** `meanwhile` is run while another thread reads /proc. */
export async function identify(
  users: Users,
  channel: Channel,
  peer: Peer,
  meanwhile: () => void,
): Promise<Caller | Refusal> {
  const pidfd = peer.pid > 0 ? await pin(channel, peer) : undefined;
  if (pidfd === undefined) return GONE;
  let folder: number | undefined;
  let outcome: Caller | Refusal = GONE;
  try {
    if (native.hasExited(pidfd)) return GONE;
    folder = openSync(`/proc/${peer.pid}`, constants.O_RDONLY | constants.O_DIRECTORY);
    const asking = native.ask([[Ask.userById, peer.uid, ""], ...processQuestions(folder)]);
    try {
      meanwhile();
    } finally {
      await asking; // the thread uses the folder
    }
    const [account, ...answers] = await asking;
    const user = await users.ofCaller(peer.uid, userFrom(account));
    if (native.hasExited(pidfd)) return GONE;
    const process = processFacts(answers);
    const identity = { uid: peer.uid as Uid, gid: peer.gid as Gid, groups: peer.groups as readonly Gid[] };
    // A process that connects and then runs a setuid program must not lend us that program's directory or limits.
    const isUnchanged = process.uids.every((id) => id === peer.uid) && process.gids.every((id) => id === peer.gid);
    outcome = isUnchanged
      ? { kind: "caller", ...identity, pid: peer.pid, user, process, folder }
      : refusal("your real and effective ids differ, as in a setuid program; make them equal first");
    return outcome;
  } finally {
    closeSync(pidfd);
    if (folder !== undefined && outcome.kind === "refused") closeSync(folder);
  }
}
