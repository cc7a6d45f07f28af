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
  kind: v.picklist(["prompt", "notice", "password", "account"]),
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
}

export interface PamPeer {
  ask(text: string, echo: boolean): Promise<Buffer | undefined>;
  tell(text: string): void;
}

export type PamOutcome =
  | { readonly kind: "passed" }
  | { readonly kind: "unanswered" }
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

/** One attempt, in a process that is killed when this returns. */
export async function consultPam(caller: Caller, task: PamTask, peer: PamPeer): Promise<PamOutcome> {
  const [ours, theirs] = socketPair();
  const helper = new Channel(ours);
  let kill = (): unknown => undefined;
  try {
    try {
      const child = spawn(PROGRAM, [], {
        argv0: "op",
        cwd: "/",
        env: {},
        detached: true,
        stdio: ["ignore", "ignore", "ignore", theirs],
      });
      kill = () => child.kill("SIGKILL");
      child.on("error", () => {}); // shows as a helper that does not answer
    } finally {
      closeSync(theirs);
    }
    void helper.send({
      ...pamItems(task.user, caller),
      hash: task.hash && toBuffer(task.hash),
      accountOnly: task.accountOnly ?? false,
    });
    for (let hasAnswered = false; ; ) {
      const arrived = await helper.receive({ seconds: LIMITS.promptSeconds });
      const parsed = v.safeParse(Message, arrived.kind === "frame" ? decodeBody(arrived.body) : undefined);
      // The helper ends at an answer that can be no password, and the caller can kill it. Either way the guess counts.
      if (!parsed.success)
        return { kind: "failed", stage: hasAnswered ? "password" : "account", why: "PAM gave no answer" };
      const { kind, text, flag } = parsed.output;
      if (kind === "password" || kind === "account")
        return flag ? { kind: "passed" } : { kind: "failed", stage: kind, why: text };
      if (kind === "notice") peer.tell(text);
      else {
        const answer = await peer.ask(text, flag);
        if (!answer) return { kind: "unanswered" };
        hasAnswered = true;
        await helper.send({ text: answer });
        answer.fill(0);
      }
    }
  } finally {
    helper.close();
    setTimeout(kill, 1000).unref(); // a moment for the modules to clean up
  }
}
