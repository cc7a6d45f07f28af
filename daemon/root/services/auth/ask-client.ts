import * as v from "valibot";
import { type Refusal, refusal } from "../../../../policy/refusal.ts";
import { LIMITS } from "../../../system/limits.ts";
import { decodeBody } from "../../../wire/frames.ts";
import type { Reply } from "../../../wire/protocol.ts";
import type { End, Expectation, Frame } from "../../connection/channel.ts";
import type { Call } from "../call.ts";

const Answer = v.object({ kind: v.literal("reply"), text: v.instance(Buffer), holdsTerminal: v.optional(v.boolean()) });

const UNASKED = refusal("nothing was asked");

/** Undefined if the client gives no answer in time. */
export async function askClient(call: Call, question: Reply, seconds?: number): Promise<Buffer | undefined> {
  return (await answerTo(call, question, seconds))?.text;
}

export async function answerTo(
  call: Call,
  question: Reply,
  seconds: number = LIMITS.promptSeconds,
): Promise<v.InferOutput<typeof Answer> | undefined> {
  const arrived = await tellAndWait(call, question, {
    seconds,
    admit: (length) => (length > 64 * 1024 ? refusal("the answer is too long") : undefined),
  });
  const answer = arrived.kind === "frame" ? decodeBody(arrived.body, 8) : undefined;
  return v.is(Answer, answer) ? answer : undefined;
}

export function tellAndWait(call: Call, reply: Reply, expectation: Expectation): Promise<Frame | End | Refusal> {
  if (!call.stopping.aborted) void call.channel.send(reply);
  return listen(call, expectation);
}

/** Undefined as soon as the client hangs up or speaks out of turn, or the daemon stops. */
export function whileClientStays<T>(call: Call, waiting: Promise<T>): Promise<T | undefined> {
  const gone = listen(call, { admit: () => UNASKED }).then(() => undefined);
  return Promise.race([gone, waiting]).finally(() => call.channel.interrupt({ kind: "end" }));
}

export function hasGone({ stopping }: Call, words = "no password was given"): Refusal {
  return refusal(stopping.aborted ? "opd is restarting; try again" : words);
}

/** The wait ends when the daemon stops, so that no client holds up a restart. */
async function listen({ channel, stopping }: Call, expectation: Expectation): Promise<Frame | End | Refusal> {
  if (stopping.aborted) return { kind: "end" };
  const giveUp = (): void => channel.interrupt({ kind: "end" });
  stopping.addEventListener("abort", giveUp);
  return channel.receive(expectation).finally(() => stopping.removeEventListener("abort", giveUp));
}
