import type { Context, Hono } from "hono";
import { deleteCookie, getCookie, setCookie } from "hono/cookie";
import { html } from "hono/html";
import type { SignedIn, WebRequest } from "../../../daemon/wire/web.ts";
import { type Content, problem, render, SHARED } from "../parts/layout.ts";
import { card, field, isRefusal } from "../parts/widgets.ts";
import type { Place } from "../place.ts";
import { askDaemon, derive, type Visit } from "../visit.ts";

export const COOKIE = "opd";
/** Holds the page that was asked for, while its visitor fetches a link from a terminal. */
const GOAL_COOKIE = "opd-goal";
/**
 * The same, for someone who is signed in already. A sent address cannot lead to their session: whatever cookie told it
 * the session's path would also go to every other port of the host.
 */
const SENT_COOKIE = "opd-sent";
const SESSIONS = "/s/";
const GOAL_SECONDS = 600;
const LONGEST_GOAL = 1000;

const isTls = ({ url }: Place): boolean => url.protocol === "https:";

/** A path and query below a session's address. Whatever is given, it leads nowhere else. */
function asGoal(text = ""): string {
  const written = `http://page/${text.replace(/^\/+/, "")}`;
  if (text.length > LONGEST_GOAL || !URL.canParse(written)) return "/";
  const { pathname, search } = new URL(written);
  return pathname + search;
}

/** What follows the session's own part of the address, or the shared one. */
export function goalOf({ req }: Context): string {
  const { pathname, search } = new URL(req.url);
  return req.method === "GET" ? asGoal(pathname.replace(/^\/(s\/[^/]*|[^/]*)/, "") + search) : "/";
}

export function signInPage(
  context: Context,
  place: Place,
  status: 200 | 401,
  why?: string,
  goal = "/",
): Promise<Response> {
  if (goal !== "/") {
    const terms = { path: "/link/", maxAge: GOAL_SECONDS, httpOnly: true, secure: isTls(place) };
    setCookie(context, GOAL_COOKIE, goal, { ...terms, sameSite: "Lax" });
    setCookie(context, SENT_COOKIE, goal, { ...terms, path: SESSIONS, sameSite: "Lax" });
  }
  const password = html`<form method="post" action="/sign-in" class="column"><input type="hidden" name="goal" value="${goal}">${field("user", "User name", { required: true })}
    ${field("password", "Password", { type: "password", required: true })}<div class="buttons"><button>Sign in</button></div></form>`;
  const lead = goal !== "/" && "You then go on to the page that you asked for.";
  return render(context, undefined, { title: "Sign in", lead, status, notice: why ? problem(why) : undefined }, [
    goal !== "/" &&
      card(
        "Signed in already?",
        html`<p>Go to the tab in which you are signed in, and open <b>Mine</b>. It has a link to this page.</p>`,
      ),
    place.userHeader && card("Through your site", html`<p><a class="button" href="${SHARED}${goal}">Sign in</a></p>`),
    isTls(place) && card("With your password", password),
    card(
      "With a link",
      html`<p>Run <code>grpadmin web</code> in a terminal on this host, and open the link that it prints in this browser. It works once.</p>`,
    ),
  ]);
}

export function addSignIn(app: Hono, place: Place): void {
  async function signIn(context: Context, request: WebRequest, goal: string): Promise<Response> {
    try {
      const { token } = await askDaemon<SignedIn>(request);
      // A browser sends a cookie to every port of a host, but only to someone who knows its path.
      const base = `/s/${derive(token, "path")}`;
      setCookie(context, COOKIE, token, { path: `${base}/`, httpOnly: true, sameSite: "Lax", secure: isTls(place) });
      if (goal !== "/") {
        deleteCookie(context, GOAL_COOKIE, { path: "/link/" });
        deleteCookie(context, SENT_COOKIE, { path: SESSIONS });
      }
      return context.redirect(base + goal, 303);
    } catch (error) {
      if (isRefusal(error)) return signInPage(context, place, 401, error.message, goal);
      throw error;
    }
  }

  app.on("GET", ["/", `${SHARED}/*`], (context) => {
    const user = place.userHeader && context.req.header(place.userHeader);
    const goal = goalOf(context);
    return user
      ? signIn(context, { kind: "web", action: "vouch", user }, goal)
      : signInPage(context, place, 200, undefined, goal);
  });
  app.get("/link/:link", (context) => {
    // A program that only looks at the link must not use it up.
    if (context.req.method === "HEAD") return context.body(null);
    const goal = asGoal(getCookie(context, GOAL_COOKIE));
    return signIn(context, { kind: "web", action: "redeem", link: context.req.param("link") }, goal);
  });
  app.post("/sign-in", async (context) => {
    const form = new URLSearchParams(await context.req.text());
    const [user, password] = [form.get("user")?.trim() ?? "", form.get("password") ?? ""];
    return signIn(context, { kind: "web", action: "password", user, password }, asGoal(form.get("goal") ?? ""));
  });
}

/** Offered once. */
export function sentPage({ context, base }: Visit): Content {
  const goal = asGoal(getCookie(context, SENT_COOKIE));
  if (goal === "/") return undefined;
  deleteCookie(context, SENT_COOKIE, { path: SESSIONS });
  return html`<div class="bar"><span>You opened an address that was sent to you.</span><a class="button" href="${base}${goal}">Go on to that page</a></div>`;
}

export async function signOut({ context, token, base }: Visit, title: string): Promise<Response> {
  await askDaemon({ kind: "web", action: "sign out", token });
  deleteCookie(context, COOKIE, { path: `${base}/` });
  return render(context, undefined, { title }, html`<p><a class="button" href="/">Sign in again</a></p>`);
}
