// A group's nesting and its history.
import { html } from "hono/html";
import type { Route } from "../parts/layout.ts";
import { nestingPicture } from "../parts/nesting.ts";
import { isGroup } from "../parts/people.ts";
import { card, groupLink, groupPath, matching, paged, searchBox, table, when } from "../parts/widgets.ts";
import { shortened, type Visit } from "../visit.ts";
import { inOwnWords } from "../wording.ts";
import { openGroup, showGroup } from "./group-frame.ts";

const MOST_HISTORY = 1000;

export const GROUP_ROUTES: readonly Route[] = [
  ["GET", "/groups/:group/nesting", nesting],
  ["GET", "/groups/:group/history", history],
];

async function nesting(visit: Visit): Promise<Response> {
  const group = await openGroup(visit, visit.param("group"));
  const { name } = group;
  const [[listing], above] = await Promise.all([
    visit.ask("showmembers", { groups: [name] }),
    visit.ask("cps", { name: `%${name}` }),
  ]);
  const members = [...new Set(listing?.members.map((member) => member.name))];
  const outer = (direct: boolean): string[] => [
    ...new Set(
      above.groups
        .filter((one) => one.direct === direct && one.name !== name && one.name !== "System:AnyUser")
        .map((one) => one.name),
    ),
  ];
  const children = members.filter(isGroup);
  const picture = nestingPicture(visit, {
    name,
    children,
    parents: outer(true),
    excluded: listing?.excluded.filter(isGroup) ?? [],
    people: members.length - children.length,
  });
  const further = outer(false).map((one, at) => [at > 0 && ", ", groupLink(visit, one)]);
  return showGroup(
    visit,
    group,
    "Nesting",
    card("Who is inside whom", [
      html`<p class="soft">An arrow means “is in”. Choose a group to go on from there.</p>`,
      picture,
      further.length > 0 && html`<p>Through those, its members are also in ${further}.</p>`,
    ]),
  );
}

async function history(visit: Visit): Promise<Response> {
  const group = await openGroup(visit, visit.param("group"));
  const changes = (await visit.ask("history", { group: group.name, limit: MOST_HISTORY })).toReversed();
  const path = groupPath(group.name, "/history");
  const { items, pager } = paged(
    visit,
    path,
    matching(visit, changes, ({ who, summary }) => `${who} ${summary}`),
  );
  const rows = items.map(({ time, who, summary }) => [when(time), who, shortened(inOwnWords(summary))]);
  const older =
    changes.length === MOST_HISTORY && html`<p class="soft"><code>grpadmin history</code> has the older changes.</p>`;
  return showGroup(
    visit,
    group,
    "History",
    card(
      "Changes, newest first",
      [table(["When", "Who", "What"], rows, "No change to show."), pager, older],
      searchBox(visit, path, "history"),
    ),
  );
}
