import { spawn } from "node:child_process";
import { closeSync, existsSync } from "node:fs";
import * as v from "valibot";
import { socketPair } from "../../../../native/addon.ts";
import { type Bytes, fromBuffer, toBuffer } from "../../../../policy/text/bytes.ts";
import { printable } from "../../../../policy/text/printable.ts";
import { LIMITS } from "../../../system/limits.ts";
import { builtFile } from "../../../system/programs.ts";
import { decodeBody } from "../../../wire/frames.ts";
import { Channel } from "../../connection/channel.ts";
import type { Caller } from "../../host/caller/caller.ts";

const PROGRAM = builtFile("native/authenticate");

const Message = v.object({
  kind: v.picklist(["prompt", "notice", "expired", "changed", "password", "account"]),
  text: v.pipe(
    v.instance(Buffer),
    v.transform((text) =>
      fromBuffer(text)
        .split("\n")
        .map((line) => printable(line as Bytes))
        .join("\n"),
    ),
  ),
  /** For a prompt, whether to echo; for the last two, which end the attempt, whether all went well. */
  flag: v.boolean(),
});

export interface PamTask {
  readonly user: Bytes;
  readonly hash?: Bytes;
  readonly accountOnly?: boolean;
  /** If it has expired. */
  readonly mayChangePassword?: boolean;
  /** `NAME=value`, for the modules. */
  readonly variables?: readonly Bytes[];
}

export interface PamPeer {
  ask(text: string, echo: boolean): Promise<Buffer | undefined>;
  tell(text: string): void;
  /** Waits for the modules. Undefined if the person has gone meanwhile. */
  attend?<T>(waiting: Promise<T>): Promise<T | undefined>;
}

export type PamOutcome =
  | { readonly kind: "passed" }
  | { readonly kind: "unanswered" }
  /** The person was proven, but their password has expired and is still the same. */
  | { readonly kind: "unchanged"; readonly why: string }
  | { readonly kind: "failed"; readonly stage: "password" | "account"; readonly why: string };

export function hasPam(): boolean {
  return existsSync(PROGRAM);
}

/** What the modules are told: whose account it is, who is asking, and on which terminal. */
export function pamItems(user: Bytes, caller: Caller): object {
  return {
    user: toBuffer(user),
    caller: toBuffer(caller.user?.name ?? user),
    callerUid: caller.uid,
    terminal: caller.process.terminal && `/dev/${caller.process.terminal}`,
  };
}

/** One attempt, in a process that ends when its socket is closed, with all that an unfinished attempt has started. */
export async function consultPam(caller: Caller, task: PamTask, peer: PamPeer): Promise<PamOutcome> {
  const [ours, theirs] = socketPair();
  const helper = new Channel(ours);
  try {
    try {
      const child = spawn(PROGRAM, [], {
        argv0: "op",
        cwd: "/",
        env: {},
        detached: true,
        stdio: ["ignore", "ignore", "ignore", theirs],
      });
      child.on("error", () => {}); // shows as a helper that does not answer
    } finally {
      closeSync(theirs);
    }
    void helper.send({
      ...pamItems(task.user, caller),
      hash: task.hash && toBuffer(task.hash),
      accountOnly: task.accountOnly ?? false,
      mayChangePassword: task.mayChangePassword ?? false,
      variables: (task.variables ?? []).map(toBuffer),
    });
    return await relay(helper, peer);
  } finally {
    helper.close();
  }
}

async function relay(helper: Channel, peer: PamPeer): Promise<PamOutcome> {
  let hasAnswered = false;
  let hasExpired = false;
  const failed = (stage: "password" | "account", why: string): PamOutcome =>
    hasExpired ? { kind: "unchanged", why } : { kind: "failed", stage, why };
  const unanswered = (): PamOutcome =>
    hasExpired ? { kind: "unchanged", why: "no new one was given" } : { kind: "unanswered" };
  for (;;) {
    const arriving = helper.receive({ seconds: LIMITS.promptSeconds });
    const arrived = await (peer.attend?.(arriving) ?? arriving);
    if (!arrived) return unanswered();
    const parsed = v.safeParse(Message, arrived.kind === "frame" ? decodeBody(arrived.body) : undefined);
    // The helper ends at an answer that can be no password, and the caller can kill it. Either way the guess counts.
    if (!parsed.success) return failed(hasAnswered ? "password" : "account", "PAM gave no answer");
    const { kind, text, flag } = parsed.output;
    if (kind === "password" || kind === "account") return flag ? { kind: "passed" } : failed(kind, text);
    if (kind === "expired" || kind === "changed") hasExpired = kind === "expired";
    else if (kind === "notice") peer.tell(text);
    else {
      const answer = await peer.ask(text, flag);
      // No module is told, so none counts a failure for a question that nobody answered.
      if (!answer) return unanswered();
      hasAnswered = true;
      await helper.send({ text: answer });
      answer.fill(0);
    }
  }
}
