import { closeSync } from "node:fs";
import { native } from "../../native/addon.ts";
import type { Uid } from "../../policy/ids.ts";
import { type Refusal, refusal } from "../../policy/refusal.ts";
import { CallRecord } from "../audit/call-record.ts";
import { type Caller, identify } from "../caller/caller.ts";
import type { Daemon } from "../daemon.ts";
import { messageOf } from "../errors.ts";
import type { Plan } from "../launch/plan.ts";
import { LIMITS } from "../limits.ts";
import type { Reply } from "../wire/protocol.ts";
import { Channel, type Frame } from "./channel.ts";
import { readRequest } from "./requests.ts";
import { route } from "./route.ts";
import { Ticket } from "./shares.ts";
import type { Verdict } from "./verdict.ts";

/** One connection, from its first byte until it is answered or a launcher has it. */
export async function serveConnection(daemon: Daemon, fd: number): Promise<void> {
  const channel = new Channel(fd);
  const peer = native.peer(fd);
  if (typeof peer === "number") return channel.closeAside();
  const ticket = new Ticket(peer.uid as Uid);
  const record = new CallRecord(daemon.log, peer);
  let caller: Caller | undefined;
  let deciding: Promise<unknown> | undefined;
  let isOver = false;

  async function decide({ body }: Frame): Promise<Verdict> {
    if (isOver) return TOO_SLOW;
    const request = readRequest(body);
    if (request.kind === "refused") return request;
    record.noteRequest(request);
    const identified = await identify(channel, record.peer);
    if (identified.kind === "refused") return identified;
    caller = identified;
    record.noteCaller(caller);
    return route(daemon, caller, request);
  }

  async function run(plan: Plan, verdict: Verdict, { folder }: Caller): Promise<Refusal | undefined> {
    const endCommand = ticket.startCommand();
    if (typeof endCommand !== "function") return endCommand;
    const launched = (await record.allowed(verdict.fields))
      ? await daemon.launchers.launch(plan, channel, folder, record).catch(failure)
      : refusal("the call cannot be logged, so it was not run; tell the administrator");
    if (launched.kind === "running") void launched.ended.finally(endCommand);
    else endCommand();
    return launched.kind === "refused" ? launched : undefined;
  }

  async function act(verdict: Verdict): Promise<Reply | undefined> {
    if (verdict.kind === "result") return { kind: "result", value: verdict.value };
    if (verdict.kind === "print") {
      const tooMuch = ticket.charge(verdict.text.length);
      if (tooMuch) return act(tooMuch);
      await record.listed(verdict.fields);
      return done(0, verdict.text, "");
    }
    const refused = verdict.kind === "refused" ? verdict : caller && (await run(verdict.plan, verdict, caller));
    if (!refused) return undefined;
    await record.refused(refused, verdict.fields);
    return done(refused.status ?? 1, "", `${record.tag}: ${refused.reason}\n`);
  }

  try {
    const arrived = await ticket.receiveRequest(channel);
    if (arrived.kind === "end") return;
    const decision = arrived.kind === "frame" ? ticket.inTurn(() => decide(arrived)).catch(failure) : undefined;
    deciding = decision;
    const reply = await act(decision ? await within(LIMITS.decisionSeconds, decision, TOO_SLOW) : (arrived as Refusal));
    if (reply) await within(LIMITS.decisionSeconds, channel.send(reply), false);
  } finally {
    isOver = true;
    // A look-up that outlived its time may still use these descriptors, and still counts against its user.
    await deciding;
    if (caller) closeSync(caller.folder);
    await channel.closeAside();
    ticket.release();
  }
}

const TOO_SLOW = refusal(`no decision within ${LIMITS.decisionSeconds} seconds; the name service may be down`);

/** Whatever goes wrong on the way to a decision refuses. */
function failure(error: unknown): Refusal {
  return refusal(messageOf(error));
}

function done(status: number, stdout: string, stderr: string): Reply {
  return { kind: "done", status, stdout: Buffer.from(stdout), stderr: Buffer.from(stderr) };
}

function within<T>(seconds: number, work: Promise<T>, otherwise: T): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(resolve, seconds * 1000, otherwise);
    work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}
