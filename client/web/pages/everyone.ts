// All who are in a group by any way, and those who are kept out of it.
import { html } from "hono/html";
import type { Content, Route } from "../parts/layout.ts";
import { looksOf, matchingPeople } from "../parts/people.ts";
import {
  action,
  card,
  ending,
  field,
  form,
  groupLink,
  groupPath,
  paged,
  searchBox,
  table,
  tag,
} from "../parts/widgets.ts";
import type { Visit } from "../visit.ts";
import { counted } from "../wording.ts";
import { type OpenGroup, openGroup, showGroup } from "./group-frame.ts";

const MOST_EXCLUSIONS = 200;

export const EVERYONE_ROUTES: readonly Route[] = [
  ["GET", "/groups/:group/everyone", everyone],
  ["POST", "/groups/:group/exclude", (visit) => changeExclusions(visit, "exclude"), everyone],
  ["POST", "/groups/:group/unexclude", (visit) => changeExclusions(visit, "unexclude"), everyone],
];

async function everyone(visit: Visit): Promise<Response> {
  const name = visit.param("group");
  const [group, [listing]] = await Promise.all([
    openGroup(visit, name),
    visit.ask("showmembers", { groups: [name], nested: true }),
  ]);
  const { members: all = [], excluded = [] } = listing ?? {};
  const path = groupPath(name, "/everyone");
  const { items, pager } = paged(visit, path, await matchingPeople(visit, all, (member) => member.name));
  const users = items.map((member) => member.name);
  const [looks, ways] = await Promise.all([looksOf(visit, users), visit.ask("showways", { group: name, users })]);
  const rows = items.map(({ name: who, scope, until }, at) => {
    const { direct = false, through = [] } = ways[at] ?? {};
    const by = [...(direct ? ["Directly"] : []), ...through.map((one) => groupLink(visit, one))];
    return [
      [looks.name(who), scope !== "global" && tag(scope)],
      looks.about(who),
      by.map((way, index) => [index > 0 && ", ", way]),
      ending(until),
    ];
  });
  const people = new Set(all.map((member) => member.name)).size;
  return showGroup(visit, group, "Everyone", [
    card(
      `${counted(people, "person", "people")}, directly or through other groups`,
      [
        table(
          ["Name", "Full name", "Through", "Until"],
          rows,
          people > 0 ? "Nobody matches that." : "Nobody is in it.",
        ),
        pager,
      ],
      people > 0 && searchBox(visit, path, "people"),
    ),
    await exclusions(visit, group, await matchingPeople(visit, excluded, String)),
  ]);
}

async function exclusions(visit: Visit, group: OpenGroup, excluded: readonly string[]): Promise<Content> {
  const shown = excluded.slice(0, MOST_EXCLUSIONS);
  const looks = await looksOf(visit, shown);
  const mayLift = group.may("i") && group.may("d");
  const rows = shown.map((who) => [
    looks.name(who),
    looks.about(who),
    mayLift && action(visit, groupPath(group.name, "/unexclude"), { who }, "Lift", `the exclusion of ${who}`),
  ]);
  const hint = "They stay out by whatever way they would come in";
  return card("Excluded", [
    table(["Name", "Full name", ""], rows, visit.text("q") ? "No exclusion matches that." : "Nobody is excluded."),
    excluded.length > MOST_EXCLUSIONS &&
      html`<p class="soft">And ${excluded.length - MOST_EXCLUSIONS} more, whom the search finds.</p>`,
    group.may("d") &&
      form(visit, groupPath(group.name, "/exclude"), {}, [
        field("who", "Names to exclude", { required: true, value: visit.typed("who"), hint }),
        html`<div class="buttons"><button>Exclude</button></div>`,
      ]),
  ]);
}

async function changeExclusions(visit: Visit, operation: "exclude" | "unexclude"): Promise<Response> {
  const group = visit.param("group");
  const changed = await visit.ask(operation, { group, who: visit.names("who") });
  return visit.done(changed, visit.link(groupPath(group, "/everyone")));
}
