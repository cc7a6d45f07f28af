// Signing in to the web page. The page has no authority of its own: it holds people's tokens, for the directory alone.

import { uptime } from "node:os";
import { whyBadName } from "../../../../policy/groups/names.ts";
import { ROOT } from "../../../../policy/ids.ts";
import { usage } from "../../../../policy/op/arguments.ts";
import { type Refusal, refusal } from "../../../../policy/refusal.ts";
import { type Bytes, bytesOf, textOf } from "../../../../policy/text/bytes.ts";
import { printable } from "../../../../policy/text/printable.ts";
import { findUser } from "../../../system/names.ts";
import type { Actor } from "../../../wire/directory-messages.ts";
import type { Request } from "../../../wire/requests.ts";
import { type Link, type Mnemonic, type SignedIn, WEB_ACCOUNT, type WebRequest } from "../../../wire/web.ts";
import type { Account } from "../../host/accounts/users.ts";
import type { Caller } from "../../host/caller/caller.ts";
import type { Call } from "../../server/act.ts";
import type { Daemon } from "../../server/daemon.ts";
import { tellAndWait } from "../../services/auth/ask-client.ts";
import { isGashOperation, needsGashLogin } from "../../services/auth/gash-login.ts";
import { rulesOpenTo } from "../op/list.ts";
import type { Verdict } from "../verdict.ts";
import { accountOf, holderOf } from "./holder.ts";
import { checkPassword, WRONG } from "./password.ts";
import { LINK_SECONDS, type Method, SignIns } from "./sign-ins.ts";

const NOT_THE_PAGE = refusal(`only the account ${WEB_ACCOUNT} may do that`);
const NO_PAGE = refusal("the web page is not running; as root, start it with `systemctl start opd-web` or `opd web`");

export async function judgeWeb(daemon: Daemon, caller: Caller, request: WebRequest): Promise<Verdict> {
  if (request.action === "link")
    return (await daemon.accountCheck.objectionTo(caller, caller.user)) ?? issueLink(daemon, caller);
  if (!(await isThePage(caller))) return NOT_THE_PAGE;
  if (request.action === "attend")
    return { kind: "converse", run: (call) => attend(call, new SignIns(new URL(request.url), request.isSocket)) };
  const { page } = daemon.web;
  // All the page's visitors share its turns, so a PAM module that hangs for one of them must not hold one.
  return page ? { kind: "converse", run: (call) => judgeVisit(call, caller, page, request) } : NO_PAGE;
}

async function judgeVisit(
  call: Call,
  caller: Caller,
  page: SignIns,
  request: Exclude<WebRequest, { action: "link" | "attend" }>,
): Promise<Verdict> {
  const { daemon } = call;
  const admit = async (user: Account, method: Method): Promise<Verdict> =>
    (await daemon.accountCheck.objectionTo(caller, user)) ?? signIn(page, user, method);
  switch (request.action) {
    case "redeem": {
      const link = page.find("link", request.link);
      if (link) page.end(request.link);
      const user = link && (await accountOf(daemon, link));
      return user
        ? admit(user, "link")
        : refusal("this link has been used, or is too old; run `grpadmin web` for another");
    }
    case "password": {
      if (page.url.protocol !== "https:")
        return refusal("a password is taken only over TLS; sign in with `grpadmin web`");
      if (whyBadName("user", request.user)) return WRONG;
      const user = await personNamed(daemon, request.user);
      const guess = { name: bytesOf(request.user), password: request.password, isPerson: user !== undefined };
      const failure = await checkPassword(call, caller, guess);
      return failure ?? (user ? admit(user, "password") : WRONG);
    }
    case "vouch": {
      if (!daemon.settings.web.user_header || !page.isSocket)
        return refusal("a user header counts only over a Unix socket, and with user_header under [web]");
      const user = await personNamed(daemon, request.user);
      return user ? admit(user, "proxy") : refusal("the proxy names no person who has an account here");
    }
    case "sign out": {
      const session = page.find("session", request.token);
      if (!session) return { kind: "result", value: null };
      page.end(request.token);
      return { kind: "result", value: null, event: "logged-out", fields: { as: session.account.name } };
    }
    case "mnemonics": {
      const held = await holderOf(daemon, caller, request.token);
      if ("reason" in held) return held;
      const rules = await rulesOpenTo(daemon.accounts, held.user, await daemon.policy.current());
      const value = rules.map(
        (rule): Mnemonic => ({
          usage: usage(rule),
          help: rule.help ? printable(rule.help.replace(/[ \t\r\n]+/g, " ") as Bytes) : null,
        }),
      );
      return { kind: "result", value };
    }
  }
}

/** Whom the page acts for in one directory operation. */
export async function actorByToken(
  daemon: Daemon,
  caller: Caller,
  token: string,
  operation: string,
): Promise<Actor | Refusal> {
  if (!(await isThePage(caller))) return NOT_THE_PAGE;
  const held = await holderOf(daemon, caller, token);
  if ("reason" in held) return held;
  const { session, user } = held;
  const needsLogin =
    needsGashLogin(daemon.settings, user.uid) && isGashOperation(operation) && operation !== "site.whoami";
  if (needsLogin && session.method === "link")
    return refusal("gash needs your password here; sign in with it, and not with a link");
  session.lastUse = uptime();
  return { name: textOf(user.name), isAdministrator: user.uid === ROOT };
}

/** Whatever the policy gives to everyone, a page that has been taken over gets nothing without someone's token. */
export function objectionToPage({ user }: Caller, request: Request): Refusal | undefined {
  if (user?.name !== WEB_ACCOUNT) return undefined;
  const isItsJob =
    request.kind === "web" ? request.action !== "link" : request.kind === "directory" && request.token !== undefined;
  return isItsJob ? undefined : refusal(`the account ${WEB_ACCOUNT} acts only for people who have signed in`);
}

/** By the host's own databases, so that the directory cannot name the page. */
async function isThePage({ uid }: Caller): Promise<boolean> {
  return uid === (await findUser(bytesOf(WEB_ACCOUNT)))?.uid;
}

/** No system account, and so never root. */
async function personNamed({ users, settings }: Daemon, name: string): Promise<Account | undefined> {
  const [user] = whyBadName("user", name) ? [] : await users.find([bytesOf(name)]);
  return user && !user.isInactive && user.name === bytesOf(name) && user.uid >= settings.directory.id_floor
    ? user
    : undefined;
}

/** For the caller's own account, whatever tokens their PAG holds: the session would outlive those. */
function issueLink({ web: { page } }: Daemon, { user, uid }: Caller): Verdict {
  if (!user) return refusal(`uid ${uid} has no account`);
  if (!page) return NO_PAGE;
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

async function attend(call: Call, page: SignIns): Promise<Verdict> {
  const { web, settings } = call.daemon;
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
