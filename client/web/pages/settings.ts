// A group's limit on memberships, those who are eligible for it, and its renaming and deletion.
import { html } from "hono/html";
import { UsageError } from "../../cli/usage-error.ts";
import type { Content, Route } from "../parts/layout.ts";
import { looksOf } from "../parts/people.ts";
import { action, card, choice, field, form, groupPath, paged, table, unlessRefused } from "../parts/widgets.ts";
import type { Visit } from "../visit.ts";
import { UNITS, unitOf } from "../wording.ts";
import { type OpenGroup, openGroup, showGroup } from "./group-frame.ts";

export const SETTINGS_ROUTES: readonly Route[] = [
  ["GET", "/groups/:group/settings", settings],
  ["POST", "/groups/:group/longest", setLongest, settings],
  ["POST", "/groups/:group/eligible/add", (visit) => changeEligible(visit, "addeligible"), settings],
  ["POST", "/groups/:group/eligible/remove", (visit) => changeEligible(visit, "deleligible"), settings],
  ["POST", "/groups/:group/rename", rename, settings],
  ["POST", "/groups/:group/delete", remove, settings],
];

const button = (label: string): Content => html`<div class="buttons"><button>${label}</button></div>`;

async function settings(visit: Visit): Promise<Response> {
  const group = await openGroup(visit, visit.param("group"));
  const { name } = group;
  const { isSupergash } = visit.me;
  const isOrdinary = group.gid !== null;
  return showGroup(visit, group, "Settings", [
    isOrdinary && group.may("i") && (await eligibleCard(visit, group)),
    isOrdinary && isSupergash && longestCard(visit, group),
    group.may("a") &&
      card(
        "Access list",
        html`<p><a href="${visit.link("/access", { object: `%${name}` })}">Who may see and change ${name}</a></p>`,
      ),
    isOrdinary &&
      isSupergash &&
      card(
        "Rename",
        form(visit, groupPath(name, "/rename"), {}, [
          field("to", "New name", { required: true, value: visit.typed("to"), hint: "Its gid and members stay" }),
          button("Rename"),
        ]),
      ),
    isOrdinary &&
      (isSupergash || group.createdByCaller) &&
      card(
        "Delete",
        form(visit, groupPath(name, "/delete"), {}, [
          field("confirm", "Type its name to confirm", {
            required: true,
            hint: "Its members lose the group at once, and this cannot be undone",
          }),
          html`<div class="buttons"><button class="danger">Delete ${name}</button></div>`,
        ]),
      ),
  ]);
}

function longestCard(visit: Visit, { name, longest }: OpenGroup): Content {
  const [, size] = unitOf(longest ?? 3600);
  const units = UNITS.map(([unit, seconds]): [string, string] => [String(seconds), `${unit}s`]);
  return card("Longest membership", [
    html`<p class="soft">Every new membership ends within this time, whoever gives it.</p>`,
    form(visit, groupPath(name, "/longest"), {}, [
      field("count", "At most", {
        type: "number",
        value: visit.typed("count") ?? (longest === undefined ? "" : String(longest / size)),
        hint: "Leave it empty for no limit",
      }),
      choice("unit", "Unit", units, visit.typed("unit") ?? String(size)),
      button("Save the limit"),
    ]),
  ]);
}

async function eligibleCard(visit: Visit, { name }: OpenGroup): Promise<Content> {
  const [listing] = (await visit.ask("showeligible", { groups: [name] }).catch(unlessRefused)) ?? [];
  const { items, pager } = paged(visit, groupPath(name, "/settings"), listing?.eligible ?? []);
  const looks = await looksOf(visit, items);
  const rows = items.map((who) => [
    looks.name(who),
    looks.about(who),
    action(visit, groupPath(name, "/eligible/remove"), { who }, "Remove", `the eligibility of ${who}`),
  ]);
  return card("Eligible", [
    html`<p class="soft">Their requests are granted at once. Removing someone here also ends the membership that they took.</p>`,
    table(["Name", "Full name", ""], rows, "Nobody is eligible, so every request waits for an answer."),
    pager,
    form(visit, groupPath(name, "/eligible/add"), {}, [
      field("who", "Names", {
        required: true,
        value: visit.typed("who"),
        hint: "User names, such as ann, bob, %group",
      }),
      button("Make eligible"),
    ]),
  ]);
}

function stay(visit: Visit): string {
  return visit.link(groupPath(visit.param("group"), "/settings"));
}

async function setLongest(visit: Visit): Promise<Response> {
  const count = visit.text("count");
  if (!/^([1-9]\d{0,5})?$/.test(count)) throw new UsageError("the limit takes a whole number above 0");
  const longest = count ? Number(count) * Number(visit.text("unit")) : null;
  if (Number.isNaN(longest)) throw new UsageError("choose a unit for the limit");
  return visit.done(await visit.ask("setgrp", { group: visit.param("group"), longest }), stay(visit));
}

async function changeEligible(visit: Visit, operation: "addeligible" | "deleligible"): Promise<Response> {
  return visit.done(await visit.ask(operation, { group: visit.param("group"), who: visit.names("who") }), stay(visit));
}

async function rename(visit: Visit): Promise<Response> {
  const to = visit.text("to");
  return visit.done(await visit.ask("renamegrp", { group: visit.param("group"), to }), visit.link(groupPath(to)));
}

async function remove(visit: Visit): Promise<Response> {
  const group = visit.param("group");
  if (visit.text("confirm") !== group) throw new UsageError("that is not the group's name, so nothing was deleted");
  return visit.done(await visit.ask("deletegrp", { group }), visit.link("/groups"));
}
