// A class list: pasted, previewed, and then applied.
import { html } from "hono/html";
import type { ClassList, Column } from "../../class-list.ts";
import { UsageError } from "../../cli/usage-error.ts";
import type { Content, Html, Route } from "../parts/layout.ts";
import { isGroup, looksOf } from "../parts/people.ts";
import { card, checkbox, field, form, groupPath, table, tag } from "../parts/widgets.ts";
import { shortened, type Visit } from "../visit.ts";
import { counted, spanOf } from "../wording.ts";
import { chosenEnd, latestEnd, memberEndFields } from "./ends.ts";
import { type OpenGroup, openGroup, showGroup } from "./group-frame.ts";
import { applyMembers, seenBy } from "./member-changes.ts";
import { askable, type Match, matchPeople, readPasted } from "./pasted-people.ts";

const MOST_ROWS = 1000;

/** In the order of the preview, which puts first what needs a look. */
const OUTCOMES = {
  unknown: tag("unknown", "bad"),
  ambiguous: tag("several have this name", "bad"),
  removed: tag("will be removed", "bad"),
  added: tag("will be added", "good"),
  kept: tag("a member already"),
};

interface Line extends Match {
  readonly outcome: keyof typeof OUTCOMES;
}

export const PASTE_ROUTES: readonly Route[] = [
  ["GET", "/groups/:group/paste", askForList],
  ["POST", "/groups/:group/paste", preview, askForList],
  ["POST", "/groups/:group/apply", applyMembers, askForList],
];

async function askForList(visit: Visit): Promise<Response> {
  const group = await openGroup(visit, visit.param("group"));
  return showGroup(visit, group, "Members", pasting(visit, group));
}

const isExact = (visit: Visit): boolean => visit.text("exact") === "yes";
const typedEnd = (visit: Visit): Record<string, string> => ({ span: visit.text("span"), until: visit.text("until") });

function pasting(visit: Visit, group: OpenGroup): Html {
  const hint =
    "From a spreadsheet or a mail: user names or addresses, with commas, semicolons, tabs or lines between them, or one full name on each line. A header row is fine.";
  const fields = [
    field("list", "The list", { type: "lines", required: true, value: visit.raw("list"), hint }),
    memberEndFields(visit, group),
    checkbox("exact", "Also remove the people who are not in this list", isExact(visit)),
    html`<div class="buttons"><button>Preview</button></div>`,
  ];
  return card("Paste a list", form(visit, groupPath(group.name, "/paste"), {}, fields, "column"));
}

function askForColumn(visit: Visit, choices: readonly Column[]): Html {
  const buttons = choices.map(
    ({ heading, cells }, at) =>
      html`<button class="quiet" name="column" value="${at}">${heading}: ${cells.slice(0, 3).map(askable).join(", ")}</button>`,
  );
  const kept = { list: visit.raw("list"), ...typedEnd(visit), exact: visit.text("exact") };
  return card("Which column holds the accounts?", [
    html`<p>More than one could, or none seems to. Nothing has changed yet.</p>`,
    form(visit, groupPath(visit.param("group"), "/paste"), kept, buttons, "buttons"),
  ]);
}

async function preview(visit: Visit): Promise<Response> {
  const group = await openGroup(visit, visit.param("group"));
  const list = await readPasted(visit);
  if (list.choices)
    return showGroup(visit, group, "Members", [askForColumn(visit, list.choices), pasting(visit, group)]);
  // Refused now, while the list is still in its box.
  const [end, latest] = [chosenEnd(visit), latestEnd(group)];
  if (end && latest && end > latest)
    throw new UsageError(
      `a membership of ${group.name} lasts at most ${spanOf(group.longest ?? 0)}; choose an earlier end`,
    );
  const [matches, [listing]] = await Promise.all([
    matchPeople(visit, list.names),
    visit.ask("showmembers", { groups: [group.name] }),
  ]);
  const members = new Set(listing?.members.map(({ name }) => name));
  const lines = matches.map((match): Line => ({ ...match, outcome: outcomeOf(match, members) }));
  // Someone who may be meant stays, and a list in which nobody was recognised empties no group.
  const meant = new Set(matches.flatMap(({ users }) => users));
  if (isExact(visit) && meant.size > 0) {
    for (const who of members)
      if (!isGroup(who) && !meant.has(who)) lines.push({ written: who, users: [who], outcome: "removed" });
  }
  return showGroup(visit, group, "Members", [
    card("Preview", [summaryOf(visit, list, lines), applying(visit, group, lines), await tableOf(visit, list, lines)]),
    pasting(visit, group),
  ]);
}

function outcomeOf({ users: [user, another] }: Match, members: ReadonlySet<string>): Line["outcome"] {
  if (user === undefined) return "unknown";
  if (another !== undefined) return "ambiguous";
  return members.has(user) ? "kept" : "added";
}

function usersWho(lines: readonly Line[], wanted: Line["outcome"]): string[] {
  return [...new Set(lines.flatMap(({ users, outcome }) => (outcome === wanted ? users : [])))];
}

function summaryOf(visit: Visit, { duplicates, blanks, column, addresses }: ClassList, lines: readonly Line[]): Html {
  const unclear = lines.filter(({ users }) => users.length !== 1).length;
  const counts = [
    `${usersWho(lines, "added").length} to add`,
    isExact(visit) && `${usersWho(lines, "removed").length} to remove`,
    `${usersWho(lines, "kept").length} in the group already`,
    `${unclear} not recognised and left out`,
    duplicates > 0 && `${duplicates} repeated`,
  ];
  const remarks = [
    column &&
      `The names are from the column “${column}”${blanks > 0 ? `, which is empty in ${blanks} of the rows` : ""}.`,
    addresses.size > 0 && "An address is taken for the user before its @, so check those from elsewhere.",
    isExact(visit) && unclear > 0 && "A member whose name is misspelt in the list would be removed, so check those.",
    isExact(visit) && blanks > 0 && "A member whose row is empty there would be removed, so check those.",
    isExact(visit) && "Groups inside this one stay.",
    visit.text("span") && `Those added will stay for ${spanOf(Number.parseInt(visit.text("span"), 10))}.`,
    visit.text("until") && `The last day of those added will be ${visit.text("until")}.`,
  ];
  return html`<p>${counts.filter(Boolean).join(", ")}. ${remarks.filter(Boolean).join(" ")} Nothing has changed yet.</p>`;
}

function applying(visit: Visit, group: OpenGroup, lines: readonly Line[]): Content {
  const [add, remove] = [usersWho(lines, "added"), usersWho(lines, "removed")];
  if (add.length + remove.length === 0) return undefined;
  const people = ({ length }: readonly string[]): string => counted(length, "person", "people");
  const button =
    remove.length === 0
      ? html`<button>Add ${people(add)}</button>`
      : html`<button class="danger">${add.length > 0 ? `Add ${add.length} and remove ${remove.length}` : `Remove ${people(remove)}`}</button>`;
  const hidden = { who: add.join(), remove: remove.join(), ...typedEnd(visit), ...seenBy(group) };
  return form(visit, groupPath(group.name, "/apply"), hidden, button, "buttons");
}

async function tableOf(visit: Visit, { addresses }: ClassList, lines: readonly Line[]): Promise<Content> {
  const order = Object.keys(OUTCOMES);
  const shown = lines.toSorted((a, b) => order.indexOf(a.outcome) - order.indexOf(b.outcome)).slice(0, MOST_ROWS);
  const looks = await looksOf(
    visit,
    shown.flatMap(({ users }) => (users.length === 1 ? users : [])),
  );
  const rows = shown.map(({ written, users, outcome }) => {
    const [user] = users.length === 1 ? users : [];
    return user === undefined
      ? [written, "", addresses.get(written), [OUTCOMES[outcome], " ", shortened(users.join(", "))]]
      : [looks.name(user), looks.about(user), addresses.get(written), OUTCOMES[outcome]];
  });
  return [
    table(["Name", "Full name", "From", "Outcome"], rows, "There are no names in that."),
    lines.length > MOST_ROWS && html`<p class="soft">And ${lines.length - MOST_ROWS} more.</p>`,
  ];
}
