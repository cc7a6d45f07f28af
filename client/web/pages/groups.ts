import { html } from "hono/html";
import { type Route, show } from "../parts/layout.ts";
import { card, field, form, groupLink, groupPath, paged, searchBox, table, tag } from "../parts/widgets.ts";
import type { Visit } from "../visit.ts";
import { mayChange } from "./record-kinds.ts";

export const GROUPS_ROUTES: readonly Route[] = [
  ["GET", "/groups", allGroups],
  ["POST", "/groups", create, allGroups],
];

async function allGroups(visit: Visit): Promise<Response> {
  const { ask, me } = visit;
  const [groups, creators] = await Promise.all([
    ask("searchgroups", { search: visit.text("q") }),
    ask("showcreators", {}),
  ]);
  const right = creators.find(({ user }) => user === me.name);
  const { items, pager } = paged(visit, "/groups", groups);
  const rows = items.map(({ name, description, gid, scope, mandatory, active }) => [
    [
      groupLink(visit, name),
      !active && tag("inactive", "bad"),
      mandatory && tag("mandatory"),
      scope !== "global" && tag(scope),
    ],
    description,
    gid ?? "built in",
  ]);
  const isDelegate = !me.isSupergash && mayChange(visit, "group");
  const fields = [
    field("group", "Name", {
      required: true,
      value: visit.typed("group") ?? right?.prefix,
      hint: right && `You have made ${right.used} of your ${right.quota}.`,
    }),
    field("owners", "Owners", { value: visit.typed("owners"), hint: "User names, with commas between them" }),
    html`<div class="buttons"><button>Create the group</button></div>`,
  ];
  return show(visit, { title: "Groups", section: "Groups" }, [
    isDelegate &&
      html`<p class="buttons"><a class="button" href="${visit.link("/site/group/create")}">New group</a><a class="button quiet" href="${visit.link("/site/group")}">Those that you look after</a></p>`,
    card(
      "All groups",
      [table(["Name", "Description", "gid"], rows, "No group has that in its name or description."), pager],
      searchBox(visit, "/groups", "groups"),
    ),
    (me.isSupergash || right) && card("A new group", form(visit, "/groups", {}, fields)),
  ]);
}

async function create(visit: Visit): Promise<Response> {
  const group = visit.text("group");
  return visit.done(
    await visit.ask("creategrp", { group, owners: visit.names("owners") }),
    visit.link(groupPath(group)),
  );
}
