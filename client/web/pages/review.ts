// A full administrator's review: finding a person, what a group opens, and the export of who has what.
import { html } from "hono/html";
import { holdingRows } from "../../holdings.ts";
import { csvOf } from "../parts/csv.ts";
import type { Route } from "../parts/layout.ts";
import { card, paged, searchBox, table, tag } from "../parts/widgets.ts";
import type { Visit } from "../visit.ts";
import { endOf, toTheMinute } from "../wording.ts";
import { openGroup, showGroup } from "./group-frame.ts";
import { wholeHistory } from "./review-history.ts";
import { entryTable, personLink, requireReviewer, showReview } from "./review-parts.ts";
import { person } from "./review-person.ts";

export const REVIEW_ROUTES: readonly Route[] = [
  ["GET", "/review", people],
  ["GET", "/review/history", wholeHistory],
  ["GET", "/review/export", exportPage],
  ["GET", "/review/who-has-what.csv", download],
  ["GET", "/review/people/:user", person],
  ["GET", "/groups/:group/entries", groupEntries],
];

async function people(visit: Visit): Promise<Response> {
  requireReviewer(visit);
  const search = visit.text("q");
  // Name services other than /etc/passwd are searched by user name only.
  const found = search
    ? await Promise.all([visit.ask("searchusers", { search }), visit.ask("complete", { what: "user", prefix: search })])
    : [];
  const { items, pager } = paged(visit, "/review", [...new Set(found.flat())].sort());
  const rows = (await visit.ask("showpeople", { users: items })).map(({ name, fullName, active }) => [
    [personLink(visit, name), !active && tag("inactive", "bad")],
    fullName,
  ]);
  const none = search ? "Nobody matches that." : "Search for someone by their user name or full name.";
  return showReview(
    visit,
    "People",
    card("People", [table(["User", "Full name"], rows, none), pager], searchBox(visit, "/review", "people")),
  );
}

async function groupEntries(visit: Visit): Promise<Response> {
  const { group, host, opens, closes } = await visit.ask("showentries", { group: visit.param("group") });
  return showGroup(visit, await openGroup(visit, group), "What it opens", [
    card(`What its members may run on ${host}`, entryTable(opens, "No op entry of this host admits this group.")),
    closes.length > 0 && card("What its members are kept out of", entryTable(closes, "")),
  ]);
}

function exportPage(visit: Visit): Promise<Response> {
  requireReviewer(visit);
  return showReview(
    visit,
    "Export",
    card("Who has what", [
      html`<p>The file has a row for each membership, ownership and right of each person, with the op entries that it opens on this host. It also lists whom each op entry names. It has no home phones or forwarding addresses.</p>`,
      html`<p><a class="button" href="${visit.link("/review/who-has-what.csv")}">Download it for a spreadsheet</a></p>`,
    ]),
  );
}

async function download(visit: Visit): Promise<Response> {
  const { time, holdings } = await visit.ask("review", {});
  return visit.context.body(`\ufeff${csvOf(holdingRows(holdings, endOf))}`, 200, {
    "Content-Type": "text/csv; charset=utf-8",
    "Content-Disposition": `attachment; filename="who-has-what-${toTheMinute(time).slice(0, 10)}.csv"`,
  });
}
