import { ROOT, type Uid } from "../../../../policy/ids.ts";
import { type Refusal, refusal } from "../../../../policy/refusal.ts";
import { quoted } from "../../../../policy/text/printable.ts";
import { LIMITS } from "../../../system/limits.ts";
import { agingOf } from "../../../system/names.ts";
import type { Settings } from "../../../system/settings.ts";
import { type Account, inactive } from "../../host/accounts/users.ts";
import type { Caller } from "../../host/caller/caller.ts";
import { AccountStack } from "./account-stack.ts";
import { whyDisabled } from "./shadow.ts";

export type OwnAccountCheck = (caller: Caller) => Promise<Refusal | undefined>;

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
      this.#stack?.lookAtFiles();
      const objection = await this.#judge(account, caller);
      if (objection) return objection;
    }
    return undefined;
  }

  /** The same for a caller's own account, begun once their request has come and before they are known. Use it once. */
  begin(): OwnAccountCheck {
    this.#stack?.lookAtFiles();
    return async (caller) => (!caller.user || caller.uid === ROOT ? undefined : this.#judge(caller.user, caller));
  }

  async #judge(account: Account, caller: Caller): Promise<Refusal | undefined> {
    if (account.isInactive) return inactive(account);
    const why = await this.#askHost(account, caller);
    return why ? refusal(`the account ${quoted(account.name)} cannot be used: ${why}`) : undefined;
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
