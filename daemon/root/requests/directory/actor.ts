import { ROOT } from "../../../../policy/ids.ts";
import { type Refusal, refusal } from "../../../../policy/refusal.ts";
import { textOf } from "../../../../policy/text/bytes.ts";
import { quoted } from "../../../../policy/text/printable.ts";
import type { Settings } from "../../../system/settings.ts";
import type { Actor } from "../../../wire/directory-messages.ts";
import type { Users } from "../../host/accounts/users.ts";
import type { Caller } from "../../host/caller/caller.ts";
import type { AccountCheck } from "../../services/auth/account-check.ts";
import { isStillProven } from "../../services/auth/still-proven.ts";
import { isGashOperation, needsGashLogin } from "../../services/gash-login.ts";
import type { Tokens } from "../../services/pags/tokens.ts";

interface ActorServices {
  readonly settings: Settings;
  readonly users: Users;
  readonly tokens: Tokens;
  readonly accountCheck: AccountCheck;
}

const NEED_NO_TOKEN = ["site.whoami", "user.password"];
const NO_TOKEN = refusal(
  "gash needs a login here, which ends after five idle minutes; run `pag login -e gash`, or `pag login` inside a PAG",
);

/** Whom a caller acts as in the directory: whoever last logged in to their PAG, or else themselves. */
export async function actorFor(
  { tokens, users, settings, accountCheck }: ActorServices,
  caller: Caller,
  operation: string,
): Promise<Actor | Refusal> {
  if (!caller.user) return refusal(`uid ${caller.uid} has no account`);
  const token = (await tokens.of(caller)).find(({ source }) => source !== "prompt");
  const needsToken =
    needsGashLogin(settings, caller.uid) && isGashOperation(operation) && !NEED_NO_TOKEN.includes(operation);
  if (needsToken && !(token && tokens.useForGash(token))) return NO_TOKEN;
  const [own] = await users.withStanding([caller.user]);
  const [user] = token ? await users.find([token.user]) : [own];
  const objection = await accountCheck.objectionTo(caller, own, user);
  if (objection) return objection;
  if (token?.isAdministrator) return { name: textOf(token.user), principal: token.principal, isAdministrator: true };
  if (!user || (token?.account && !isStillProven(token.account, user)))
    return refusal(
      `your token is for ${quoted(token?.user ?? caller.user.name)}, whose account has gone; run pag logout`,
    );
  return { name: textOf(user.name), isAdministrator: user.uid === ROOT };
}
