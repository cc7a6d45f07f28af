import { closeSync } from "node:fs";
import { native } from "../../../native/addon.ts";
import type { Uid } from "../../../policy/ids.ts";
import { refusal } from "../../../policy/refusal.ts";
import { LIMITS } from "../../system/limits.ts";
import { within } from "../../system/within.ts";
import { readRequest } from "../../wire/requests.ts";
import { Channel, type Frame } from "../connection/channel.ts";
import { setDeadline } from "../connection/deadlines.ts";
import { Ticket } from "../connection/shares.ts";
import { identify } from "../host/caller/caller.ts";
import { judgeLogin } from "../requests/pag/new-pag.ts";
import type { Verdict } from "../requests/verdict.ts";
import type { OwnAccountCheck } from "../services/auth/account-check.ts";
import { CallRecord } from "../services/log/call-record.ts";
import { act, failure, type Session } from "./act.ts";
import type { Daemon } from "./daemon.ts";
import { route } from "./route.ts";

/** One connection, from its first byte until it is answered or a launcher has it. */
export async function serveConnection(daemon: Daemon, fd: number): Promise<void> {
  const channel = new Channel(fd);
  const peer = native.peer(fd);
  if (typeof peer === "number") return channel.closeAside();
  const ticket = new Ticket(peer.uid as Uid);
  const record = new CallRecord(daemon.log, peer);
  const call: Session = { daemon, channel, ticket, record, stopping: daemon.stopping };
  let deciding: Promise<Verdict> | undefined;
  let isOver = false;

  async function decide({ body }: Frame): Promise<Verdict> {
    if (isOver) return TOO_SLOW;
    const request = readRequest(body);
    if (request.kind === "refused") return request;
    record.noteRequest(request);
    if (request.kind === "login") return judgeLogin(daemon, record.peer, request.args);
    let check: OwnAccountCheck | undefined;
    const caller = await identify(daemon.users, channel, record.peer, () => {
      if ("args" in request) check = daemon.accountCheck.begin();
    });
    if (caller.kind === "refused") return caller;
    call.caller = caller;
    record.noteCaller(caller);
    return route(daemon, caller, request, check);
  }

  try {
    const arrived = await ticket.receiveRequest(channel);
    if (arrived.kind === "end") return;
    deciding =
      arrived.kind === "frame" ? ticket.inTurn(() => decide(arrived)).catch(failure) : Promise.resolve(arrived);
    const verdict = await within(LIMITS.decisionSeconds, deciding, TOO_SLOW, setDeadline);
    isOver = true;
    const reply = await act(call, verdict);
    if (reply) await within(LIMITS.decisionSeconds, channel.send(reply), false, setDeadline);
  } finally {
    // A look-up that outlived its time may still use these descriptors, and still counts against its user.
    await deciding;
    if (call.caller) closeSync(call.caller.folder);
    await channel.closeAside();
    ticket.release();
  }
}

const TOO_SLOW = refusal(`no decision within ${LIMITS.decisionSeconds} seconds; the name service may be down`);
