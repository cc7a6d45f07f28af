import * as v from "valibot";
import { type Refusal, refusal } from "../../../../policy/refusal.ts";
import { LIMITS } from "../../../system/limits.ts";
import { decodeBody } from "../../../wire/frames.ts";
import type { Reply } from "../../../wire/protocol.ts";
import type { End, Expectation, Frame } from "../../connection/channel.ts";
import type { Call } from "../call.ts";

const Answer = v.object({ kind: v.literal("reply"), text: v.instance(Buffer) });

/** Undefined if the client gives no answer in time. */
export async function askClient(
  call: Call,
  question: Reply,
  seconds: number = LIMITS.promptSeconds,
): Promise<Buffer | undefined> {
  const arrived = await tellAndWait(call, question, {
    seconds,
    admit: (length) => (length > 64 * 1024 ? refusal("the answer is too long") : undefined),
  });
  const answer = arrived.kind === "frame" ? decodeBody(arrived.body, 8) : undefined;
  return v.is(Answer, answer) ? answer.text : undefined;
}

/** The wait ends when the daemon stops, so that no client holds up a restart. */
export async function tellAndWait(
  { channel, stopping }: Call,
  reply: Reply,
  expectation: Expectation,
): Promise<Frame | End | Refusal> {
  if (stopping.aborted) return { kind: "end" };
  const giveUp = (): void => channel.interrupt({ kind: "end" });
  stopping.addEventListener("abort", giveUp);
  void channel.send(reply);
  return channel.receive(expectation).finally(() => stopping.removeEventListener("abort", giveUp));
}
