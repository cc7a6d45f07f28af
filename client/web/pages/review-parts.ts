// What the pages of the review share.
import { html } from "hono/html";
import { OpdError } from "../../../daemon/wire/call.ts";
import type { OpEntry } from "../../../daemon/wire/operations.ts";
import { type Content, type Html, type Page, show } from "../parts/layout.ts";
import { table } from "../parts/widgets.ts";
import type { Visit } from "../visit.ts";

const TABS = [
  ["People", "/review"],
  ["History", "/review/history"],
  ["Export", "/review/export"],
] as const;

/** For a page that would otherwise be empty. The directory decides what each person is told. */
export function requireReviewer({ me }: Visit): void {
  if (!me.isSupergash) throw new OpdError("refused", "only a full administrator may review who has what");
}

export function showReview(visit: Visit, tab: string, content: Content, page: Partial<Page> = {}): Promise<Response> {
  const links = TABS.map(
    ([label, path]) =>
      html`<a href="${visit.link(path)}" aria-current="${label === tab ? "page" : "false"}">${label}</a>`,
  );
  return show(visit, { title: "Review", section: "Review", ...page }, [
    html`<nav class="tabs" aria-label="The review">${links}</nav>`,
    content,
  ]);
}

export function personLink(visit: Visit, name: string): Html {
  return html`<a href="${visit.link(`/review/people/${encodeURIComponent(name)}`)}">${name}</a>`;
}

export function entryTable(entries: readonly OpEntry[], none: string): Html {
  const rows = entries.map(({ usage, help, offers, through }) => [
    html`<code>op ${usage}</code>`,
    [help, ...offers].filter(Boolean).join("; "),
    through.charAt(0).toUpperCase() + through.slice(1),
  ]);
  return table(["Command", "What it does", "Why"], rows, none);
}
