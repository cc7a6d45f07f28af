import { ROOT } from "../../../../policy/ids.ts";
import type { Rule } from "../../../../policy/op/rule.ts";
import type { Settings } from "../../../system/settings.ts";
import type { Member } from "../../host/caller/caller.ts";
import type { Proof } from "../../services/auth/challenge.ts";
import type { Pags } from "../../services/pags/pags.ts";
import type { Tokens } from "../../services/pags/tokens.ts";

export interface PasswordServices {
  readonly settings: Pick<Settings, "pag">;
  readonly pags: Pags;
  readonly tokens: Tokens;
}

/** How the caller has met the rule's demand for a password, if they have. */
export async function passwordMet(
  { tokens }: PasswordServices,
  caller: Member,
  { password }: Rule,
  proof?: Proof,
): Promise<"none" | "password" | "token" | undefined> {
  if (!password) return "none";
  if (password.kind === "hash") return proof?.hash === password.hash ? "password" : undefined;
  if (proof?.user === caller.user.name && proof.hash === undefined) return "password";
  return (await tokens.of(caller)).some(({ user }) => user === caller.user.name) ? "token" : undefined;
}

/** One's own password, typed inside a PAG, earns that PAG a short token. Root's PAG may be a daemon's, so it gets none. */
export async function tokenEarned(
  { pags, tokens, settings }: PasswordServices,
  caller: Member,
  proof: Proof,
): Promise<(() => void) | undefined> {
  const pag = proof.hash === undefined && caller.uid !== ROOT ? await pags.of(caller) : 0;
  const token = { pag, uid: caller.uid, user: proof.user, account: proof.account, source: "prompt" } as const;
  return pag === 0 ? undefined : () => tokens.grant(token, settings.pag.prompt_token_seconds, caller.pid);
}
