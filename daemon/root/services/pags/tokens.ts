import { uptime } from "node:os";
import type { Identity } from "../../../../policy/identity.ts";
import type { Uid } from "../../../../policy/ids.ts";
import type { Bytes } from "../../../../policy/text/bytes.ts";
import type { Account, Users } from "../../host/accounts/users.ts";
import { isStillProven } from "../auth/still-proven.ts";
import { GASH_IDLE_SECONDS } from "../gash-login.ts";
import { census } from "./census.ts";
import type { Pags } from "./pags.ts";

/** In place of a PAG, for a token that serves every process of its uid. */
export const ANY_PAG = -1;

export interface Token {
  readonly pag: number;
  readonly uid: Uid;
  /** Who authenticated. */
  readonly user: Bytes;
  /** Theirs, as it was then. The token ends if the directory changes its password or its name, or inactivates it. */
  readonly account?: Account;
  readonly source: "login" | "kerberos" | "prompt";
  readonly principal?: string;
  readonly isAdministrator?: boolean;
}

export interface HeldToken extends Token {
  readonly secondsLeft: number;
}

interface Stored {
  readonly token: Token;
  /** These three are by the time since boot, which counts sleep and cannot be set. */
  readonly granted: number;
  readonly expires: number;
  usedForGash?: number;
  /** A process that was last seen in the PAG. */
  witness?: number;
}

const SWEEP_MS = 2000;
/** A token for `pag login -e` is there before its process is, and the launcher waits 10 seconds for a client. */
const GRACE_SECONDS = 15;
const MOST_PER_UID = 2000;

/** Who has authenticated, for which tree of processes. Held in memory only, so a restart ends them all. */
export class Tokens {
  readonly #pags: Pags;
  readonly #users: Users;
  readonly #byUid = new Map<Uid, Stored[]>();
  #isSweepDue = false;

  constructor(pags: Pags, users: Users) {
    this.#users = users;
    this.#pags = pags;
  }

  /** It replaces the PAG's token for the same user, though a prompt's short one never replaces a login's. */
  grant(token: Token, seconds: number, witness?: number): void {
    const isReplaced = ({ token: old }: Stored): boolean =>
      old.pag === token.pag && old.user === token.user && (old.source === "prompt" || token.source !== "prompt");
    const others = (this.#byUid.get(token.uid) ?? []).filter((stored) => !isReplaced(stored));
    const now = uptime();
    this.#byUid.set(
      token.uid,
      [{ token, granted: now, expires: now + seconds, witness }, ...others].slice(0, MOST_PER_UID),
    );
    this.#sweepSoon();
  }

  /** The tokens that serve a caller: their PAG's, newest first, and then the unsafe ones. */
  async of(caller: Identity): Promise<HeldToken[]> {
    const pag = this.#byUid.has(caller.uid) ? await this.#pags.of(caller) : 0;
    const held = living(this.#byUid.get(caller.uid) ?? []);
    return this.#stillGood(
      [pag, ANY_PAG].flatMap((wanted) => (wanted === 0 ? [] : held.filter((token) => token.pag === wanted))),
    );
  }

  all(): Promise<HeldToken[]> {
    return this.#stillGood(living([...this.#byUid.values()].flat()));
  }

  /** False if this login has been idle for too long. Otherwise its idle time starts again. */
  useForGash({ uid, pag, user, source }: Token): boolean {
    const stored = this.#byUid
      .get(uid)
      ?.find(({ token }) => token.pag === pag && token.user === user && token.source === source);
    const now = uptime();
    if (!stored || now - (stored.usedForGash ?? stored.granted) > GASH_IDLE_SECONDS) return false;
    stored.usedForGash = now;
    return true;
  }

  async #stillGood(tokens: readonly HeldToken[]): Promise<HeldToken[]> {
    const now = await this.#users.withStanding(tokens.map(({ account }) => account));
    return tokens.filter(({ account }, index) => !account || isStillProven(account, now[index]));
  }

  discard(uid: Uid, pags: readonly number[]): void {
    this.#keep(({ token }) => token.uid !== uid || !pags.includes(token.pag));
  }

  /** What a password at op's prompt earned. A login's token stays. */
  discardEarned(uid: Uid, pag: number): void {
    this.#keep(({ token }) => token.uid !== uid || token.pag !== pag || token.source !== "prompt");
  }

  /** Every token that a user holds, or that speaks for them. */
  revoke(user: Bytes, uid: Uid | undefined): void {
    this.#keep(({ token }) => token.user !== user && token.uid !== uid);
  }

  #keep(isWanted: (stored: Stored) => boolean): void {
    for (const [uid, tokens] of this.#byUid) {
      const kept = tokens.filter(isWanted);
      if (kept.length > 0) this.#byUid.set(uid, kept);
      else this.#byUid.delete(uid);
    }
  }

  #sweepSoon(): void {
    if (this.#isSweepDue || this.#byUid.size === 0) return;
    this.#isSweepDue = true;
    setTimeout(async () => {
      await this.#sweep().catch(() => {}); // the next sweep tries again, and tokens expire regardless
      this.#isSweepDue = false;
      this.#sweepSoon();
    }, SWEEP_MS);
  }

  /** Collects the tokens of PAGs with no process left. All of /proc is read only when a witness has gone. */
  async #sweep(): Promise<void> {
    const tokens = [...this.#byUid.values()].flat().filter(({ token }) => token.pag !== ANY_PAG);
    let witnesses = await this.#witnesses(tokens.flatMap(({ witness }) => witness ?? []));
    const witnessOf = ({ token }: Stored): number | undefined => witnesses.get(token.pag);
    if (tokens.some((stored) => witnessOf(stored) === undefined)) witnesses = await this.#witnesses();
    const now = uptime();
    const empty = new Set(
      tokens.filter((stored) => !witnessOf(stored) && (stored.witness || now - stored.granted > GRACE_SECONDS)),
    );
    for (const stored of tokens) stored.witness = witnessOf(stored);
    this.#keep((stored) => stored.expires > now && !empty.has(stored));
  }

  /** For each PAG, the first of its processes, which is the likeliest to last. */
  async #witnesses(among?: readonly number[]): Promise<Map<number, number>> {
    return new Map((await census(this.#pags, among)).toReversed().map(({ pag, pid }) => [pag, pid]));
  }
}

function living(tokens: readonly Stored[]): HeldToken[] {
  const now = tokens.length > 0 ? uptime() : 0;
  return tokens
    .filter(({ expires }) => expires > now)
    .map(({ token, expires }) => ({ ...token, secondsLeft: Math.ceil(expires - now) }));
}
