import { ROOT } from "../../../../policy/ids.ts";
import type { Rule } from "../../../../policy/op/rule.ts";
import type { Settings } from "../../../system/settings.ts";
import type { Member } from "../../host/caller/caller.ts";
import { type PasswordChallenge, type Proof, passwordChallenge } from "../../services/auth/challenge.ts";
import type { RememberedPasswords } from "../../services/auth/remembered.ts";
import type { Pags } from "../../services/pags/pags.ts";
import type { Tokens } from "../../services/pags/tokens.ts";
import type { Verdict } from "../verdict.ts";

export interface PasswordServices {
  readonly settings: Pick<Settings, "pag">;
  readonly pags: Pags;
  readonly tokens: Tokens;
  readonly remembered: RememberedPasswords;
}

export interface Authentication {
  readonly by: "none" | "password" | "remembered" | "token";
  readonly onceLogged?: () => void;
}

export interface Credentials {
  readonly proof?: Proof;
  /** `opd-sudo -k`: a password from an earlier call does not count, and one given now is not kept. */
  readonly isOneOff?: boolean;
}

/** How the caller has met the rule's demand for a password, if they have. */
export async function passwordMet(
  { tokens, remembered }: PasswordServices,
  caller: Member,
  { password, rememberSeconds }: Rule,
  { proof, isOneOff }: Credentials,
): Promise<Authentication | undefined> {
  if (!password) return { by: "none" };
  if (password.kind === "hash") return proof?.hash === password.hash ? { by: "password" } : undefined;
  if (proof?.user === caller.user.name && proof.hash === undefined) return { by: "password" };
  const renew = !isOneOff && rememberSeconds && (await remembered.toRenew(caller, rememberSeconds));
  if (renew) return { by: "remembered", onceLogged: renew };
  const held = (await tokens.of(caller)).filter(({ source }) => !isOneOff || source !== "prompt");
  return held.some(({ user }) => user === caller.user.name) ? { by: "token" } : undefined;
}

/** Asks for the entry's password, and then has the whole call judged again. */
export function askForPassword(
  services: PasswordServices,
  caller: Member,
  rule: Rule,
  { answers, env, wording, isOneOff }: Pick<PasswordChallenge, "answers" | "env" | "wording"> & Credentials,
  judgeAgain: (proof?: Proof) => Promise<Verdict>,
): Verdict {
  const hash = rule.password?.kind === "hash" ? rule.password.hash : undefined;
  return {
    kind: "authenticate",
    challenge: { ...passwordChallenge(caller, { answers, env }, caller.user.name, hash), wording },
    next: async (proof) => ({
      ...(await judgeAgain(proof)),
      onceLogged: isOneOff ? undefined : await earnedBy(services, caller, rule, proof),
    }),
    withoutProof: () => judgeAgain(),
  };
}

/**
 * One's own password is remembered on the terminal if the entry says so, and earns the caller's PAG a short token.
 * Root's PAG may be a daemon's, so it gets none.
 */
async function earnedBy(
  { pags, tokens, remembered, settings }: PasswordServices,
  caller: Member,
  { rememberSeconds }: Rule,
  { user, account, hash }: Proof,
): Promise<(() => void) | undefined> {
  if (hash !== undefined) return undefined;
  const pag = caller.uid === ROOT ? 0 : await pags.of(caller);
  const remember = rememberSeconds && account ? await remembered.toRemember(caller, account) : undefined;
  if (pag === 0 && !remember) return undefined;
  const token = { pag, uid: caller.uid, user, account, source: "prompt" } as const;
  return () => {
    if (pag !== 0) tokens.grant(token, settings.pag.prompt_token_seconds, caller.pid);
    remember?.();
  };
}

/** Undoes `earnedBy`. */
export async function forgetPassword({ pags, tokens, remembered }: PasswordServices, caller: Member): Promise<void> {
  await remembered.forget(caller);
  tokens.discardEarned(caller.uid, await pags.of(caller));
}
