// An `authenticate` verdict: wait for the terminal, get a proof, and decide again.

import { type Refusal, refusal } from "../../../policy/refusal.ts";
import { LIMITS } from "../../system/limits.ts";
import { whenNeeded } from "../../system/when-needed.ts";
import { within } from "../../system/within.ts";
import type { Caller } from "../host/caller/caller.ts";
import { terminalSessionOf } from "../host/caller/terminal-session.ts";
import type { Verdict } from "../requests/verdict.ts";
import { hasGone, whileClientStays } from "../services/auth/ask-client.ts";
import type { Challenge, Proof } from "../services/auth/challenge.ts";
import { provePassword } from "../services/auth/password.ts";
import { joinLine, type Turn } from "../services/auth/prompt-turns.ts";
import { isStillProven } from "../services/auth/still-proven.ts";
import type { Call } from "../services/call.ts";
import type { Daemon } from "./daemon.ts";

type Demand = Verdict & { kind: "authenticate" };
type Asking = Call & { readonly daemon: Daemon; readonly caller: Caller };

const kerberos = whenNeeded("Kerberos", () => import("../services/auth/kerberos.ts"));
const CHANGED = refusal("your account has just changed; try again");

export async function authenticate(call: Asking, demand: Demand): Promise<Verdict> {
  const { challenge, fields } = demand;
  const usesTerminal = challenge.method === "password" && challenge.answers === "terminal";
  const here = usesTerminal ? await terminalSessionOf(call.caller) : undefined;
  const turn = here && joinLine(here.job);
  const proof = await proveInTurn(call, demand, turn).finally(turn?.end);
  if (proof?.kind === "refused") return { ...proof, fields };
  // A command that started now could read the next password, or save the terminal's modes while echo is off.
  const behind = turn?.behind();
  if (behind && !(await outwait(call, within(LIMITS.promptSeconds, behind, undefined))))
    return { ...hasGone(call), fields };
  return decideAgain(call, demand, proof);
}

/** Undefined if, after the wait, no proof is needed. */
async function proveInTurn(call: Asking, demand: Demand, turn?: Turn): Promise<Proof | Refusal | undefined> {
  if (turn?.ahead) {
    if (!(await outwait(call, turn.ahead))) return hasGone(call);
    if ((await decideAgain(call, demand)).kind !== "authenticate") return undefined;
  }
  const proof = await prove(call, demand.challenge);
  if (proof.kind === "proof" && demand.withoutProof && turn?.behind()) {
    // What the password earns may spare those behind their prompts, so it is not kept until the command starts.
    const { onceLogged, fields, kind } = await decideAgain(call, demand, proof);
    if ((kind === "run" || kind === "perform") && onceLogged && (await call.record.answered("logged-in", fields)))
      onceLogged();
  }
  return proof;
}

async function prove(call: Asking, challenge: Challenge): Promise<Proof | Refusal> {
  const { daemon, caller, ticket } = call;
  const proof = await ticket.whileAuthenticating(async () =>
    challenge.method === "password"
      ? provePassword(daemon.settings, call, caller, challenge)
      : (await kerberos()).proveTicket(daemon, call, caller),
  );
  if (proof.kind === "refused") return proof;
  const [account] = await ticket.inTurn(() => daemon.users.find([proof.user]));
  return { ...proof, account };
}

function decideAgain({ daemon, caller, ticket }: Asking, demand: Demand, proof?: Proof): Promise<Verdict> {
  const { next, withoutProof, fields } = demand;
  return ticket.inTurn(async () => {
    // Either account may have changed during the wait for a person.
    const [own, proven] = await daemon.users.find(proof ? [caller.uid, proof.user] : [caller.uid]);
    if (own?.name !== caller.user?.name) return { ...CHANGED, fields };
    const objection = await daemon.accountCheck.objectionTo(caller, own, proven);
    if (objection) return { ...objection, fields };
    if (proof?.account && !isStillProven(proof.account, proven)) return { ...CHANGED, fields };
    return proof ? next(proof) : (withoutProof?.() ?? demand);
  });
}

/** False if the client went first. */
async function outwait(call: Call, others: Promise<void>): Promise<boolean> {
  const over = others.then(() => true);
  return (await whileClientStays(call, over)) ?? false;
}
