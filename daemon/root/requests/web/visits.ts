// Signing in to the web page. The page has no authority of its own: it holds people's tokens, for the directory alone.

import { uptime } from "node:os";
import { whyBadName } from "../../../../policy/groups/names.ts";
import { ROOT } from "../../../../policy/ids.ts";
import { type Refusal, refusal } from "../../../../policy/refusal.ts";
import { bytesOf, textOf } from "../../../../policy/text/bytes.ts";
import type { Actor } from "../../../wire/directory-messages.ts";
import type { Link, SignedIn, WebRequest } from "../../../wire/web.ts";
import type { Accounts } from "../../host/accounts/accounts.ts";
import type { Account } from "../../host/accounts/users.ts";
import type { Caller } from "../../host/caller/caller.ts";
import type { PolicyFiles } from "../../host/policy-files.ts";
import { tellAndWait } from "../../services/auth/ask-client.ts";
import type { Call } from "../../services/call.ts";
import { isGashOperation, needsGashLogin } from "../../services/gash-login.ts";
import { rulesOpenTo } from "../op/list.ts";
import { mnemonicOf } from "../op/review.ts";
import type { Verdict } from "../verdict.ts";
import { accountOf, holderOf, type WebServices } from "./holder.ts";
import { checkPassword, WRONG } from "./password.ts";
import { LINK_SECONDS, type Method, SignIns } from "./sign-ins.ts";

export interface VisitServices extends WebServices {
  readonly policy: PolicyFiles;
  readonly accounts: Accounts;
}

export async function judgeVisit(
  services: VisitServices,
  call: Call,
  caller: Caller,
  page: SignIns,
  request: Exclude<WebRequest, { action: "link" | "attend" }>,
): Promise<Verdict> {
  const admit = async (user: Account, method: Method): Promise<Verdict> =>
    (await services.accountCheck.objectionTo(caller, user)) ?? signIn(page, user, method);
  switch (request.action) {
    case "redeem": {
      const link = page.find("link", request.link);
      if (link) page.end(request.link);
      const user = link && (await accountOf(services, link));
      return user
        ? admit(user, "link")
        : refusal("this link has been used, or is too old; run `grpadmin web` for another");
    }
    case "password": {
      if (page.url.protocol !== "https:")
        return refusal("a password is taken only over TLS; sign in with `grpadmin web`");
      if (whyBadName("user", request.user)) return WRONG;
      const user = await personNamed(services, request.user);
      const guess = { name: bytesOf(request.user), password: request.password, isPerson: user !== undefined };
      const failure = await checkPassword(call, caller, guess);
      return failure ?? (user ? admit(user, "password") : WRONG);
    }
    case "vouch": {
      if (!services.settings.web.user_header || !page.isSocket)
        return refusal("a user header counts only over a Unix socket, and with user_header under [web]");
      const user = await personNamed(services, request.user);
      return user ? admit(user, "proxy") : refusal("the proxy names no person who has an account here");
    }
    case "sign out": {
      const session = page.find("session", request.token);
      if (!session) return { kind: "result", value: null };
      page.end(request.token);
      return { kind: "result", value: null, event: "logged-out", fields: { as: session.account.name } };
    }
    case "mnemonics": {
      const held = await holderOf(services, caller, request.token);
      if ("reason" in held) return held;
      const rules = await rulesOpenTo(services.accounts, held.user, await services.policy.current());
      return { kind: "result", value: rules.map(mnemonicOf) };
    }
  }
}

/** Whom the page acts for in one directory operation. */
export async function actorOf(
  services: WebServices,
  caller: Caller,
  token: string,
  operation: string,
): Promise<Actor | Refusal> {
  const held = await holderOf(services, caller, token);
  if ("reason" in held) return held;
  const { session, user } = held;
  const needsLogin =
    needsGashLogin(services.settings, user.uid) && isGashOperation(operation) && operation !== "site.whoami";
  if (needsLogin && session.method === "link")
    return refusal("gash needs your password here; sign in with it, and not with a link");
  session.lastUse = uptime();
  return { name: textOf(user.name), isAdministrator: user.uid === ROOT };
}

/** No system account, and so never root. */
async function personNamed({ users, settings }: WebServices, name: string): Promise<Account | undefined> {
  const [user] = whyBadName("user", name) ? [] : await users.find([bytesOf(name)]);
  return user && !user.isInactive && user.name === bytesOf(name) && user.uid >= settings.directory.id_floor
    ? user
    : undefined;
}

/** For the caller's own account, whatever tokens their PAG holds: the session would outlive those. */
export function issueLink(page: SignIns, user: Account): Verdict {
  const { secret, keep } = page.draft("link", user, "link");
  const value: Link = { url: `${page.url.origin}/link/${secret}`, seconds: LINK_SECONDS };
  return { kind: "result", value, event: "issued", fields: { link: bytesOf(page.url.origin) }, onceLogged: keep };
}

function signIn(page: SignIns, user: Account, method: Method): Verdict {
  const { secret, keep } = page.draft("session", user, method);
  const value: SignedIn = { token: secret };
  return {
    kind: "result",
    value,
    event: "logged-in",
    fields: { as: user.name, by: bytesOf(method) },
    onceLogged: keep,
  };
}

export async function attend(
  { web, settings }: WebServices,
  call: Call,
  { url, isSocket }: WebRequest & { action: "attend" },
): Promise<Verdict> {
  const page = new SignIns(new URL(url), isSocket);
  if (web.page) return refusal(`a web page is running already, at ${web.page.url.origin}`);
  const userHeader = (page.isSocket && settings.web.user_header) || null;
  web.page = page;
  try {
    await tellAndWait(call, { kind: "attending", userHeader }, { admit: () => refusal("nothing more is expected") });
    return { kind: "result", value: null };
  } finally {
    web.page = undefined;
  }
}
