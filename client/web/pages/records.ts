// Browsing gash's kinds, and what is pending.
import { html } from "hono/html";
import { COMMAND_SETS, CONTROL_KINDS, type Kind } from "../../../policy/gash/model.ts";
import { fieldOf, spellBriefly } from "../../../policy/gash/spelling.ts";
import { type Html, type Route, show } from "../parts/layout.ts";
import { card, paged, searchBox, table, tag, when } from "../parts/widgets.ts";
import type { Visit } from "../visit.ts";
import { kindOf, LOOKS, labelOf, mayChange, pageOf, sectionOf } from "./record-kinds.ts";

const MOST_ITEMS = 4;

export const RECORD_ROUTES: readonly Route[] = [
  ["GET", "/site", overview],
  ["GET", "/site/:kind", browse],
  ["GET", "/pending", pending],
];

function overview(visit: Visit): Promise<Response> {
  const tiles = (kinds: readonly Kind[]): Html =>
    html`<ul class="tiles">${kinds.map((kind) => html`<li><a href="${visit.link(`/site/${kind}`)}">${LOOKS[kind].many}<small>${LOOKS[kind].about}</small></a></li>`)}</ul>`;
  const { isSupergash, admin } = visit.me;
  const lead = isSupergash
    ? "You may change everything."
    : admin && `Your code is ${admin.code}, with uids ${admin.uids || "none"} and gids ${admin.gids || "none"}.`;
  return show(visit, { title: "Records", section: "Records", lead }, [
    card("People and machines", tiles(COMMAND_SETS)),
    card("Set-up", tiles(CONTROL_KINDS)),
  ]);
}

async function browse(visit: Visit): Promise<Response> {
  const kind = kindOf(visit);
  const { one, many, columns } = LOOKS[kind];
  const path = `/site/${kind}`;
  const search = visit.text("q");
  const records: readonly { readonly name: string; readonly editable: boolean }[] = await visit.ask(`${kind}.list`, {
    search,
  });
  const { items, pager } = paged(visit, path, records);
  const rows = items.map((record) => [
    [
      record.editable ? html`<a href="${pageOf(visit, kind, record.name)}">${record.name}</a>` : record.name,
      fieldOf(record, "active") === false && tag("inactive", "bad"),
    ],
    ...columns.map((column) => spellBriefly(fieldOf(record, column), MOST_ITEMS)),
  ]);
  const creating =
    mayChange(visit, kind) &&
    kind !== "domain" &&
    html`<p><a class="button" href="${visit.link(`${path}/create`)}">New ${one}</a></p>`;
  const none = search ? `No ${one} matches that.` : `There is no ${one} for you to look after yet.`;
  return show(visit, { title: many, section: sectionOf(kind) }, [
    creating,
    card(
      `${records.length.toLocaleString("en")} listed`,
      [table(["Name", ...columns.map(labelOf)], rows, none), pager],
      searchBox(visit, path, many.toLowerCase()),
    ),
  ]);
}

async function pending(visit: Visit): Promise<Response> {
  const { removals, outbox } = await visit.ask("site.pending", {});
  const { items, pager } = paged(visit, "/pending", removals);
  const rows = items.map(({ kind, name, due, error }) => [
    html`<a href="${pageOf(visit, kind, name)}">${name}</a>`,
    kind,
    when(due),
    error,
  ]);
  const waiting = outbox?.slice(0, 100).map(({ what, time, error }) => [what, when(time), error]);
  return show(visit, { title: "Pending actions", section: "Pending" }, [
    card("To be removed", [
      table(["Name", "Kind", "Due", "Last failure"], rows, "Nothing is waiting to be removed."),
      pager,
    ]),
    waiting && card("In the outbox", table(["What", "Since", "Last failure"], waiting, "All mail has been sent.")),
  ]);
}
