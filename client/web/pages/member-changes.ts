// Adding members, removing them and setting their end, for one or for many.
import { html } from "hono/html";
import type { Changed } from "../../../daemon/wire/operations.ts";
import { UsageError } from "../../cli/usage-error.ts";
import type { Content, Route } from "../parts/layout.ts";
import { looksOf, matchingPeople } from "../parts/people.ts";
import { card, form, groupPath, table } from "../parts/widgets.ts";
import type { Visit } from "../visit.ts";
import { counted } from "../wording.ts";
import { chosenEnd, latestEnd, memberEndFields } from "./ends.ts";
import { actsAsDelegate, type OpenGroup, openGroup, showGroup } from "./group-frame.ts";

const MOST_SHOWN = 100;

export const MEMBER_CHANGE_ROUTES: readonly Route[] = [
  ["POST", "/groups/:group/selected", confirmSelected],
  ["POST", "/groups/:group/remove", remove],
  ["GET", "/groups/:group/end", askForEnd],
  ["POST", "/groups/:group/end", setEnd, askForEnd],
];

/** A hidden field of each form that adds members, by which a stale one is known. */
export function seenBy({ revision }: OpenGroup): { readonly seen: string } {
  return { seen: String(revision) };
}

/** Adds those in the field `who`, and removes those in `remove`. */
export async function applyMembers(visit: Visit): Promise<Response> {
  const group = await openGroup(visit, visit.param("group"));
  const [add, remove] = [visit.names("who"), visit.names("remove")];
  const seen = visit.text("seen") ? Number(visit.text("seen")) : undefined;
  const changed = actsAsDelegate(group, "i")
    ? await changeAsDelegate(visit, group, { add, remove }, seen)
    : await visit.ask("editmembers", { group: group.name, add, remove, until: chosenEnd(visit), seen });
  return visit.done(changed, visit.link(groupPath(group.name)));
}

function changeAsDelegate(
  visit: Visit,
  { name, revision }: OpenGroup,
  members: { readonly add: string[]; readonly remove: string[] },
  seen = revision,
): Promise<Changed> {
  if (chosenEnd(visit)) throw new UsageError(`only an owner of ${name} can give a membership an end`);
  // gash cannot tell who was removed meanwhile, so any change makes the form stale.
  if (seen !== revision)
    throw new UsageError(`${name} has changed since you looked at it; nothing was done, so check and try again`);
  return visit.ask("group.modify", { name, members });
}

async function remove(visit: Visit): Promise<Response> {
  const group = await openGroup(visit, visit.param("group"));
  const who = visit.names("who");
  const removed = actsAsDelegate(group, "d")
    ? await changeAsDelegate(visit, group, { add: [], remove: who })
    : await visit.ask("delmember", { group: group.name, who, scope: visit.text("scope") || undefined });
  return visit.done(removed, visit.link(groupPath(group.name), { q: visit.text("q"), page: visit.text("page") }));
}

async function selected(visit: Visit, group: string): Promise<string[]> {
  if (visit.text("all") !== "yes") return [...new Set(visit.names("who"))];
  const [listing] = await visit.ask("showmembers", { groups: [group] });
  return [...(await matchingPeople(visit, [...new Set(listing?.members.map(({ name }) => name))], String))];
}

async function confirmSelected(visit: Visit): Promise<Response> {
  const group = await openGroup(visit, visit.param("group"));
  const who = await selected(visit, group.name);
  if (who.length === 0) throw new UsageError("nobody is selected; tick the members first");
  if (visit.text("to") === "end") return endForm(visit, group, who);
  const buttons = html`<button class="danger">Remove ${counted(who.length, "member")}</button>${cancel(visit, group)}`;
  return showGroup(
    visit,
    group,
    "Members",
    card("Remove these members?", [
      html`<p>Nothing has changed yet.</p>`,
      form(visit, groupPath(group.name, "/remove"), { who: who.join() }, buttons, "buttons"),
      await listOf(visit, who),
    ]),
  );
}

function cancel(visit: Visit, { name }: OpenGroup): Content {
  return html`<a class="button quiet" href="${visit.link(groupPath(name))}">Cancel</a>`;
}

async function listOf(visit: Visit, who: readonly string[]): Promise<Content> {
  const shown = who.slice(0, MOST_SHOWN);
  const looks = await looksOf(visit, shown);
  const rows = shown.map((one) => [looks.name(one), looks.about(one)]);
  return [
    table(["Name", "Full name"], rows, "Nobody is selected."),
    who.length > MOST_SHOWN && html`<p class="soft">And ${who.length - MOST_SHOWN} more.</p>`,
  ];
}

async function askForEnd(visit: Visit): Promise<Response> {
  return endForm(visit, await openGroup(visit, visit.param("group")), visit.names("who"));
}

async function endForm(visit: Visit, group: OpenGroup, who: readonly string[]): Promise<Response> {
  const hidden = { who: who.join(), scope: visit.text("scope") };
  const fields = [
    memberEndFields(visit, group),
    html`<div class="buttons"><button>Save</button>${cancel(visit, group)}</div>`,
  ];
  const title = who.length === 1 ? "When does this membership end?" : "When do these memberships end?";
  return showGroup(
    visit,
    group,
    "Members",
    card(title, [form(visit, groupPath(group.name, "/end"), hidden, fields), await listOf(visit, who)]),
  );
}

async function setEnd(visit: Visit): Promise<Response> {
  const group = await openGroup(visit, visit.param("group"));
  const input = { group: group.name, who: visit.names("who"), scope: visit.text("scope") || undefined };
  return visit.done(
    await visit.ask("setend", { ...input, until: chosenEnd(visit) ?? latestEnd(group) }),
    visit.link(groupPath(group.name)),
  );
}
