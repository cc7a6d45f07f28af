import { html } from "hono/html";
import type { Route } from "../parts/layout.ts";
import { isGroup, looksOf, matchingPeople } from "../parts/people.ts";
import { action, card, field, form, groupPath, paged, searchBox, table, unlessRefused } from "../parts/widgets.ts";
import type { Visit } from "../visit.ts";
import { actsAsDelegate, type OpenGroup, openGroup, showGroup } from "./group-frame.ts";

const MOST_PEOPLE = 1000;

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
    const staying = all.filter((one) => !who.includes(one));
    if (staying.length < all.length && !(await hasActivePerson(visit, staying)))
      return warnOfLast(visit, group, who, staying.length > 0);
  }
  const changed = actsAsDelegate(group, "w")
    ? await visit.ask("group.modify", { name, owners: { [how]: who } })
    : await visit.ask(how === "add" ? "addowner" : "delowner", { group: name, who });
  return visit.done(changed, visit.link(groupPath(name, "/owners")));
}

/** A group whose members the visitor may not see counts as having someone. */
async function hasActivePerson(visit: Visit, names: readonly string[]): Promise<boolean> {
  const users = names.filter((name) => !isGroup(name));
  for (const name of names.filter(isGroup)) {
    const listings = await visit.ask("showmembers", { groups: [name.slice(1)], nested: true }).catch(unlessRefused);
    if (!listings) return true;
    for (const member of listings[0]?.members ?? []) users.push(member.name);
  }
  for (let from = 0; from < users.length; from += MOST_PEOPLE) {
    const people = await visit.ask("showpeople", { users: users.slice(from, from + MOST_PEOPLE) });
    if (people.some(({ active }) => active)) return true;
  }
  return false;
}

function warnOfLast(visit: Visit, group: OpenGroup, who: readonly string[], hasOthers: boolean): Promise<Response> {
  const path = groupPath(group.name, "/owners");
  const isSelf = who.includes(visit.me.name);
  const buttons = html`<a class="button" href="${visit.link(path)}">Add another owner first</a><button class="danger">Leave it without an owner</button>`;
  return showGroup(
    visit,
    group,
    "Owners",
    card(isSelf ? "You are the last owner" : "That is the last owner", [
      hasOthers && html`<p>The other owners are inactive, or are groups with nobody active in them.</p>`,
      html`<p>Without an owner, only full administrators and the group's delegate can change its members. ${isSelf && "You cannot make yourself an owner again."}</p>`,
      form(visit, `${path}/remove`, { who: who.join(), sure: "yes" }, buttons, "buttons"),
    ]),
  );
}
