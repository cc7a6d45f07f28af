// The checks that every request passes, and the table of pages.
import { timingSafeEqual } from "node:crypto";
import { type Context, Hono } from "hono";
import { bodyLimit } from "hono/body-limit";
import { getCookie } from "hono/cookie";
import { secureHeaders } from "hono/secure-headers";
import { callDirectory, OpdError } from "../../daemon/wire/call.ts";
import { SIGNED_OUT } from "../../daemon/wire/web.ts";
import { UsageError } from "../cli/usage-error.ts";
import { ACCESS_ROUTES } from "./pages/access.ts";
import { EVERYONE_ROUTES } from "./pages/everyone.ts";
import { GROUP_ROUTES } from "./pages/group.ts";
import { GROUPS_ROUTES } from "./pages/groups.ts";
import { HOME_ROUTES } from "./pages/home.ts";
import { MEMBER_CHANGE_ROUTES } from "./pages/member-changes.ts";
import { MEMBER_ROUTES } from "./pages/members.ts";
import { OWNER_ROUTES } from "./pages/owners.ts";
import { PASSWORD_ROUTES } from "./pages/password.ts";
import { PASTE_ROUTES } from "./pages/paste.ts";
import { RECORD_EDIT_ROUTES } from "./pages/record-edit.ts";
import { RECORD_ROUTES } from "./pages/records.ts";
import { REQUEST_ROUTES } from "./pages/requests.ts";
import { REVIEW_ROUTES } from "./pages/review.ts";
import { SETTINGS_ROUTES } from "./pages/settings.ts";
import { addSignIn, COOKIE, goalOf, signInPage } from "./pages/sign-in.ts";
import { type Handler, problemPage, type Route } from "./parts/layout.ts";
import { STYLE } from "./parts/style.ts";
import type { Place } from "./place.ts";
import { derive, type Failure, Visit } from "./visit.ts";

const ROUTES: readonly Route[] = [
  ...HOME_ROUTES,
  ...PASSWORD_ROUTES,
  ...GROUPS_ROUTES,
  ...MEMBER_ROUTES,
  ...MEMBER_CHANGE_ROUTES,
  ...REQUEST_ROUTES,
  ...EVERYONE_ROUTES,
  ...OWNER_ROUTES,
  ...SETTINGS_ROUTES,
  ...PASTE_ROUTES,
  ...GROUP_ROUTES,
  ...ACCESS_ROUTES,
  ...REVIEW_ROUTES,
  ...RECORD_ROUTES,
  ...RECORD_EDIT_ROUTES,
];
const LARGEST_FORM = 2 << 20;
const NONE = ["'none'"];
const SELF = ["'self'"];

export function createApp(place: Place): Hono {
  const app = new Hono();
  const policy = {
    defaultSrc: NONE,
    styleSrc: SELF,
    imgSrc: ["data:"],
    formAction: SELF,
    frameAncestors: NONE,
    baseUri: NONE,
  };
  // The path is a secret, so no other web site is told it. Under no-referrer, browsers would leave Origin out too.
  app.use(
    secureHeaders({
      contentSecurityPolicy: policy,
      referrerPolicy: "same-origin",
      xFrameOptions: "DENY",
      strictTransportSecurity: false,
    }),
  );
  app.use(async (context, next) => {
    context.header("Cache-Control", "no-store");
    const { req } = context;
    if (req.header("host")?.toLowerCase() !== place.url.host)
      return context.text(`This page is at ${place.url.origin}\n`, 421);
    if (req.method === "POST" && (req.header("origin") ?? place.url.origin) !== place.url.origin)
      return problemPage(context, undefined, 403, "that form came from another site, so nothing was done");
    return next();
  });
  app.use(
    bodyLimit({
      maxSize: LARGEST_FORM,
      onError: (context) => problemPage(context, undefined, 413, "that is over 2 MiB; send it in parts"),
    }),
  );
  app.get("/style.css", (context) =>
    context.body(STYLE, 200, { "Content-Type": "text/css", "Cache-Control": "max-age=300" }),
  );
  addSignIn(app, place);
  for (const [method, path, handler, formPage] of ROUTES) {
    app.on(method, `/s/:session${path}`, (context) => serve(context, place, handler, formPage));
    // After a refusal the browser is at this address, and may come back to it.
    if (formPage) app.get(`/s/:session${path}`, (context) => serve(context, place, formPage));
  }
  app.notFound((context) => problemPage(context, undefined, 404, "there is no such page"));
  app.onError((error, context) => explain(context, undefined, error));
  return app;
}

async function serve(context: Context, place: Place, handler: Handler, formPage?: Handler): Promise<Response> {
  const token = getCookie(context, COOKIE) ?? "";
  const signedOut = (why: string): Promise<Response> => signInPage(context, place, 401, why, goalOf(context));
  if (!token || !isSame(context.req.param("session"), derive(token, "path")))
    return signedOut(`${SIGNED_OUT}; sign in again`);
  let visit: Visit | undefined;
  try {
    const me = await callDirectory("site.whoami", {}, { token });
    // Someone else has signed in at the proxy.
    if (place.userHeader && (context.req.header(place.userHeader) ?? me.name) !== me.name)
      return context.redirect("/", 303);
    const isPost = context.req.method === "POST";
    const form = new URLSearchParams(isPost ? await context.req.text() : "");
    visit = new Visit(context, place.url, token, me, form);
    if (isPost && !isSame(form.get("check"), derive(token, "form")))
      return await problemPage(context, visit, 403, "that form is not from this session; reload it, and try again");
    return await handler(visit);
  } catch (error) {
    if (error instanceof OpdError && error.message.startsWith(SIGNED_OUT)) return signedOut(error.message);
    if (!visit || !formPage) return explain(context, visit, error);
    const { status, message } = failureOf(context, error);
    visit.refusal = { status, message };
    // The form's own page may be refused as well.
    return formPage(visit).catch(() => problemPage(context, visit, status, message));
  }
}

function explain(context: Context, visit: Visit | undefined, error: unknown): Promise<Response> {
  const { status, message } = failureOf(context, error);
  return problemPage(context, visit, status, message);
}

function failureOf(context: Context, error: unknown): Failure {
  if (error instanceof UsageError) return { status: 400, message: error.message };
  if (error instanceof OpdError) {
    const { code, message } = error;
    if (code !== "refused") return { status: code === "usage" ? 400 : 503, message };
    return { status: message.startsWith("there is no ") ? 404 : 403, message };
  }
  // Reading a form throws if its sender has gone, which is no fault of the page.
  if (!context.req.raw.signal.aborted) console.error(error);
  return { status: 500, message: "something went wrong in the page itself; its log says what" };
}

function isSame(given: string | null | undefined, wanted: string): boolean {
  const [a, b] = [Buffer.from(given ?? ""), Buffer.from(wanted)];
  return a.length === b.length && timingSafeEqual(a, b);
}
