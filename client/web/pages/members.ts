// A group's first tab: its direct members, and the ways to change them.
import { html } from "hono/html";
import type { Membership } from "../../../daemon/wire/operations.ts";
import { csvOf } from "../parts/csv.ts";
import { type Content, type Route, sentence } from "../parts/layout.ts";
import { type Looks, looksOf, matchingPeople } from "../parts/people.ts";
import {
  action,
  card,
  checkbox,
  ending,
  field,
  form,
  groupPath,
  paged,
  searchBox,
  table,
  tag,
  unlessRefused,
} from "../parts/widgets.ts";
import { shortened, type Visit } from "../visit.ts";
import { counted, endOf, inOwnWords, lastDayOf } from "../wording.ts";
import { declinedCard } from "./declined.ts";
import { memberEndFields } from "./ends.ts";
import { type OpenGroup, openGroup, showGroup } from "./group-frame.ts";
import { applyMembers, seenBy } from "./member-changes.ts";
import { askingCard, decidingCard } from "./requests.ts";

const LONGEST_UNDO = 160;

export const MEMBER_ROUTES: readonly Route[] = [
  ["GET", "/groups/:group", members],
  ["GET", "/groups/:group/members.csv", download],
  ["GET", "/groups/:group/find", find],
  ["POST", "/groups/:group/add", applyMembers, members],
  ["POST", "/groups/:group/undo", undo, members],
];

async function members(visit: Visit): Promise<Response> {
  const name = visit.param("group");
  // The group's revision is read first, so that it is never newer than the list that is shown.
  const group = await openGroup(visit, name);
  const [listings, requests, [mine]] = await Promise.all([
    visit.ask("showmembers", { groups: [name] }).catch(unlessRefused),
    visit.ask("requests", { group: name }),
    visit.ask("listugrps", {}),
  ]);
  const membership = mine?.groups.find((one) => one.name === group.name);
  const listing = listings?.[0];
  return showGroup(visit, group, "Members", [
    undoing(visit, group),
    await decidingCard(visit, requests, "group"),
    await declinedCard(visit, group.name),
    askingCard(visit, group, membership, requests),
    group.active && (group.may("i") || group.isEditable) && adding(visit, group),
    listing
      ? await listOf(visit, group, listing.members)
      : card("Members", html`<p>An access list keeps you from seeing who is in this group.</p>`),
  ]);
}

function undoing(visit: Visit, { name, undoable, may }: OpenGroup): Content {
  // Someone who has just left the group cannot put themselves back.
  if (!undoable || !(may("i") || may("d") || may("w"))) return undefined;
  const { revision, summary } = undoable;
  const words = html`<span><span class="soft">Your last change:</span> ${sentence(shortened(inOwnWords(summary), LONGEST_UNDO))}</span><button class="quiet">Undo</button>`;
  return form(visit, groupPath(name, "/undo"), { revision: String(revision) }, words, "bar");
}

async function undo(visit: Visit): Promise<Response> {
  const group = visit.param("group");
  const undone = await visit.ask("undo", { group, revision: Number(visit.text("revision")) });
  return visit.done(undone, visit.link(groupPath(group)));
}

function adding(visit: Visit, group: OpenGroup): Content {
  const path = (rest: string): string => groupPath(group.name, rest);
  return card(
    "Add members",
    form(visit, path("/add"), seenBy(group), [
      field("who", "Names", {
        required: true,
        value: visit.typed("who"),
        hint: "User names, such as ann, bob, %group",
      }),
      memberEndFields(visit, group),
      html`<div class="buttons"><button>Add</button><a class="button quiet" href="${visit.link(path("/find"))}">Find by full name</a><a class="button quiet" href="${visit.link(path("/paste"))}">Paste a list</a></div>`,
    ]),
  );
}

async function listOf(visit: Visit, group: OpenGroup, all: readonly Membership[]): Promise<Content> {
  const path = (rest = ""): string => groupPath(group.name, rest);
  const found = await matchingPeople(visit, all, ({ name }) => name);
  const { items, pager } = paged(visit, path(), found);
  const looks = await looksOf(
    visit,
    items.map(({ name }) => name),
  );
  const rows = items.map((member) => row(visit, group, member, looks));
  const none = !group.active
    ? "This group is inactive, so nobody is in it. Its members come back if it is reactivated."
    : all.length > 0
      ? "No member matches that."
      : "Nobody is in this group yet.";
  const q = visit.text("q");
  const choices = [
    checkbox("all", q ? `Select all ${found.length.toLocaleString("en")} that match` : "Select all"),
    html`<button class="quiet" name="to" value="remove">Remove selected</button>`,
    group.may("d") && html`<button class="quiet" name="to" value="end">Set end of selected</button>`,
  ];
  return card(
    counted(all.length, "member"),
    [
      table(["Name", "Full name", "Until", ""], rows, none),
      mayRemove(group) && rows.length > 0 && form(visit, path("/selected"), { q }, choices, "buttons", "selected"),
      pager,
      all.length > 0 && html`<p><a href="${visit.link(path("/members.csv"))}" download>Download as CSV</a></p>`,
    ],
    all.length > 0 && searchBox(visit, path(), "members"),
  );
}

const mayRemove = (group: OpenGroup): boolean => group.may("d") || group.isEditable;

function row(visit: Visit, group: OpenGroup, { name: who, scope, until }: Membership, looks: Looks): Content[] {
  const path = (rest: string): string => groupPath(group.name, rest);
  const place = { q: visit.text("q"), page: visit.text("page") };
  return [
    [
      mayRemove(group) &&
        html`<input type="checkbox" form="selected" name="who" value="${who}" aria-label="Select ${who}">`,
      looks.name(who),
      scope !== "global" && tag(scope),
    ],
    looks.about(who),
    ending(until),
    [
      group.may("d") &&
        html`<a class="button quiet" href="${visit.link(path("/end"), { who, scope, until: until && group.longest === undefined ? lastDayOf(until) : undefined })}" aria-label="Set end for ${who}">Set end</a> `,
      mayRemove(group) && action(visit, path("/remove"), { who, scope, ...place }, "Remove", who),
    ],
  ];
}

async function find(visit: Visit): Promise<Response> {
  const group = await openGroup(visit, visit.param("group"));
  const path = groupPath(group.name, "/find");
  const search = visit.text("q");
  const { items, pager } = paged(visit, path, search ? await visit.ask("searchusers", { search }) : []);
  const [looks, ways] = await Promise.all([
    looksOf(visit, items),
    visit.ask("showways", { group: group.name, users: items }).catch(unlessRefused),
  ]);
  const rows = items.map((who, at) => [
    looks.name(who),
    looks.about(who),
    ways?.[at]?.direct
      ? tag("a member already")
      : (group.may("i") || group.isEditable) &&
        action(visit, groupPath(group.name, "/add"), { who, ...seenBy(group) }, "Add", who),
  ]);
  const none = search ? "Nobody has a name like that." : "Type any part of a full name or a user name.";
  return showGroup(
    visit,
    group,
    "Members",
    card("Find people to add", [table(["Name", "Full name", ""], rows, none), pager], searchBox(visit, path, "people")),
  );
}

async function download(visit: Visit): Promise<Response> {
  const [listing] = await visit.ask("showmembers", { groups: [visit.param("group")] });
  const rows = listing?.members.map(({ name, until, scope }) => [name, until ? endOf(until) : "", scope]) ?? [];
  return visit.context.body(`\ufeff${csvOf([["user", "until", "scope"], ...rows])}`, 200, {
    "Content-Type": "text/csv; charset=utf-8",
    "Content-Disposition": `attachment; filename="${listing?.group.replace(/[^\w.-]/g, "_")}.csv"`,
  });
}
