import { type Refusal, refusal } from "../../../policy/refusal.ts";
import { messageOf } from "../../system/errors.ts";
import { whenNeeded } from "../../system/when-needed.ts";
import type { Reply } from "../../wire/protocol.ts";
import type { Caller } from "../host/caller/caller.ts";
import type { Verdict } from "../requests/verdict.ts";
import { guessInTurn } from "../services/auth/password.ts";
import type { Call } from "../services/call.ts";
import { forward } from "../services/directory-link/forward.ts";
import { UNLOGGED } from "../services/log/call-record.ts";
import { authenticate } from "./authenticate.ts";
import type { Daemon } from "./daemon.ts";

const review = whenNeeded("reviews", () => import("../requests/op/review.ts"));

/** One connection, and what is known about it so far. */
export interface Session extends Call {
  readonly daemon: Daemon;
  caller?: Caller;
}

/** Logs a verdict and carries it out. Gives the last reply, unless a launcher or the directory has the last word. */
export async function act(call: Session, verdict: Verdict): Promise<Reply | undefined> {
  if (verdict.kind === "authenticate") {
    const { caller } = call;
    if (!caller) return act(call, refusal("the caller is unknown"));
    return act(call, await authenticate({ ...call, caller }, verdict).catch(failure));
  }
  if (verdict.kind === "converse") return act(call, await verdict.run(call).catch(failure));
  const outcome = await carryOut(call, verdict).catch(failure);
  if (outcome?.kind !== "refused") return outcome;
  await call.record.refused(outcome, verdict.fields);
  return done(outcome.status ?? 1, "", `${call.record.alias ?? call.record.tag}: ${outcome.reason}\n`);
}

/** Whatever goes wrong refuses. */
export function failure(error: unknown): Refusal {
  return refusal(messageOf(error));
}

async function carryOut(
  call: Session,
  verdict: Exclude<Verdict, { kind: "authenticate" | "converse" }>,
): Promise<Reply | Refusal | undefined> {
  const { ticket, record } = call;
  switch (verdict.kind) {
    case "refused":
      return verdict;
    case "result":
      if (verdict.fields && !(await record.answered(verdict.event, verdict.fields)) && verdict.onceLogged)
        return UNLOGGED;
      verdict.onceLogged?.();
      return { kind: "result", value: verdict.value };
    case "print": {
      const tooMuch = ticket.charge(verdict.text.length);
      if (tooMuch) return tooMuch;
      if (!(await record.answered(verdict.event, verdict.fields)) && verdict.onceLogged) return UNLOGGED;
      verdict.onceLogged?.();
      return done(verdict.status ?? 0, verdict.text, "");
    }
    case "forward":
      return verdict.isGuess
        ? guessInTurn(call, verdict.errand.actor.name, () => runErrand(call, verdict, true))
        : runErrand(call, verdict, false);
    case "perform":
      record.isSilent = verdict.isSilent;
      if (!(await record.allowed(verdict.fields))) return UNLOGGED;
      verdict.onceLogged?.();
      return verdict.perform(call);
    case "run":
      return run(call, verdict);
  }
}

function runErrand(
  { daemon, channel, ticket, record }: Session,
  { errand, findActor }: Verdict & { kind: "forward" },
  hasPaused: boolean,
): Promise<Refusal | undefined> {
  return ticket.inDirectoryTurn(async (hasWaited) => {
    const actor = hasWaited || hasPaused ? await findActor() : errand.actor;
    if ("reason" in actor) return actor;
    record.noteActor(actor);
    return forward(daemon, { ...errand, actor }, channel, record, async (user) =>
      (await review()).entriesFor(daemon, user),
    );
  });
}

async function run(
  call: Session,
  { plan, notice = "", fields, onceLogged, isSilent = false, beforeLaunch }: Verdict & { kind: "run" },
): Promise<Refusal | undefined> {
  const endCommand = call.ticket.startCommand();
  if (typeof endCommand !== "function") return endCommand;
  let ended: Promise<void> = Promise.resolve();
  call.record.isSilent = isSilent;
  try {
    if (!(await call.record.allowed(fields))) return UNLOGGED;
    onceLogged?.();
    const tooMany = beforeLaunch && (await call.ticket.whileAuthenticating(() => beforeLaunch(call)));
    if (tooMany) return tooMany;
    // The grant goes first, so that it cannot be overtaken by a message from the launcher.
    void call.channel.send({
      kind: "granted",
      notice,
      linkKeyring: plan.keepsKeyring,
      passDescriptors: plan.mirrorsCaller,
    } satisfies Reply);
    ({ ended } = await call.daemon.launchers.launch(plan, call.channel, call.record));
    return undefined;
  } finally {
    void ended.finally(endCommand);
  }
}

function done(status: number, stdout: string, stderr: string): Reply {
  return { kind: "done", status, stdout: Buffer.from(stdout), stderr: Buffer.from(stderr) };
}
