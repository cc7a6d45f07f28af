// One `op` call, in the order that things happen: read the policy, decide, check the program's file, ask for a
// password, make the plan. The session then logs it and hands it to a launcher.

import { ROOT } from "../../../../policy/ids.ts";
import type { Rule } from "../../../../policy/op/rule.ts";
import { nameIn, readWishes, standIns, type Wishes, withoutSetValues } from "../../../../policy/op/wishes.ts";
import { type Refusal, refusal, wrongUsage } from "../../../../policy/refusal.ts";
import { type Bytes, bytesOf, NO_BYTES } from "../../../../policy/text/bytes.ts";
import { excerpt } from "../../../../policy/text/decode.ts";
import { extended } from "../../../system/extended.ts";
import { whenNeeded } from "../../../system/when-needed.ts";
import type { Saving } from "../../../wire/requests.ts";
import type { Accounts } from "../../host/accounts/accounts.ts";
import { type Caller, hasAccount, type Member } from "../../host/caller/caller.ts";
import { extraConfinement } from "../../host/caller/confinement.ts";
import type { ProcessFacts } from "../../host/caller/process.ts";
import type { PolicyFiles } from "../../host/policy-files.ts";
import type { Answers, Proof } from "../../services/auth/challenge.ts";
import { pamSessionFor } from "../../services/launch/pam-session.ts";
import type { CommandRequest } from "../../services/launch/plan.ts";
import { inheritedFrom, type Plan } from "../../services/launch/plan.ts";
import type { Limit } from "../../services/launch/resource-limits.ts";
import type { Fields } from "../../services/log/record.ts";
import type { EditServices } from "../edit/pipeline.ts";
import type { Verdict } from "../verdict.ts";
import { completions } from "./complete.ts";
import { type Asked, type Asker, type Decision, decide, type Grant } from "./decision.ts";
import { ambiguousWord, readInvocation } from "./invocation.ts";
import { listingJson, listingText, rulesOpenTo } from "./list.ts";
import { askForPassword, type Credentials, forgetPassword, type PasswordServices, passwordMet } from "./password.ts";
import { checkProgramFile, isProgramGuarded } from "./program-file.ts";

export interface OpServices extends PasswordServices, EditServices {
  readonly policy: PolicyFiles;
  readonly accounts: Accounts;
  readonly self: ProcessFacts;
  readonly cleanLimits: readonly Limit[];
}

export interface Attempt extends Asked, Credentials {
  readonly answers: Answers;
  readonly saving?: Saving;
}

const explanations = whenNeeded("--dry-run", () => import("./explanation.ts"));
const editing = whenNeeded("EDIT", () => import("../edit/pipeline.ts"));
const xCookies = whenNeeded("X cookies", () => import("./xauth.ts"));

export async function judgeOp(services: OpServices, caller: Caller, { args, env }: CommandRequest): Promise<Verdict> {
  const call = readInvocation(args, await namesEntry(services, caller, ambiguousWord(args)));
  // Also where -k is a mnemonic.
  if (args.length === 1 && args[0] === "-k" && hasAccount(caller)) await forgetPassword(services, caller);
  if (call.kind === "refused") return call;
  if (call.kind === "run") return judgeRun(services, caller, { env, ...call });
  if (call.kind === "forget") return { kind: "print", text: "", event: "logged-out", fields: { args } };
  if (call.kind === "dry run") {
    return ifAdmitted(services, caller, { ...call, env }, async (_, decision) => {
      const { explain, explanationText } = await explanations();
      const explained = await explain(services.accounts, decision, { ...call, env }, caller.uid === ROOT);
      const text = call.asJson ? `${JSON.stringify(explained, null, 2)}\n` : explanationText(explained);
      return { kind: "print", text, status: explained.allowed ? 0 : 1 };
    });
  }
  const rules = await rulesOpenTo(services.accounts, caller.user, await services.policy.current());
  if (call.kind === "complete") return { kind: "print", text: completions(rules, call.words) };
  return { kind: "print", text: call.asJson ? listingJson(rules) : listingText(rules) };
}

/** The same decision, for a program that only asks. The verdict goes to `whetherAllowed`, and is never carried out. */
export async function judgeTrial(
  services: OpServices,
  caller: Caller,
  [mnemonic = NO_BYTES, ...args]: readonly Bytes[],
  options: readonly Bytes[] = [],
): Promise<Verdict> {
  const read = readWishes(options);
  if ("reason" in read) return read;
  if (read.operands.length > 0) return wrongUsage("the options hold a word that is not one");
  return judgeRun(services, caller, {
    mnemonic,
    args,
    wishes: read.wishes,
    env: standIns(read.wishes),
    answers: "stdin",
  });
}

export function whetherAllowed(verdict: Verdict, [mnemonic = NO_BYTES, ...args]: readonly Bytes[]): Verdict {
  const allowed = verdict.kind === "authenticate" ? { allowed: true, needsPassword: true } : { allowed: true };
  return {
    kind: "result",
    value: verdict.kind === "refused" ? { allowed: false, reason: verdict.reason } : allowed,
    fields: { mnemonic, args },
  };
}

/** A mnemonic that looks like an option still runs for those whom it admits. To all others the word is the option. */
async function namesEntry(services: OpServices, caller: Caller, word: Bytes | undefined): Promise<boolean> {
  if (word === undefined) return false;
  const rule = (await services.policy.current()).rules.get(word);
  if (!rule) return false;
  // A look-up that fails must not show that the entry exists.
  const open = await rulesOpenTo(services.accounts, caller.user, { rules: new Map([[word, rule]]) }).catch(() => []);
  return open.length > 0;
}

export function judgeRun(services: OpServices, who: Caller, attempt: Attempt): Promise<Verdict> {
  return ifAdmitted(services, who, attempt, async (caller, decision) =>
    decision.kind === "granted" ? judgeGranted(services, caller, decision, attempt) : decision,
  );
}

/** Decides, and goes on only for a caller who may know of the entry. */
async function ifAdmitted(
  services: OpServices,
  caller: Caller,
  asked: Asked,
  next: (caller: Member, decision: Exclude<Decision, { kind: "stranger" }>) => Promise<Verdict>,
): Promise<Verdict> {
  const { mnemonic, args } = asked;
  if (!hasAccount(caller)) return { ...refusal(`uid ${caller.uid} has no account`), fields: { mnemonic, args } };
  const asker = await askerOf(services, caller);
  const policy = await services.policy.current();
  const decision = await decide(services.accounts, policy, asker, asked);
  const verdict: Verdict =
    decision.kind === "stranger"
      ? { ...turnAway(mnemonic, policy.isBeingWritten), cause: decision.cause }
      : await next(caller, decision);
  // After an unknown option, the other options have been taken for arguments.
  const isMalformed = decision.kind === "stranger" && mnemonic.startsWith("-");
  return withFields(verdict, isMalformed ? { ...asked, args: withoutSetValues(args) } : asked, decision.rule);
}

export async function askerOf(services: OpServices, caller: Member): Promise<Asker> {
  const { user, uid, gid, process } = caller;
  // Without the PAG, or a daemon started under `gid=` would carry the caller's tokens.
  const groups = await services.pags.without(caller.groups);
  const confinement = extraConfinement(process.confinement, services.self.confinement);
  return { user, uid, gid, groups, confinement, workingFolder: process.workingFolder };
}

/** Adds what the audit record says of the call. */
export function withFields(verdict: Verdict, { mnemonic, args, wishes }: Asked, entry: Rule | undefined): Verdict {
  const rule = entry && bytesOf(`${entry.place.file}:${entry.place.line}`);
  return extended(verdict, { fields: extended(extended(fieldsOf(wishes), verdict.fields), { rule, mnemonic, args }) });
}

/** The values of variables may be secrets, and are left out. A grant replaces `target` with the account's name. */
function fieldsOf({ user, group, preserve, set, login }: Wishes = {}): Fields {
  const preserved = preserve === "all" ? bytesOf("*") : preserve;
  return { target: user, group, preserved, set: set?.map(nameIn), login: login ? bytesOf("yes") : undefined };
}

/** The same words whether or not the mnemonic exists. */
function turnAway(mnemonic: Bytes, isBeingWritten: boolean): Refusal {
  if (mnemonic === "-k") return wrongUsage("-k goes alone; see op --help");
  if (/^-(?!-?$)/.test(mnemonic)) return wrongUsage(`unknown option ${excerpt(mnemonic)}; see op --help`);
  const mend = isBeingWritten ? "the policy is being written, so try again" : "op -l lists what you may run";
  return refusal(`${excerpt(mnemonic)} is not an operation that you may run; ${mend}`);
}

export async function judgeGranted(
  services: OpServices,
  caller: Member,
  grant: Grant,
  attempt: Attempt,
): Promise<Verdict> {
  const { rule, argv, target } = grant;
  const judgeAgain = (proof?: Proof): Promise<Verdict> => judgeRun(services, caller, { ...attempt, proof });
  if (attempt.saving || rule.command[0]?.kind === "edit") {
    const authentication = await passwordMet(services, caller, rule, attempt);
    const verdict = await (await editing()).judgeEdit(services, { ...attempt, ...grant, caller, authentication });
    return verdict ?? askForPassword(services, caller, rule, attempt, judgeAgain);
  }
  const session = rule.opensSession ? await pamSessionFor(target.user?.name, caller.user.name) : undefined;
  if (session && "reason" in session) return session;
  const authentication = await passwordMet(services, caller, rule, attempt);
  const mayLook = authentication || !isProgramGuarded(rule);
  const programFile = mayLook ? await checkProgramFile(services.accounts, grant) : undefined;
  if (programFile && "reason" in programFile) return programFile;
  if (!authentication) return askForPassword(services, caller, rule, attempt, judgeAgain);

  const cookie = rule.xauth && (await (await xCookies()).cookieFor(services.accounts, grant, caller.user, attempt.env));
  const plan: Plan = {
    argv,
    ...inheritedFrom(caller, services.self),
    calledAs: grant.calledAs,
    environment: cookie
      ? [...grant.environment.filter((variable) => !/^(DISPLAY|XAUTHORITY)=/.test(variable)), ...cookie.variables]
      : grant.environment,
    target,
    root: rule.chroot,
    folder: grant.folder,
    umask: rule.umask.kind === "mask" ? rule.umask.mask : caller.process.umask,
    limits: services.cleanLimits,
    mirrorsCaller: false,
    keepsKeyring: false,
    timeoutSeconds: rule.timeoutSeconds,
    programFile,
    session,
  };
  const auth = authentication.by === "none" ? undefined : bytesOf(authentication.by);
  return {
    kind: "run",
    plan,
    beforeLaunch: cookie?.forward,
    isSilent: !rule.isLogged,
    onceLogged: authentication.onceLogged,
    fields: { target: target.user?.name ?? target.uid, command: argv[0], auth },
  };
}
