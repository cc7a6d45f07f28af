// One `opd-sudo` call: read the flags, find the op call that the command line stands for, and go on as op does.

import { ROOT } from "../../../../policy/ids.ts";
import { type Refusal, refusal } from "../../../../policy/refusal.ts";
import { type Bytes, bytesOf, NO_BYTES } from "../../../../policy/text/bytes.ts";
import { excerpt } from "../../../../policy/text/decode.ts";
import { printable, quoted } from "../../../../policy/text/printable.ts";
import type { Request } from "../../../wire/requests.ts";
import { type Caller, hasAccount } from "../../host/caller/caller.ts";
import type { AccountCheck } from "../../services/auth/account-check.ts";
import type { Proof } from "../../services/auth/challenge.ts";
import { chosenUser } from "../op/choice.ts";
import type { Asker } from "../op/decision.ts";
import { rulesOpenTo } from "../op/list.ts";
import { askForPassword, forgetPassword, passwordMet } from "../op/password.ts";
import { askerOf, judgeGranted, type OpServices, withFields } from "../op/pipeline.ts";
import { checkProgramFile, isProgramGuarded } from "../op/program-file.ts";
import { realPath, searchHost } from "../op/search.ts";
import type { Verdict } from "../verdict.ts";
import { readInvocation } from "./invocation.ts";
import { listingOf } from "./listing.ts";
import { type Found, lookUp } from "./look-up.ts";
import { asSudoAsks, type SudoCall } from "./password.ts";
import { wantedBy } from "./wanted.ts";

interface SudoServices extends OpServices {
  readonly accountCheck: AccountCheck;
}

const ROOTS_NAME = bytesOf("root");
const NOT_FOUND = 127;
const LONGEST_SHOWN = 200;

export async function judgeSudo(
  services: SudoServices,
  caller: Caller,
  { name, isForked, args, env }: Request & { kind: "sudo" },
): Promise<Verdict> {
  const invocation = readInvocation(name, args);
  if (invocation.kind === "refused") return invocation;
  const { mode, given } = invocation;
  // These three flags are the client's to act on.
  if (mode === "help" || mode === "version") return { kind: "result", value: `--${mode}` };
  if (given.has("background") && !isForked) return { kind: "result", value: "--background" };
  if (!hasAccount(caller)) return refusal(`uid ${caller.uid} has no account`);

  if (mode === "reset-timestamp" || mode === "remove-timestamp") {
    await forgetPassword(services, caller);
    if (mode === "remove-timestamp") services.remembered.revoke(caller.user.name);
    return { kind: "print", text: "", event: "logged-out" };
  }
  const call = { ...invocation, caller, env, isOneOff: given.has("reset-timestamp") };
  if (mode === "validate") return judgeValidation(services, call);
  return mode === "list" ? judgeListing(services, call) : judgeCommand(services, call);
}

async function judgeCommand(services: SudoServices, call: SudoCall, proof?: Proof): Promise<Verdict> {
  const found = await find(services, call, await askerOf(services, call.caller));
  // Not the whole command line, since the values of variables may be secrets.
  if ("reason" in found) return { ...found, fields: { target: call.given.get("user"), args: call.operands } };
  const { asked, decision } = found;
  const logged = (verdict: Verdict): Verdict => withFields(verdict, asked, decision.rule);
  // sudo has one status for every failure.
  if (decision.kind === "refused") return logged(refusal(decision.reason, decision.cause));
  // For an edit, which may have to ask again before it saves.
  const answers = call.given.has("non-interactive") ? "none" : call.given.has("stdin") ? "stdin" : "terminal";
  const { caller, isOneOff } = call;
  const verdict = await judgeGranted(services, caller, decision, { ...asked, answers, proof, isOneOff });
  if (verdict.kind !== "authenticate") return logged(verdict);
  const { rule, target } = decision;
  const asking = asSudoAsks(call, rule, target.user?.name ?? bytesOf(`#${target.uid}`));
  return logged(askForPassword(services, caller, rule, asking, (given) => judgeCommand(services, call, given)));
}

async function find({ accounts, policy }: SudoServices, call: SudoCall, asker: Asker): Promise<Found | Refusal> {
  const folder = call.caller.process.workingFolder;
  const wanted = await wantedBy(accounts, call, { user: asker.user, folder, env: call.env });
  if (wanted.kind === "refused") return wanted;
  const current = await policy.current();
  const found = await lookUp(accounts, current, asker, wanted);
  if (found) return found;

  // Nothing here depends on an entry or a file.
  const { kind, words, wishes } = wanted;
  const line = (kind === "edit" ? ["sudoedit", ...words.slice(1)] : wishes.login ? ["-i", ...words] : words).join(" ");
  const shown = printable(line.slice(0, LONGEST_SHOWN) as Bytes) + (line.length > LONGEST_SHOWN ? "..." : "");
  const target = [wishes.user ?? ROOTS_NAME, wishes.group ?? []].flat().join(":").slice(0, LONGEST_SHOWN) as Bytes;
  const mend = current.isBeingWritten ? "the policy is being written, so try again" : "-l lists what you may run";
  return refusal(
    `Sorry, user ${quoted(asker.user.name)} is not allowed to execute '${shown}' as ${quoted(target)} ` +
      `on ${printable(accounts.host())}; ${mend}`,
    "no entry that is open to them makes this command for this target",
  );
}

/** -v: gives the password now, for the entry that would be the first to ask for it again, or starts its time again. */
async function judgeValidation(services: SudoServices, call: SudoCall, proof?: Proof): Promise<Verdict> {
  const { caller, given, isOneOff } = call;
  const open = await rulesOpenTo(services.accounts, caller.user, await services.policy.current());
  if (open.length === 0 && caller.uid !== ROOT)
    return refusal(
      `Sorry, user ${quoted(caller.user.name)} may not run sudo on ${printable(services.accounts.host())}.`,
    );
  const [rule] = open
    .filter(({ password }) => password?.kind === "callers")
    .sort((a, b) => (a.rememberSeconds || Number.MAX_VALUE) - (b.rememberSeconds || Number.MAX_VALUE));
  if (rule && !(await passwordMet(services, caller, rule, { proof, isOneOff }))) {
    const asking = asSudoAsks(call, rule, given.get("user") ?? ROOTS_NAME);
    return askForPassword(services, caller, rule, asking, (again) => judgeValidation(services, call, again));
  }
  if (proof) return { kind: "print", text: "", event: "logged-in" };
  const renewals: (() => void)[] = [];
  for (const seconds of new Set(isOneOff ? [] : open.map(({ rememberSeconds }) => rememberSeconds))) {
    const renew = seconds && (await services.remembered.toRenew(caller, seconds));
    if (renew) renewals.push(renew);
  }
  function renewAll(): void {
    for (const renew of renewals) renew();
  }
  return { kind: "print", text: "", onceLogged: renewals.length > 0 ? renewAll : undefined };
}

async function judgeListing(services: SudoServices, call: SudoCall): Promise<Verdict> {
  const { accounts } = services;
  const asker = await subjectOf(services, call);
  if ("reason" in asker) return asker;
  if (call.operands.length === 0) {
    const rules = await rulesOpenTo(accounts, asker.user, await services.policy.current());
    const text = listingOf(asker.user.name, accounts.host(), rules);
    return { kind: "print", text, status: rules.length === 0 && asker.uid === call.caller.uid ? 1 : 0 };
  }
  const found = await find(services, call, asker);
  const silentNo = { kind: "print", text: "", status: 1 } as const;
  if ("reason" in found) return silentNo;
  if (found.decision.kind === "refused")
    return found.decision.status === NOT_FOUND ? refusal(found.decision.reason) : silentNo;
  const { rule, argv, target, folder } = found.decision;
  const [program = NO_BYTES, ...args] = argv;
  const isEdit = rule.command[0]?.kind === "edit";
  const path = program.startsWith("/") ? program : (`${folder ?? asker.workingFolder}/${program}` as Bytes);
  // No password has been given, so a path of the caller's choice tells them only what they could find out themselves.
  const isGuarded = isProgramGuarded(rule);
  if (!isEdit && rule.chroot === undefined) {
    const looker = isGuarded ? call.caller : target;
    const real = await realPath(path, looker);
    if (!real || !(await searchHost([real], "program", looker)))
      return refusal(`${excerpt(program)}: command not found`);
  }
  const file = isGuarded ? undefined : await checkProgramFile(accounts, found.decision);
  if (file && "reason" in file) return file;
  return { kind: "print", text: `${printable([isEdit ? "sudoedit" : program, ...args].join(" ") as Bytes)}\n` };
}

/** Whom -l is about. Another user is taken as after a plain login. */
async function subjectOf(services: SudoServices, { caller, given }: SudoCall): Promise<Asker | Refusal> {
  const own = await askerOf(services, caller);
  const name = given.get("other-user");
  if (name === undefined || name === caller.user.name) return own;
  if (caller.uid !== ROOT) return refusal("only root may ask about another user with -U");
  const user = await chosenUser(services.accounts, name);
  if (!user) return refusal(`unknown user ${excerpt(name)}`);
  const groups = await services.accounts.loginGids(user);
  const objection = await services.accountCheck.objectionTo(caller, user);
  return objection ?? { ...own, user, uid: user.uid, gid: user.gid, groups, confinement: undefined };
}
