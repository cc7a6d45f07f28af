import * as v from "valibot";
import { refusal } from "../../policy/refusal.ts";
import { LIMITS } from "../limits.ts";
import type { Call } from "../server/act.ts";
import { decodeBody } from "../wire/frames.ts";
import type { Reply } from "../wire/protocol.ts";

const Answer = v.object({ kind: v.literal("reply"), text: v.instance(Buffer) });

/** Undefined if the client gives no answer in time. */
export async function askClient({ channel, daemon }: Call, question: Reply): Promise<Buffer | undefined> {
  // Someone at a prompt must not hold up a restart.
  const giveUp = (): void => channel.interrupt({ kind: "end" });
  if (daemon.stopping.aborted) return undefined;
  daemon.stopping.addEventListener("abort", giveUp);
  void channel.send(question);
  const arrived = await channel.receive({
    seconds: LIMITS.promptSeconds,
    admit: (length) => (length > 64 * 1024 ? refusal("the answer is too long") : undefined),
  });
  daemon.stopping.removeEventListener("abort", giveUp);
  const answer = arrived.kind === "frame" ? decodeBody(arrived.body, 8) : undefined;
  return v.is(Answer, answer) ? answer.text : undefined;
}
