import { randomBytes } from "node:crypto";
import { closeSync } from "node:fs";
import { constants } from "node:os";
import * as v from "valibot";
import { native, type Peer } from "../../../../native/addon.ts";
import { refusal } from "../../../../policy/refusal.ts";
import { LIMITS } from "../../../system/limits.ts";
import { decodeBody } from "../../../wire/frames.ts";
import type { Channel } from "../../connection/channel.ts";

const Answer = v.object({ kind: v.literal("answer"), nonce: v.instance(Buffer) });
// So that the way for older kernels can be tested on a newer one. It is as safe, and slower.
const ALWAYS_CHALLENGE = process.env.OPD_FORCE_CHALLENGE === "1";

/**
 * A pidfd for the process that connected, or undefined if it has gone. A pid alone may by now name another process,
 * so what /proc says of it counts only if this pidfd is still alive afterwards.
 */
export async function pin(channel: Channel, peer: Peer): Promise<number | undefined> {
  const given = ALWAYS_CHALLENGE ? -constants.errno.ENOPROTOOPT : native.peerPidfd(channel.fd);
  if (given !== -constants.errno.ENOPROTOOPT) return given < 0 ? undefined : given;

  // Before Linux 6.5: open the pid, then have it prove that it is on this socket now.
  const pidfd = native.openPidfd(channel.fd, peer.pid);
  if (pidfd < 0) return undefined;
  const nonce = randomBytes(16);
  void channel.send({ kind: "challenge", nonce });
  const reply = await channel.receive({
    seconds: LIMITS.requestSeconds,
    admit: (length) => (length > 128 ? refusal("the answer is too long") : undefined),
  });
  const answer = reply.kind === "frame" && reply.sender === peer.pid ? decodeBody(reply.body) : undefined;
  if (v.is(Answer, answer) && answer.nonce.equals(nonce)) return pidfd;
  closeSync(pidfd);
  return undefined;
}
