// Whose a link or a session is, as the account stands at this moment.
import { uptime } from "node:os";
import { type Refusal, refusal } from "../../../../policy/refusal.ts";
import { SIGNED_OUT } from "../../../wire/web.ts";
import type { Account } from "../../host/accounts/users.ts";
import type { Caller } from "../../host/caller/caller.ts";
import type { Daemon } from "../../server/daemon.ts";
import { GASH_IDLE_SECONDS, needsGashLogin } from "../../services/auth/gash-login.ts";
import { isStillProven } from "../../services/auth/still-proven.ts";
import type { SignIn } from "./sign-ins.ts";

export async function accountOf({ users }: Daemon, { account }: SignIn): Promise<Account | undefined> {
  const [now] = await users.find([account.name]);
  return isStillProven(account, now) ? now : undefined;
}

/** A session that no longer counts is ended, so that reactivating its account does not bring it back. */
export async function holderOf(
  daemon: Daemon,
  caller: Caller,
  token: string,
): Promise<{ session: SignIn; user: Account } | Refusal> {
  const { page } = daemon.web;
  const session = page?.find("session", token);
  const user = session && (await accountOf(daemon, session));
  const isIdle =
    user &&
    needsGashLogin(daemon.settings, user.uid) &&
    session.method !== "link" &&
    uptime() - session.lastUse > GASH_IDLE_SECONDS;
  const objection = await daemon.accountCheck.objectionTo(caller, user);
  if (user && !isIdle && !objection) return { session, user };
  page?.end(token);
  if (objection) return refusal(`${SIGNED_OUT}, since ${objection.reason}`);
  return refusal(`${SIGNED_OUT}${isIdle ? " after five idle minutes" : ""}; sign in again`);
}
