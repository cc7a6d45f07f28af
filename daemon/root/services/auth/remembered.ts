import { uptime } from "node:os";
import type { Uid } from "../../../../policy/ids.ts";
import type { Bytes } from "../../../../policy/text/bytes.ts";
import type { Account, Users } from "../../host/accounts/users.ts";
import type { Member } from "../../host/caller/caller.ts";
import { terminalSessionOf } from "../../host/caller/terminal-session.ts";
import { isStillProven } from "./still-proven.ts";

interface Memory {
  readonly session: string;
  /** As it was when the password was given. */
  readonly account: Account;
  /** By the time since boot, which counts sleep and cannot be set. */
  readonly given: number;
}

const MOST_PER_UID = 256;

/** When each user last gave their password on each terminal's session. In memory only, so a restart forgets all. */
export class RememberedPasswords {
  readonly #users: Users;
  readonly #byUid = new Map<Uid, Memory[]>();

  constructor(users: Users) {
    this.#users = users;
  }

  remember(session: string, account: Account): void {
    const others = this.#apartFrom(account.uid, session);
    this.#byUid.set(account.uid, [{ session, account, given: uptime() }, ...others].slice(0, MOST_PER_UID));
  }

  async isWithin(caller: Member, seconds: number): Promise<boolean> {
    const here = this.#byUid.has(caller.uid) ? await terminalSessionOf(caller) : undefined;
    const memory = this.#byUid.get(caller.uid)?.find(({ session }) => session === here?.session);
    if (!memory || memory.account.name !== caller.user.name || uptime() - memory.given >= seconds) return false;
    const [now] = await this.#users.withStanding([memory.account]);
    return isStillProven(memory.account, now);
  }

  /** On the caller's terminal only. */
  async forget(caller: Member): Promise<void> {
    const here = await terminalSessionOf(caller);
    if (here) this.#byUid.set(caller.uid, this.#apartFrom(caller.uid, here.session));
  }

  /** On every terminal. */
  revoke(user: Bytes): void {
    for (const [uid, memories] of this.#byUid) {
      if (memories.some(({ account }) => account.name === user)) this.#byUid.delete(uid);
    }
  }

  #apartFrom(uid: Uid, session: string): Memory[] {
    return (this.#byUid.get(uid) ?? []).filter((memory) => memory.session !== session);
  }
}
