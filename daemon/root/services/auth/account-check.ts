import { ROOT, type Uid } from "../../policy/ids.ts";
import { quoted } from "../../policy/printable.ts";
import { type Refusal, refusal } from "../../policy/refusal.ts";
import { whyDisabled } from "../../policy/shadow.ts";
import type { Caller } from "../caller/caller.ts";
import { type Account, inactive } from "../groups/users.ts";
import { LIMITS } from "../limits.ts";
import { agingOf } from "../names.ts";
import type { Settings } from "../settings.ts";
import { AccountStack } from "./account-stack.ts";

/** An account that the directory or the host has disabled gets nothing. Both are asked afresh for each request. */
export class AccountCheck {
  readonly #stack: AccountStack | undefined;
  readonly #open = new Map<Uid, number>();

  constructor({ pam }: Settings) {
    this.#stack = pam.account_check ? new AccountStack() : undefined;
  }

  /** Why the caller may not act as these accounts now. Root is never locked out. Throws if it cannot tell. */
  async objectionTo(caller: Caller, ...accounts: readonly (Account | undefined)[]): Promise<Refusal | undefined> {
    for (const account of new Map(accounts.map((each) => [each?.name, each])).values()) {
      if (!account || account.uid === ROOT) continue;
      if (account.isInactive) return inactive(account);
      const why = await this.#askHost(account, caller);
      if (why) return refusal(`the account ${quoted(account.name)} cannot be used: ${why}`);
    }
    return undefined;
  }

  async #askHost({ name, uid }: Account, caller: Caller): Promise<string | undefined> {
    const open = this.#open.get(uid) ?? 0;
    if (open >= LIMITS.accountChecksPerUser) return `${open} checks of it are unanswered; try again`;
    this.#open.set(uid, open + 1);
    try {
      const [pamSays, aging] = await Promise.all([this.#stack?.whyRefused(name, caller), agingOf(name)]);
      return (aging && whyDisabled(aging, Date.now() / 1000)) ?? pamSays;
    } finally {
      const left = (this.#open.get(uid) ?? 1) - 1;
      if (left > 0) this.#open.set(uid, left);
      else this.#open.delete(uid);
    }
  }
}
