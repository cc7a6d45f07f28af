// Every value in an `html` template is escaped, and nothing here uses `raw`.
import type { Context } from "hono";
import { html } from "hono/html";
import type { ContentfulStatusCode } from "hono/utils/http-status";
import { derive, type Notice, type Visit } from "../visit.ts";
import { inOwnWords, withoutCommands, withoutOperation } from "../wording.ts";

/** In place of a session's own part, an address that can be sent to someone else begins with this. */
export const SHARED = "/go";

export type Html = ReturnType<typeof html>;
export type Content = Html | string | number | false | null | undefined | readonly Content[];
export type Handler = (visit: Visit) => Promise<Response>;
/** `formPage` has the form that is posted here. After a refusal it is shown again, with what was typed. */
export type Route = readonly [method: "GET" | "POST", path: string, handler: Handler, formPage?: Handler];

export interface Page {
  readonly title: string;
  readonly section?: string;
  readonly lead?: Content;
  readonly status?: ContentfulStatusCode;
  readonly notice?: Notice;
}

export function sentence(text: string): Content {
  const parts = withoutCommands(inOwnWords(text))
    .replace(
      /^(added|approved|asked|changed|declined|excluded|kept|undid|withdrew|made|ended|created|deleted|modified|inactivated|removed|renamed|would|there|that|this|only|you|your|the|a|an|no|give|too|something|another|nobody|every)\b/,
      (word) => word.charAt(0).toUpperCase() + word.slice(1),
    )
    .split("`");
  return parts.map((part, index) => (index % 2 ? html`<code>${part}</code>` : part));
}

function noticeBox(notice: Notice | undefined): Content {
  return (
    notice &&
    html`<div class="notice ${notice.kind}" role="${notice.kind === "done" ? "status" : "alert"}">${notice.lines.map((line) => html`<p>${sentence(line)}</p>`)}</div>`
  );
}

export function problem(message: string): Notice {
  return { kind: "problem", lines: message.split("\n").map(withoutOperation) };
}

export function formCheck({ token }: Visit): Html {
  return html`<input type="hidden" name="check" value="${derive(token, "form")}">`;
}

function navigation(visit: Visit, current: string | undefined): Html {
  const { me } = visit;
  const administers = me.isSupergash || me.admin !== null;
  const places = [
    ["Mine", "/"],
    ["Groups", "/groups"],
    ...(me.isSupergash ? [["Access lists", "/access"]] : []),
    ...(me.isSupergash ? [["Review", "/review"]] : []),
    ...(administers
      ? [
          ["Records", "/site"],
          ["Pending", "/pending"],
        ]
      : []),
  ];
  return html`<nav aria-label="Main">${places.map(([name, path = ""]) => html`<a href="${visit.link(path)}" aria-current="${name === current ? "page" : "false"}">${name}</a>`)}</nav>
    <form method="post" action="${visit.link("/sign-out")}" class="who">${formCheck(visit)}<span>${me.name}</span><button class="quiet">Sign out</button></form>`;
}

function footer({ context: { req }, url, base }: Visit): Content {
  const { pathname, search } = new URL(req.url);
  const address = `${url.origin}${SHARED}${pathname.slice(base.length)}${search}`;
  return req.method === "GET" && html`<footer>To send this page to someone, give them <code>${address}</code></footer>`;
}

export async function render(
  context: Context,
  visit: Visit | undefined,
  page: Page,
  content: Content,
): Promise<Response> {
  const document = html`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>${page.title} · opd</title><link rel="stylesheet" href="/style.css"><link rel="icon" href="data:,"></head>
<body><a class="skip" href="#main">Skip to the content</a>
<header><div><a class="brand" href="${visit?.link("/") ?? "/"}">opd</a>${visit && navigation(visit, page.section)}</div></header>
<main id="main"><h1>${page.title}</h1>${page.lead && html`<p class="lead">${page.lead}</p>`}
${noticeBox(page.notice ?? (visit?.refusal ? problem(visit.refusal.message) : visit?.takeNotice()))}${content}</main>${visit && footer(visit)}</body></html>`;
  return context.html(await document, page.status ?? visit?.refusal?.status ?? 200);
}

export function show(visit: Visit, page: Page, content: Content): Promise<Response> {
  return render(visit.context, visit, page, content);
}

export function problemPage(
  context: Context,
  visit: Visit | undefined,
  status: ContentfulStatusCode,
  message: string,
): Promise<Response> {
  const title = status === 404 ? "Not found" : status >= 500 ? "That did not work" : "Not done";
  const referrer = URL.canParse(context.req.header("referer") ?? "")
    ? new URL(context.req.header("referer") ?? "")
    : undefined;
  const back =
    visit && referrer?.pathname.startsWith(`${visit.base}/`)
      ? referrer.pathname + referrer.search
      : (visit?.link("/") ?? "/");
  return render(
    context,
    visit,
    { title, status, notice: problem(message) },
    html`<p><a class="button" href="${back}">Go back</a></p>`,
  );
}
