import { callDirectory } from "../../../daemon/wire/call.ts";
import type { OpEntry, PersonReview } from "../../../daemon/wire/operations.ts";
import { type Command, command, flag, operand } from "../../cli/command.ts";
import { localTime } from "../../cli/dates.ts";
import { aligned, table } from "../../cli/table.ts";
import { holdingRows } from "../../holdings.ts";
import { csvOf } from "../../web/parts/csv.ts";
import { GROUP, USER } from "../values.ts";

function section(title: string, body: string, none: string): string {
  return body ? `${title}:\n${body.replace(/^(?=.)/gm, "  ")}` : `${none}.\n`;
}

function entryTable(entries: readonly OpEntry[]): string {
  const rows = entries.map(({ usage, through, offers }) => [usage, through, offers.join("; ")]);
  return table(["COMMAND", "WHY", "ALSO"], rows);
}

function personText({ user, fullName, active, host, groups, holdings, entries }: PersonReview): string {
  const memberships = groups.map(({ name, scope, until, path }) => {
    const [first] = path;
    const inner = path.slice(0, -1).map(({ group }) => group);
    const added = first?.by && first.time ? `added by ${first.by} on ${localTime(first.time)}` : "a direct member";
    return [
      name,
      scope,
      until ? localTime(until) : "",
      inner.length > 0 ? `in ${inner.join(", which is in ")}` : added,
    ];
  });
  const others = holdings.map(({ kind, name, through, terms, opens }) => [
    kind,
    name,
    through.join(", "),
    terms,
    opens.join(", "),
  ]);
  return [
    aligned([[user, fullName, active ? "" : "(inactive)"]]),
    section("Groups", table(["GROUP", "SCOPE", "UNTIL", "WHY"], memberships), "In none of the directory's groups"),
    section("Besides", table(["KIND", "NAME", "THROUGH", "TERMS", "OPENS"], others), "Owns nothing"),
    section(
      `May run on ${host}`,
      entryTable(entries ?? []),
      `${entries ? "May run nothing" : "No account"} on ${host}`,
    ),
  ].join("\n");
}

export const REVIEW: readonly Command[] = [
  command({
    name: "showperson",
    summary: "Show a user's groups and why, what they own, and what op lets them run here",
    parameters: { user: operand(USER) },
    async run(input) {
      const result = await callDirectory("showperson", input);
      return { result, text: () => personText(result) };
    },
  }),
  command({
    name: "showentries",
    summary: "Show the op entries that a group opens on this host",
    parameters: { group: operand(GROUP) },
    async run(input) {
      const result = await callDirectory("showentries", input);
      const { group, host, opens, closes } = result;
      const bans = closes.length > 0 ? section("Its members are kept out of", entryTable(closes), "") : "";
      const text = (): string =>
        section(`${group} opens on ${host}`, entryTable(opens), `${group} opens no op entry on ${host}`) + bans;
      return { result, text };
    },
  }),
  command({
    name: "review",
    summary: "List who has what: memberships, ownerships, rights and op entries",
    parameters: { csv: flag("write it for a spreadsheet") },
    async run({ csv }) {
      const result = await callDirectory("review", {});
      function text(): string {
        const [headings = [], ...rows] = holdingRows(result.holdings);
        if (csv) return `\ufeff${csvOf([headings, ...rows])}`;
        return table(
          headings.map((heading) => heading.toUpperCase()),
          rows,
        );
      }
      return { result, text, notes: result.holdings.length === 0 ? ["nobody has anything yet"] : [] };
    },
  }),
];
