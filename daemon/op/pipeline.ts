// One `op` call, in the order that things happen: read the policy, admit the caller, check the arguments, resolve the
// target, ask for a password, make the plan. The session then logs it and hands it to a launcher.

import { type Bytes, bytesOf, NO_BYTES } from "../../policy/bytes.ts";
import { extraConfinement } from "../../policy/confinement.ts";
import type { User } from "../../policy/identity.ts";
import { admit } from "../../policy/op/admission.ts";
import { environmentFor } from "../../policy/op/environment.ts";
import type { Rule } from "../../policy/op/rule.ts";
import { type Refusal, refusal } from "../../policy/refusal.ts";
import { excerpt } from "../../policy/text.ts";
import { type Answers, type Proof, passwordChallenge } from "../auth/challenge.ts";
import { type Caller, hasAccount, type Member } from "../caller/caller.ts";
import type { Daemon } from "../daemon.ts";
import { messageOf } from "../errors.ts";
import { inheritedFrom, type Plan } from "../launch/plan.ts";
import type { CommandRequest, Verdict } from "../server/verdict.ts";
import { completions } from "./complete.ts";
import { readInvocation } from "./invocation.ts";
import { listingJson, listingText, rulesOpenTo } from "./list.ts";
import { checkArguments } from "./match.ts";
import { personFor } from "./membership.ts";
import { passwordMet, tokenEarned } from "./password.ts";
import type { InstalledPolicy } from "./policy-files.ts";
import { targetOf } from "./target.ts";

export async function judgeOp(daemon: Daemon, caller: Caller, request: CommandRequest): Promise<Verdict> {
  const invocation = readInvocation(request.args);
  if (invocation.kind === "refused") return invocation;
  if (invocation.kind === "run") return judgeRun(daemon, caller, { ...invocation, env: request.env });
  const rules = await rulesOpenTo(daemon.groups, caller.user, await daemon.policy.current());
  if (invocation.kind === "complete") return { kind: "print", text: completions(rules, invocation.words) };
  return { kind: "print", text: invocation.asJson ? listingJson(rules) : listingText(rules) };
}

/** The same decision, with nothing run. */
export async function judgeWhetherAllowed(
  daemon: Daemon,
  caller: Caller,
  [mnemonic = NO_BYTES, ...args]: readonly Bytes[],
): Promise<Verdict> {
  const verdict = await judgeRun(daemon, caller, { mnemonic, args, env: [], answers: "stdin" });
  const value =
    verdict.kind === "refused"
      ? { allowed: false, reason: verdict.reason }
      : { allowed: true, ...(verdict.kind === "authenticate" ? { needsPassword: true } : {}) };
  return { kind: "result", value, fields: { mnemonic, args } };
}

interface Attempt extends CommandRequest {
  readonly mnemonic: Bytes;
  readonly answers: Answers;
  readonly proof?: Proof;
}

async function judgeRun(daemon: Daemon, caller: Caller, attempt: Attempt): Promise<Verdict> {
  const policy = await daemon.policy.current();
  const { mnemonic, args } = attempt;
  const rule = policy.rules.get(mnemonic);
  const fields = { rule: rule && bytesOf(`${rule.place.file}:${rule.place.line}`), mnemonic, args };
  const turnAway = (cause: string): Verdict => ({ ...strangersRefusal(mnemonic, policy, cause), fields });
  if (!hasAccount(caller)) return { ...refusal(`uid ${caller.uid} has no account`), fields };
  if (!rule) return turnAway("no working entry has this mnemonic");
  const objection = await objectionTo(daemon, caller.user, rule);
  if (objection) return turnAway(objection);

  const verdict = await judgeAdmitted(daemon, caller, rule, attempt);
  return { ...verdict, fields: { ...verdict.fields, ...fields } };
}

async function objectionTo({ groups }: Daemon, user: User, rule: Rule): Promise<string | undefined> {
  try {
    return admit(rule, await personFor(groups, user, [rule])).kind === "stranger"
      ? "not in its users or groups"
      : undefined;
  } catch (error) {
    return messageOf(error); // for the log only: a look-up that fails would show that the mnemonic exists
  }
}

/** The same words whether or not the mnemonic exists. */
function strangersRefusal(mnemonic: Bytes, policy: InstalledPolicy, cause: string): Refusal {
  const mend = policy.isBeingWritten ? "the policy is being written, so try again" : "op -l lists what you may run";
  return refusal(`${excerpt(mnemonic)} is not an operation that you may run; ${mend}`, cause);
}

async function judgeAdmitted(daemon: Daemon, caller: Member, rule: Rule, attempt: Attempt): Promise<Verdict> {
  const { args, env } = attempt;
  const confinement = extraConfinement(caller.process.confinement, daemon.self.confinement);
  if (confinement && !rule.allowConfined) {
    return refusal(`you are confined by ${confinement}, and the entry does not say confined=allow`);
  }
  const line = await checkArguments(rule, args);
  if (line.kind === "refused") return line;
  const target = await targetOf(daemon, rule, caller);
  if (target.kind === "refused") return target;
  const authentication = await passwordMet(daemon, caller, rule, attempt.proof);
  if (!authentication) return askForPassword(daemon, caller, rule, attempt);

  const plan: Plan = {
    ...inheritedFrom(caller, daemon.self),
    argv: line.argv,
    environment: environmentFor(rule, caller.user, caller, env),
    target,
    root: rule.chroot,
    directory: rule.dir ?? (rule.chroot === undefined ? undefined : bytesOf("/")),
    umask: rule.umask.kind === "mask" ? rule.umask.mask : caller.process.umask,
    limits: daemon.cleanLimits,
    mirrorsCaller: false,
    keepsKeyring: false,
  };
  const auth = authentication === "none" ? undefined : bytesOf(authentication);
  return { kind: "run", plan, fields: { target: target.user?.name ?? target.uid, command: line.argv[0], auth } };
}

function askForPassword(daemon: Daemon, caller: Member, { password }: Rule, attempt: Attempt): Verdict {
  const challenge = passwordChallenge(
    caller,
    attempt.answers,
    caller.user.name,
    password?.kind === "hash" ? password.hash : undefined,
  );
  if ("reason" in challenge) return challenge;
  async function next(proof: Proof): Promise<Verdict> {
    return {
      ...(await judgeRun(daemon, caller, { ...attempt, proof })),
      onceLogged: await tokenEarned(daemon, caller, proof),
    };
  }
  return { kind: "authenticate", challenge, next };
}
