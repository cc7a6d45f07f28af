// Whose a link or a session is, as the account stands at this moment.

import { uptime } from "node:os";
import { type Refusal, refusal } from "../../../../policy/refusal.ts";
import type { Settings } from "../../../system/settings.ts";
import { SIGNED_OUT } from "../../../wire/web.ts";
import type { Account, Users } from "../../host/accounts/users.ts";
import type { Caller } from "../../host/caller/caller.ts";
import type { AccountCheck } from "../../services/auth/account-check.ts";
import { isStillProven } from "../../services/auth/still-proven.ts";
import { GASH_IDLE_SECONDS, needsGashLogin } from "../../services/gash-login.ts";
import type { SignIn, SignIns } from "./sign-ins.ts";

export interface WebServices {
  readonly settings: Settings;
  readonly users: Users;
  readonly accountCheck: AccountCheck;
  /** `page` is there while the web page holds its address. */
  readonly web: { page?: SignIns };
}

export async function accountOf({ users }: WebServices, { account }: SignIn): Promise<Account | undefined> {
  const [now] = await users.find([account.name]);
  return isStillProven(account, now) ? now : undefined;
}

/** A session that no longer counts is ended, so that reactivating its account does not bring it back. */
export async function holderOf(
  services: WebServices,
  caller: Caller,
  token: string,
): Promise<{ session: SignIn; user: Account } | Refusal> {
  const { page } = services.web;
  const session = page?.find("session", token);
  const user = session && (await accountOf(services, session));
  const isIdle =
    user &&
    needsGashLogin(services.settings, user.uid) &&
    session.method !== "link" &&
    uptime() - session.lastUse > GASH_IDLE_SECONDS;
  const objection = await services.accountCheck.objectionTo(caller, user);
  if (user && !isIdle && !objection) return { session, user };
  page?.end(token);
  if (objection) return refusal(`${SIGNED_OUT}, since ${objection.reason}`);
  return refusal(`${SIGNED_OUT}${isIdle ? " after five idle minutes" : ""}; sign in again`);
}
