import { html } from "hono/html";
import { OpdError } from "../../../daemon/wire/call.ts";
import type { Time } from "../../../daemon/wire/operations.ts";
import type { Visit } from "../visit.ts";
import { isMidnight, lastDayOf, toTheMinute } from "../wording.ts";
import { type Content, formCheck, type Html } from "./layout.ts";

const PAGE_SIZE = 50;

type Hidden = Readonly<Record<string, string | undefined>>;

/** Controls that lie outside the form join it by its `id`. */
export function form(visit: Visit, path: string, hidden: Hidden, content: Content, look = "fields", id?: string): Html {
  const fields = Object.entries(hidden).map(
    ([name, value]) => value !== undefined && html`<input type="hidden" name="${name}" value="${value}">`,
  );
  return html`<form method="post" action="${visit.link(path)}" class="${look}" ${id && html`id="${id}"`}>${formCheck(visit)}${fields}${content}</form>`;
}

/** A button in a table's row. `about` tells the rows apart for someone who cannot see them. */
export function action(visit: Visit, path: string, hidden: Hidden, label: string, about: string): Html {
  return form(
    visit,
    path,
    hidden,
    html`<button class="quiet" aria-label="${label} ${about}">${label}</button>`,
    "inline",
  );
}

export interface Input {
  readonly value?: string;
  readonly hint?: string;
  readonly type?: "text" | "date" | "password" | "number" | "lines";
  readonly required?: boolean;
  readonly choices?: readonly string[];
}

export function field(
  name: string,
  label: string,
  { value = "", hint, type = "text", required, choices }: Input = {},
): Html {
  const shared = html`id="${name}" name="${name}" ${required && "required"} ${hint && html`aria-describedby="${name}-hint"`} spellcheck="false" autocapitalize="none"`;
  const control =
    type === "lines"
      ? html`<textarea ${shared} rows="${Math.min(12, Math.max(3, value.split("\n").length + 1))}">\n${value}</textarea>`
      : html`<input ${shared} type="${type}" value="${value}" ${choices && html`list="${name}-choices"`}>`;
  const offers =
    choices &&
    type !== "lines" &&
    html`<datalist id="${name}-choices">${choices.map((one) => html`<option value="${one}"></option>`)}</datalist>`;
  return html`<div class="field"><label for="${name}">${label}</label>${control}${offers}${hint && html`<small id="${name}-hint">${hint}</small>`}</div>`;
}

export function choice(
  name: string,
  label: string,
  options: readonly (readonly [value: string, words: string])[],
  chosen?: string,
): Html {
  const items = options.map(
    ([value, words]) => html`<option value="${value}" ${value === chosen && "selected"}>${words}</option>`,
  );
  return html`<div class="field"><label for="${name}">${label}</label><select id="${name}" name="${name}">${items}</select></div>`;
}

export function checkbox(name: string, label: string, isOn = false): Html {
  return html`<label class="check"><input type="checkbox" name="${name}" value="yes" ${isOn && "checked"}> ${label}</label>`;
}

export function card(title: string, content: Content, aside?: Content): Html {
  return html`<section class="card"><div class="head"><h2>${title}</h2>${aside}</div>${content}</section>`;
}

export function empty(text: Content): Html {
  return html`<p class="empty">${text}</p>`;
}

export function tag(text: string, tone: "plain" | "good" | "bad" = "plain"): Html {
  return html` <span class="tag ${tone}">${text}</span>`;
}

function isBlank(cell: Content): boolean {
  return Array.isArray(cell) ? cell.every(isBlank) : !cell && cell !== 0;
}

/** A column with nothing in it is left out. On a phone each row becomes a block, with the headings as labels. */
export function table(headings: readonly string[], rows: readonly (readonly Content[])[], whenEmpty: Content): Html {
  if (rows.length === 0) return empty(whenEmpty);
  const columns = [...headings.entries()].filter(([at]) => !rows.every((cells) => isBlank(cells[at])));
  const head = columns.map(
    ([, text]) => html`<th scope="col">${text || html`<span class="unseen">Actions</span>`}</th>`,
  );
  const body = rows.map(
    (cells) => html`<tr>${columns.map(([at, text]) => html`<td data-label="${text}">${cells[at]}</td>`)}</tr>`,
  );
  return html`<table><thead><tr>${head}</tr></thead><tbody>${body}</tbody></table>`;
}

export function searchBox(visit: Visit, path: string, what: string): Html {
  return html`<form method="get" action="${visit.link(path)}" class="search" role="search" aria-label="${what}">
    <input type="search" name="q" value="${visit.text("q")}" aria-label="Search ${what}" placeholder="Search ${what}"><button class="quiet">Search</button></form>`;
}

export function matching<T>(visit: Visit, items: readonly T[], textOf: (item: T) => string): readonly T[] {
  const wanted = visit.text("q").toLowerCase();
  return wanted ? items.filter((item) => textOf(item).toLowerCase().includes(wanted)) : items;
}

export function paged<T>(
  visit: Visit,
  path: string,
  all: readonly T[],
): { readonly items: readonly T[]; readonly pager: Content } {
  const pages = Math.ceil(all.length / PAGE_SIZE);
  const page = Math.max(1, Math.min(pages, Number.parseInt(visit.text("page"), 10) || 1));
  const step = (to: number, label: string): Html =>
    to >= 1 && to <= pages
      ? html`<a class="button quiet" href="${visit.link(path, { q: visit.text("q"), page: to })}">${label}</a>`
      : html`<span></span>`;
  const [first, last] = [(page - 1) * PAGE_SIZE, Math.min(all.length, page * PAGE_SIZE)];
  const pager =
    pages > 1 &&
    html`<nav class="pager" aria-label="Pages">${step(page - 1, "Previous")}<span>${first + 1} to ${last} of ${all.length.toLocaleString("en")}</span>${step(page + 1, "Next")}</nav>`;
  return { items: all.slice(first, last), pager };
}

export function when(time: Time | null): Content {
  return time && html`<time datetime="${time}">${toTheMinute(time)}</time>`;
}

/** Someone who chose June 30 as the last day should not read July 1. */
export function ending(end: Time | null): Content {
  if (!end) return html`<span class="soft">No end</span>`;
  return isMidnight(end) ? html`<time datetime="${end}">${lastDayOf(end)}</time>` : when(end);
}

export function groupPath(name: string, rest = ""): string {
  return `/groups/${encodeURIComponent(name.replace(/^%/, ""))}${rest}`;
}

export function groupLink(visit: Visit, name: string): Html {
  return html`<a href="${visit.link(groupPath(name))}">${name.replace(/^%/, "")}</a>`;
}

/** For a part of a page that its reader may not be allowed to see. */
export function unlessRefused(error: unknown): undefined {
  if (isRefusal(error)) return undefined;
  throw error;
}

export function isRefusal(error: unknown): error is OpdError {
  return error instanceof OpdError && (error.code === "refused" || error.code === "usage");
}
