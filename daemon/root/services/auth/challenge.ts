import { type Refusal, refusal } from "../../../../policy/refusal.ts";
import type { Bytes } from "../../../../policy/text/bytes.ts";
import type { Account } from "../../host/accounts/users.ts";
import type { Caller } from "../../host/caller/caller.ts";

/** Where the client gets the answers to prompts. */
export type Answers = "terminal" | "stdin" | "none";

export interface PasswordChallenge {
  readonly method: "password";
  readonly user: Bytes;
  /** An entry's own password, in place of the user's. */
  readonly hash?: Bytes;
  readonly fromStdin: boolean;
}

export type Challenge = PasswordChallenge | { readonly method: "kerberos" };

/** Who has just authenticated. */
export interface Proof {
  readonly kind: "proof";
  /** As it was when the proof was complete. */
  readonly account?: Account;
  readonly user: Bytes;
  /** Present when it was an entry's own password that was given, which says nothing about the user. */
  readonly hash?: Bytes;
  readonly principal?: string;
  readonly isAdministrator?: boolean;
  /** How much longer the ticket lasts. */
  readonly seconds?: number;
}

/** Refuses at once where nobody could be asked, so that PAM counts no failure. */
export function passwordChallenge(
  caller: Caller,
  answers: Answers,
  user: Bytes,
  hash?: Bytes,
): PasswordChallenge | Refusal {
  if (answers === "none") return refusal("a password is needed, and -n says not to ask");
  if (answers === "terminal" && !caller.process.terminal) {
    return refusal("a password is needed, and there is no terminal to ask on; -S reads it from standard input");
  }
  return { method: "password", user, hash, fromStdin: answers === "stdin" };
}
