// A class list: pasted, previewed, and then applied.
import { html } from "hono/html";
import { type Column, namesInDoubt, readClassList } from "../../class-list.ts";
import { UsageError } from "../../cli/usage-error.ts";
import type { Html, Route } from "../parts/layout.ts";
import { card, field, form, groupPath, table, tag } from "../parts/widgets.ts";
import type { Visit } from "../visit.ts";
import { openGroup, showGroup } from "./group-frame.ts";
import { lastDay, lastDayField } from "./members.ts";

const MOST_NAMES = 20_000;
const MOST_CELLS = 3 * MOST_NAMES;
const MOST_ROWS = 1000;
const LONGEST_NAME = 200;

export const PASTE_ROUTES: readonly Route[] = [
  ["GET", "/groups/:group/paste", askForList],
  ["POST", "/groups/:group/paste", preview, askForList],
];

async function askForList(visit: Visit): Promise<Response> {
  return showGroup(visit, await openGroup(visit, visit.param("group")), "Members", pasting(visit));
}

function pasting(visit: Visit): Html {
  const hint =
    "From a spreadsheet or a mail: user names or addresses, with commas, semicolons, tabs or lines between them. A header row is fine.";
  const fields = [
    field("list", "The list", { type: "lines", required: true, value: visit.raw("list"), hint }),
    lastDayField(visit),
    html`<div class="buttons"><button>Preview</button></div>`,
  ];
  return card("Paste a class list", form(visit, groupPath(visit.param("group"), "/paste"), {}, fields, "column"));
}

function askable(name: string): string {
  return name.slice(0, LONGEST_NAME).replaceAll("\0", " ");
}

function askForColumn(visit: Visit, choices: readonly Column[]): Html {
  const buttons = choices.map(
    ({ heading, cells }, at) =>
      html`<button class="quiet" name="column" value="${at}">${heading}: ${cells.slice(0, 3).map(askable).join(", ")}</button>`,
  );
  const kept = { list: visit.raw("list"), until: visit.text("until") };
  return card("Which column holds the accounts?", [
    html`<p>More than one could, or none seems to. Nothing has changed yet.</p>`,
    form(visit, groupPath(visit.param("group"), "/paste"), kept, buttons, "buttons"),
  ]);
}

async function preview(visit: Visit): Promise<Response> {
  const group = await openGroup(visit, visit.param("group"));
  const list = visit.raw("list") ?? "";
  const doubtful = namesInDoubt(list);
  if (doubtful.length > MOST_CELLS) throw new UsageError("that table is too large; paste only the column of accounts");
  const accounts = new Set<string>();
  for (let from = 0; from < doubtful.length; from += MOST_NAMES) {
    const page = doubtful.slice(from, from + MOST_NAMES);
    const users = await visit.ask("findusers", { names: page.map(askable) });
    for (const name of page.filter((_, at) => users[at])) accounts.add(name);
  }
  const { names, duplicates, blanks, column, addresses, choices } = readClassList(list, {
    isAccount: (name) => accounts.has(name),
    chosen: visit.text("column") ? Number(visit.text("column")) : undefined,
  });
  if (choices) return showGroup(visit, group, "Members", [askForColumn(visit, choices), pasting(visit)]);
  if (names.length > MOST_NAMES) throw new UsageError("that is over 20,000 names; paste it in parts");
  lastDay(visit);
  const asked = names.map(askable);
  const [found, [listing]] = await Promise.all([
    visit.ask("findusers", { names: asked }),
    visit.ask("showmembers", { groups: [group.name] }),
  ]);
  const members = new Set(listing?.members.map(({ name }) => name));
  const lines = asked.map((written, at) => {
    const user = found[at];
    return { written, user, rank: !user ? 0 : members.has(user) ? 2 : 1 };
  });
  const newcomers = [...new Set(lines.flatMap(({ user, rank }) => (rank === 1 && user ? user : [])))];
  const count = (rank: number): number => lines.filter((line) => line.rank === rank).length;
  const marks = [tag("unknown", "bad"), tag("will be added", "good"), tag("a member already")];
  const rows = lines
    .toSorted((a, b) => a.rank - b.rank)
    .slice(0, MOST_ROWS)
    .map(({ written, user, rank }) => [user ?? written, addresses.get(written), marks[rank]]);
  const apply = html`<button>Add ${newcomers.length} ${newcomers.length === 1 ? "person" : "people"}</button>`;
  return showGroup(visit, group, "Members", [
    card("Preview", [
      html`<p>${newcomers.length} to add, ${count(2)} in the group already, ${count(0)} unknown and left out${duplicates > 0 && `, ${duplicates} repeated`}.
        ${column && `The names are from the column “${column}”${blanks > 0 ? `, which is empty in ${blanks} of the rows` : ""}.`} ${addresses.size > 0 && "An address is taken for the user before its @, so check those from elsewhere."} ${visit.text("until") && `The last day of those added will be ${visit.text("until")}.`} Nothing has changed yet.</p>`,
      newcomers.length > 0 &&
        form(
          visit,
          groupPath(group.name, "/add"),
          { who: newcomers.join(), until: visit.text("until") },
          apply,
          "buttons",
        ),
      table(["Name", "From", "Outcome"], rows, "There are no names in that."),
      lines.length > MOST_ROWS && html`<p class="soft">And ${lines.length - MOST_ROWS} more.</p>`,
    ]),
    pasting(visit),
  ]);
}
