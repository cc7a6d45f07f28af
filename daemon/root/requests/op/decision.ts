// The decision: admit the caller, check the arguments, resolve the target. The daemon, `opd explain`, `op --dry-run` and
// a policy's tests all come here. It has no effects.

import type { Identity } from "../../../../policy/identity.ts";
import { type Admission, admit } from "../../../../policy/op/admission.ts";
import { environmentFor, variableIn } from "../../../../policy/op/environment.ts";
import type { Policy } from "../../../../policy/op/policy.ts";
import type { Rule } from "../../../../policy/op/rule.ts";
import { flawIn, type Wishes } from "../../../../policy/op/wishes.ts";
import { type Refusal, refusal, wrongUsage } from "../../../../policy/refusal.ts";
import type { Bytes } from "../../../../policy/text/bytes.ts";
import { printable } from "../../../../policy/text/printable.ts";
import { messageOf } from "../../../system/errors.ts";
import type { Accounts } from "../../host/accounts/accounts.ts";
import type { Account } from "../../host/accounts/users.ts";
import { loginShell, namedCommand, type Search, type Start } from "./any-command.ts";
import { checkArguments } from "./match.ts";
import { personFor } from "./membership.ts";
import { searchHost } from "./search.ts";
import { type Target, targetOf } from "./target.ts";

export interface Asker extends Identity {
  readonly user: Account;
  /** What confines the caller and not the daemon. */
  readonly confinement?: string;
  readonly workingFolder?: Bytes;
}

export interface Asked {
  readonly mnemonic: Bytes;
  readonly args: readonly Bytes[];
  readonly env: readonly Bytes[];
  readonly wishes?: Wishes;
}

export interface Admitted {
  readonly rule: Rule;
  readonly admission: Admission;
}

/** Allowed, once the program's file and any password have been checked. */
export interface Grant extends Admitted, Start {
  readonly kind: "granted";
  readonly environment: readonly Bytes[];
  readonly target: Target;
}

export type Decision =
  | Grant
  /** The caller must not learn the cause, nor whether the mnemonic exists. */
  | { readonly kind: "stranger"; readonly rule: Rule | undefined; readonly cause: string }
  | (Refusal & Admitted);

export async function decide(
  accounts: Accounts,
  policy: Policy,
  asker: Asker,
  { mnemonic, args, env, wishes = {} }: Asked,
  search: Search = searchHost,
): Promise<Decision> {
  const rule = policy.rules.get(mnemonic);
  if (!rule) return { kind: "stranger", rule, cause: "no working entry has this mnemonic" };
  if (asker.user.isInactive) return { kind: "stranger", rule, cause: "the account is inactive" };
  let admission: Admission;
  try {
    admission = admit(rule, await personFor(accounts, asker.user, [rule]));
  } catch (error) {
    return { kind: "stranger", rule, cause: messageOf(error) };
  }
  if (admission.kind === "stranger") {
    const ban = admission.ban && `kept out by !${printable(admission.ban.pattern.source)}`;
    return { kind: "stranger", rule, cause: ban ?? "not in its users or groups" };
  }

  const admitted = { rule, admission };
  if (asker.confinement && !rule.allowConfined) {
    return {
      ...admitted,
      ...refusal(`you are confined by ${asker.confinement}, and the entry does not say confined=allow`),
    };
  }
  const misuse = flawIn(wishes) ?? misuseOf(rule, args, wishes);
  if (misuse) return { ...admitted, ...misuse };
  const line = await checkArguments(rule, args, variableIn(env, "SHELL") || asker.user.shell);
  if (line.kind === "refused") return { ...admitted, ...line };
  const target = await targetOf(accounts, rule, asker, wishes);
  if (target.kind === "refused") return { ...admitted, ...target };

  let start: Start | Refusal = { argv: line.argv, folder: rule.dir ?? (rule.chroot && ("/" as Bytes)) };
  if (wishes.login) start = await loginShell(search, rule, target, line.argv);
  else if (rule.command[0]?.kind === "any")
    start = await namedCommand(search, rule, target, line.argv, asker.workingFolder);
  if ("reason" in start) return { ...admitted, ...start };
  const environment = environmentFor(rule, { caller: asker, target: target.user, argv: start.argv, env, wishes });
  if ("reason" in environment) return { ...admitted, ...environment };
  return { kind: "granted", rule, admission, ...start, environment, target };
}

function misuseOf({ mnemonic, command }: Rule, args: readonly Bytes[], { login }: Wishes): Refusal | undefined {
  const name = printable(mnemonic);
  if (command[0]?.kind !== "any") return login ? refusal(`${name} runs one command, and gives no login`) : undefined;
  return login || args.length > 0 ? undefined : wrongUsage(`name a command after ${name}, or use op --login ${name}`);
}
