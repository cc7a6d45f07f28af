import { ROOT } from "../../../../policy/ids.ts";
import type { Rule } from "../../../../policy/op/rule.ts";
import type { Settings } from "../../../system/settings.ts";
import type { Member } from "../../host/caller/caller.ts";
import type { Proof } from "../../services/auth/challenge.ts";
import type { RememberedPasswords } from "../../services/auth/remembered.ts";
import type { Pags } from "../../services/pags/pags.ts";
import type { Tokens } from "../../services/pags/tokens.ts";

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

/** How the caller has met the rule's demand for a password, if they have. */
export async function passwordMet(
  { tokens, remembered }: PasswordServices,
  caller: Member,
  { password, rememberSeconds }: Rule,
  proof?: Proof,
): Promise<Authentication | undefined> {
  if (!password) return { by: "none" };
  if (password.kind === "hash") return proof?.hash === password.hash ? { by: "password" } : undefined;
  if (proof?.user === caller.user.name && proof.hash === undefined) return { by: "password" };
  const renew = rememberSeconds && (await remembered.toRenew(caller, rememberSeconds));
  if (renew) return { by: "remembered", onceLogged: renew };
  return (await tokens.of(caller)).some(({ user }) => user === caller.user.name) ? { by: "token" } : undefined;
}

/**
 * One's own password is remembered on the terminal if the entry says so, and earns the caller's PAG a short token.
 * Root's PAG may be a daemon's, so it gets none.
 */
export async function earnedBy(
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
