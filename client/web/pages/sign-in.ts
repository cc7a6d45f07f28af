import type { Context, Hono } from "hono";
import { setCookie } from "hono/cookie";
import { html } from "hono/html";
import type { SignedIn, WebRequest } from "../../../daemon/wire/web.ts";
import { problem, render } from "../parts/layout.ts";
import { card, field, isRefusal } from "../parts/widgets.ts";
import type { Place } from "../place.ts";
import { askDaemon, derive } from "../visit.ts";

export const COOKIE = "opd";

const isTls = ({ url }: Place): boolean => url.protocol === "https:";

export function signInPage(context: Context, place: Place, status: 200 | 401, why?: string): Promise<Response> {
  const password = html`<form method="post" action="/sign-in" class="column">${field("user", "User name", { required: true })}
    ${field("password", "Password", { type: "password", required: true })}<div class="buttons"><button>Sign in</button></div></form>`;
  return render(context, undefined, { title: "Sign in", status, notice: why ? problem(why) : undefined }, [
    place.userHeader && card("Through your site", html`<p><a class="button" href="/">Sign in</a></p>`),
    isTls(place) && card("With your password", password),
    card(
      "With a link",
      html`<p>Run <code>grpadmin web</code> in a terminal on this host, and open the link that it prints. It works once.</p>`,
    ),
  ]);
}

export function addSignIn(app: Hono, place: Place): void {
  async function signIn(context: Context, request: WebRequest): Promise<Response> {
    try {
      const { token } = await askDaemon<SignedIn>(request);
      // A browser sends a cookie to every port of a host, but only to someone who knows its path.
      const path = `/s/${derive(token, "path")}/`;
      setCookie(context, COOKIE, token, { path, httpOnly: true, sameSite: "Lax", secure: isTls(place) });
      return context.redirect(path, 303);
    } catch (error) {
      if (isRefusal(error)) return signInPage(context, place, 401, error.message);
      throw error;
    }
  }

  app.get("/", (context) => {
    const user = place.userHeader && context.req.header(place.userHeader);
    return user ? signIn(context, { kind: "web", action: "vouch", user }) : signInPage(context, place, 200);
  });
  app.get("/link/:link", (context) =>
    // A program that only looks at the link must not use it up.
    context.req.method === "HEAD"
      ? context.body(null)
      : signIn(context, { kind: "web", action: "redeem", link: context.req.param("link") }),
  );
  app.post("/sign-in", async (context) => {
    const form = new URLSearchParams(await context.req.text());
    return signIn(context, {
      kind: "web",
      action: "password",
      user: form.get("user")?.trim() ?? "",
      password: form.get("password") ?? "",
    });
  });
}
