import { html } from "hono/html";
import type { Route } from "../parts/layout.ts";
import { isGroup, looksOf, matchingPeople } from "../parts/people.ts";
import { action, card, field, form, groupPath, paged, searchBox, table } from "../parts/widgets.ts";
import type { Visit } from "../visit.ts";
import { actsAsDelegate, type OpenGroup, openGroup, showGroup } from "./group-frame.ts";

export const OWNER_ROUTES: readonly Route[] = [
  ["GET", "/groups/:group/owners", owners],
  ["POST", "/groups/:group/owners/add", (visit) => changeOwners(visit, "add"), owners],
  ["POST", "/groups/:group/owners/remove", (visit) => changeOwners(visit, "remove")],
];

export async function ownersOf(visit: Visit, group: string): Promise<string[]> {
  return (await visit.ask("showowners", { groups: [group] })).flatMap((one) => one.owners);
}

async function owners(visit: Visit): Promise<Response> {
  const group = await openGroup(visit, visit.param("group"));
  const all = await ownersOf(visit, group.name);
  const path = groupPath(group.name, "/owners");
  const { items, pager } = paged(visit, path, await matchingPeople(visit, all, String));
  const looks = await looksOf(visit, items);
  const mayChange = group.may("w") || group.isEditable;
  const rows = items.map((who) => [
    [isGroup(who) && "Everyone in ", looks.name(who)],
    looks.about(who),
    mayChange && action(visit, `${path}/remove`, { who }, "Remove", who),
  ]);
  const adding = [
    field("who", "Names", {
      required: true,
      value: visit.typed("who"),
      hint: "An owner can add and remove members and owners",
    }),
    html`<div class="buttons"><button>Add</button></div>`,
  ];
  const none =
    all.length > 0 ? "No owner matches that." : "This group has no owner, so full administrators look after it.";
  return showGroup(visit, group, "Owners", [
    card(
      "Owners",
      [table(["Name", "Full name", ""], rows, none), pager],
      all.length > 0 && searchBox(visit, path, "owners"),
    ),
    mayChange && card("Add owners", form(visit, `${path}/add`, {}, adding)),
  ]);
}

async function changeOwners(visit: Visit, how: "add" | "remove"): Promise<Response> {
  const group = await openGroup(visit, visit.param("group"));
  const { name } = group;
  const who = visit.names("who");
  if (how === "remove" && (group.may("w") || group.isEditable) && visit.text("sure") !== "yes") {
    const all = await ownersOf(visit, name);
    if (all.length > 0 && all.every((one) => who.includes(one))) return warnOfLast(visit, group, who);
  }
  const changed = actsAsDelegate(group, "w")
    ? await visit.ask("group.modify", { name, owners: { [how]: who } })
    : await visit.ask(how === "add" ? "addowner" : "delowner", { group: name, who });
  return visit.done(changed, visit.link(groupPath(name, "/owners")));
}

function warnOfLast(visit: Visit, group: OpenGroup, who: readonly string[]): Promise<Response> {
  const path = groupPath(group.name, "/owners");
  const isSelf = who.includes(visit.me.name);
  const buttons = html`<a class="button" href="${visit.link(path)}">Add another owner first</a><button class="danger">Leave it without an owner</button>`;
  return showGroup(
    visit,
    group,
    "Owners",
    card(isSelf ? "You are the last owner" : "That is the last owner", [
      html`<p>Without an owner, only full administrators and the group's delegate can change its members. ${isSelf && "You cannot make yourself an owner again."}</p>`,
      form(visit, `${path}/remove`, { who: who.join(), sure: "yes" }, buttons, "buttons"),
    ]),
  );
}
