import type { Bytes } from "../../../../policy/text/bytes.ts";
import type { Account } from "../../host/accounts/users.ts";
import type { Caller } from "../../host/caller/caller.ts";

/** Where the client gets the answers to prompts. */
export type Answers = "terminal" | "stdin" | "none";

/** What the caller is told, where programs look for other words than op's. */
export interface Wording {
  /** In place of PAM's plain "Password: ". */
  readonly prompt?: string;
  readonly none: string;
  readonly "no terminal": string;
  readonly unanswered?: string;
  wrong(tries: number): string;
}

export interface PasswordChallenge {
  readonly method: "password";
  readonly user: Bytes;
  /** An entry's own password, in place of the user's. */
  readonly hash?: Bytes;
  readonly answers: Answers | "askpass" | "no terminal";
  readonly wording?: Wording;
  /** The caller's. PAM's modules get only the variables that the settings name. */
  readonly env: readonly Bytes[];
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

export function passwordChallenge(
  caller: Caller,
  { answers, env }: Pick<PasswordChallenge, "answers" | "env">,
  user: Bytes,
  hash?: Bytes,
): PasswordChallenge {
  const lacksTerminal = answers === "terminal" && !caller.process.terminal;
  return { method: "password", user, hash, env, answers: lacksTerminal ? "no terminal" : answers };
}
