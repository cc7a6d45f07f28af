// A group's tabs besides its members.
import { html } from "hono/html";
import { UsageError } from "../../cli/usage-error.ts";
import type { Route } from "../parts/layout.ts";
import { nestingPicture } from "../parts/nesting.ts";
import {
  action,
  card,
  field,
  form,
  groupLink,
  groupPath,
  matching,
  paged,
  searchBox,
  table,
  when,
} from "../parts/widgets.ts";
import { shortened, type Visit } from "../visit.ts";
import { openGroup, showGroup } from "./group-frame.ts";

const MOST_HISTORY = 1000;

export const GROUP_ROUTES: readonly Route[] = [
  ["GET", "/groups/:group/owners", owners],
  ["POST", "/groups/:group/owners/add", (visit) => changeOwners(visit, "addowner"), owners],
  ["POST", "/groups/:group/owners/remove", (visit) => changeOwners(visit, "delowner")],
  ["GET", "/groups/:group/nesting", nesting],
  ["GET", "/groups/:group/history", history],
  ["GET", "/groups/:group/settings", settings],
  ["POST", "/groups/:group/rename", rename, settings],
  ["POST", "/groups/:group/delete", remove, settings],
];

async function owners(visit: Visit): Promise<Response> {
  const group = await openGroup(visit, visit.param("group"));
  const all = (await visit.ask("showowners", { groups: [group.name] })).flatMap((one) => one.owners);
  const path = groupPath(group.name, "/owners");
  const { items, pager } = paged(visit, path, matching(visit, all, String));
  const rows = items.map((who) => [
    who.startsWith("%") ? ["Everyone in ", groupLink(visit, who)] : who,
    group.may("w") && action(visit, `${path}/remove`, { who }, "Remove", who),
  ]);
  const adding = [
    field("who", "Names", {
      required: true,
      value: visit.typed("who"),
      hint: "An owner can add and remove members and owners",
    }),
    html`<div class="buttons"><button>Add</button></div>`,
  ];
  return showGroup(visit, group, "Owners", [
    card(
      "Owners",
      [
        table(
          ["Name", ""],
          rows,
          all.length > 0 ? "No owner matches that." : "This group has no owner, so full administrators look after it.",
        ),
        pager,
      ],
      all.length > 0 && searchBox(visit, path, "owners"),
    ),
    group.may("w") && card("Add owners", form(visit, `${path}/add`, {}, adding)),
  ]);
}

async function changeOwners(visit: Visit, operation: "addowner" | "delowner"): Promise<Response> {
  const group = visit.param("group");
  return visit.done(
    await visit.ask(operation, { group, who: visit.names("who") }),
    visit.link(groupPath(group, "/owners")),
  );
}

async function nesting(visit: Visit): Promise<Response> {
  const group = await openGroup(visit, visit.param("group"));
  const { name } = group;
  const [[listing], above] = await Promise.all([
    visit.ask("showmembers", { groups: [name] }),
    visit.ask("cps", { name: `%${name}` }),
  ]);
  const members = [...new Set(listing?.members.map((member) => member.name))];
  const isGroup = (who: string): boolean => who.startsWith("%");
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
  const rows = items.map(({ time, who, summary }) => [when(time), who, shortened(summary)]);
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

async function settings(visit: Visit): Promise<Response> {
  const group = await openGroup(visit, visit.param("group"));
  const { name } = group;
  const mayRename = visit.me.isSupergash && group.gid !== null;
  return showGroup(visit, group, "Settings", [
    card(
      "Access list",
      html`<p><a href="${visit.link("/access", { object: `%${name}` })}">Who may see and change ${name}</a></p>`,
    ),
    mayRename &&
      card(
        "Rename",
        form(visit, groupPath(name, "/rename"), {}, [
          field("to", "New name", { required: true, value: visit.typed("to"), hint: "Its gid and members stay" }),
          html`<div class="buttons"><button>Rename</button></div>`,
        ]),
      ),
    mayRename &&
      card(
        "Delete",
        form(visit, groupPath(name, "/delete"), {}, [
          field("confirm", "Type its name to confirm", { required: true, hint: "Its members lose the group at once" }),
          html`<div class="buttons"><button class="danger">Delete ${name}</button></div>`,
        ]),
      ),
  ]);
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
