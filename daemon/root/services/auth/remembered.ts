import { uptime } from "node:os";
import type { Uid } from "../../../../policy/ids.ts";
import type { Bytes } from "../../../../policy/text/bytes.ts";
import { shadowMarkOf } from "../../../system/names.ts";
import type { Account, Users } from "../../host/accounts/users.ts";
import type { Member } from "../../host/caller/caller.ts";
import { terminalSessionOf } from "../../host/caller/terminal-session.ts";
import { isStillProven } from "./still-proven.ts";

interface Memory {
  readonly session: string;
  /** As it was when the password was given. */
  readonly account: Account;
  readonly shadowMark: string;
  /** By the time since boot, which counts sleep and cannot be set. */
  readonly given: number;
  /** The last use, for each time that entries allow. So a lenient entry keeps nothing alive for a strict one. */
  readonly used: Map<number, number>;
}

const MOST_PER_UID = 256;

/** When each user last gave their password on each terminal's session. In memory only, so a restart forgets all. */
export class RememberedPasswords {
  readonly #users: Users;
  readonly #byUid = new Map<Uid, Memory[]>();

  constructor(users: Users) {
    this.#users = users;
  }

  /** Gives the step that remembers, for when the call is in the log. Undefined without a terminal. */
  async toRemember(caller: Member, account: Account): Promise<(() => void) | undefined> {
    const here = await terminalSessionOf(caller);
    if (!here || account.uid !== caller.uid) return undefined;
    const { session } = here;
    const memory = { session, account, shadowMark: await shadowMarkOf(account.name), given: uptime(), used: new Map() };
    return () =>
      this.#byUid.set(account.uid, [memory, ...this.#apartFrom(account.uid, session)].slice(0, MOST_PER_UID));
  }

  /** If the password still counts for an entry that allows `seconds`, gives the step that starts that time again. */
  async toRenew(caller: Member, seconds: number): Promise<(() => void) | undefined> {
    const here = this.#byUid.has(caller.uid) ? await terminalSessionOf(caller) : undefined;
    const memory = this.#byUid.get(caller.uid)?.find(({ session }) => session === here?.session);
    if (!memory || memory.account.name !== caller.user.name) return undefined;
    if (uptime() - (memory.used.get(seconds) ?? memory.given) >= seconds) return undefined;
    const [[now], shadowMark] = await Promise.all([
      this.#users.withStanding([memory.account]),
      shadowMarkOf(memory.account.name),
    ]);
    const isSame = isStillProven(memory.account, now) && shadowMark === memory.shadowMark;
    return isSame ? () => memory.used.set(seconds, uptime()) : undefined;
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
