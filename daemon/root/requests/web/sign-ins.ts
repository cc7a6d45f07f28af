import { createHash, randomBytes } from "node:crypto";
import { uptime } from "node:os";
import type { Bytes } from "../../../../policy/text/bytes.ts";
import type { Account } from "../../host/accounts/users.ts";

export const LINK_SECONDS = 300;
const SESSION_SECONDS = 10 * 3600;
const IDLE_SECONDS = 3600;
const MOST_PER_USER = 20;

export type Method = "link" | "password" | "proxy";

export interface SignIn {
  readonly kind: "link" | "session";
  /** As it was at the sign-in. */
  readonly account: Account;
  readonly method: Method;
  /** These two are by the time since boot, as for a token. */
  readonly expires: number;
  lastUse: number;
}

/** The links and sessions of one run of the page. They end with it, since anyone could then take its port. */
export class SignIns {
  readonly url: URL;
  readonly isSocket: boolean;
  /** By digest, so that the time of a look-up says nothing about a secret. */
  readonly #held = new Map<string, SignIn>();

  constructor(url: URL, isSocket: boolean) {
    this.url = url;
    this.isSocket = isSocket;
  }

  /** It counts only once `keep` has been called. */
  draft(kind: SignIn["kind"], account: Account, method: Method): { readonly secret: string; keep(): void } {
    const secret = randomBytes(32).toString("base64url");
    const keep = (): void => {
      const now = uptime();
      for (const [key, one] of this.#held) if (!isLive(one, now)) this.#held.delete(key);
      const own = [...this.#held].filter(([, one]) => one.account.uid === account.uid && one.kind === kind);
      for (const [key] of own.slice(0, 1 - MOST_PER_USER)) this.#held.delete(key);
      const expires = now + (kind === "link" ? LINK_SECONDS : SESSION_SECONDS);
      this.#held.set(digest(secret), { kind, account, method, expires, lastUse: now });
    };
    return { secret, keep };
  }

  find(kind: SignIn["kind"], secret: string): SignIn | undefined {
    const one = this.#held.get(digest(secret));
    return one?.kind === kind && isLive(one, uptime()) ? one : undefined;
  }

  end(secret: string): void {
    this.#held.delete(digest(secret));
  }

  endAllOf(user: Bytes): void {
    for (const [key, one] of this.#held) if (one.account.name === user) this.#held.delete(key);
  }
}

function isLive({ expires, lastUse }: SignIn, now: number): boolean {
  return now < Math.min(expires, lastUse + IDLE_SECONDS);
}

function digest(secret: string): string {
  return createHash("sha256").update(secret).digest("base64");
}
