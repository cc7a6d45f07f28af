// Who may ask for what on behalf of the web page. The rest, in visits.ts, is loaded once the page itself has called.

import { type Refusal, refusal } from "../../../../policy/refusal.ts";
import { bytesOf } from "../../../../policy/text/bytes.ts";
import { findUser } from "../../../system/names.ts";
import { whenNeeded } from "../../../system/when-needed.ts";
import type { Actor } from "../../../wire/directory-messages.ts";
import type { Request } from "../../../wire/requests.ts";
import { WEB_ACCOUNT, type WebRequest } from "../../../wire/web.ts";
import type { Caller } from "../../host/caller/caller.ts";
import type { Verdict } from "../verdict.ts";
import type { WebServices } from "./holder.ts";
import type { VisitServices } from "./visits.ts";

const NOT_THE_PAGE = refusal(`only the account ${WEB_ACCOUNT} may do that`);
const NO_PAGE = refusal("the web page is not running; as root, start it with `systemctl start opd-web` or `opd web`");

const visits = whenNeeded("web sign-in", () => import("./visits.ts"));

export async function judgeWeb(services: VisitServices, caller: Caller, request: WebRequest): Promise<Verdict> {
  if (request.action === "link")
    return (await services.accountCheck.objectionTo(caller, caller.user)) ?? judgeLink(services, caller);
  if (!(await isThePage(caller))) return NOT_THE_PAGE;
  const { attend, judgeVisit } = await visits();
  if (request.action === "attend") return { kind: "converse", run: (call) => attend(services, call, request) };
  const { page } = services.web;
  // All the page's visitors share its turns, so a PAM module that hangs for one of them must not hold one.
  return page ? { kind: "converse", run: (call) => judgeVisit(services, call, caller, page, request) } : NO_PAGE;
}

async function judgeLink({ web: { page } }: WebServices, { user, uid }: Caller): Promise<Verdict> {
  if (!user) return refusal(`uid ${uid} has no account`);
  return page ? (await visits()).issueLink(page, user) : NO_PAGE;
}

export async function actorByToken(
  services: WebServices,
  caller: Caller,
  token: string,
  operation: string,
): Promise<Actor | Refusal> {
  if (!(await isThePage(caller))) return NOT_THE_PAGE;
  return (await visits()).actorOf(services, caller, token, operation);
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
