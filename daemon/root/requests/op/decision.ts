// The decision: admit the caller, check the arguments, resolve the target. The daemon, `opd explain`, `op --dry-run` and
// a policy's tests all come here. It has no effects.

import type { Identity } from "../../../../policy/identity.ts";
import { type Admission, admit } from "../../../../policy/op/admission.ts";
import { environmentFor, variableIn } from "../../../../policy/op/environment.ts";
import type { Policy } from "../../../../policy/op/policy.ts";
import type { Rule } from "../../../../policy/op/rule.ts";
import type { Wishes } from "../../../../policy/op/wishes.ts";
import { type Refusal, refusal } from "../../../../policy/refusal.ts";
import type { Bytes } from "../../../../policy/text/bytes.ts";
import { printable } from "../../../../policy/text/printable.ts";
import { messageOf } from "../../../system/errors.ts";
import type { Accounts } from "../../host/accounts/accounts.ts";
import type { Account } from "../../host/accounts/users.ts";
import { checkArguments } from "./match.ts";
import { personFor } from "./membership.ts";
import { type Target, targetOf } from "./target.ts";

export interface Asker extends Identity {
  readonly user: Account;
  /** What confines the caller and not the daemon. */
  readonly confinement?: string;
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
export interface Grant extends Admitted {
  readonly kind: "granted";
  readonly argv: readonly Bytes[];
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
  { mnemonic, args, env }: Asked,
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
  const line = await checkArguments(rule, args, variableIn(env, "SHELL") || asker.user.shell);
  if (line.kind === "refused") return { ...admitted, ...line };
  const target = await targetOf(accounts, rule, asker);
  if (target.kind === "refused") return { ...admitted, ...target };
  return {
    ...admitted,
    kind: "granted",
    argv: line.argv,
    environment: environmentFor(rule, asker, target.user, env),
    target,
  };
}
