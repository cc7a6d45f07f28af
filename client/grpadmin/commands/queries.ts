import { callDirectory } from "../../../daemon/wire/call.ts";
import type { Membership } from "../../../daemon/wire/operations.ts";
import { describeLength } from "../../../policy/groups/lengths.ts";
import { type Command, command, flag, type Output, operand, option, optional } from "../../cli/command.ts";
import { localTime, PERIOD_END, PERIOD_START } from "../../cli/dates.ts";
import { table } from "../../cli/table.ts";
import { wholeNumber } from "../../cli/values.ts";
import { GROUP, GROUPS, USER, USERS } from "../values.ts";

type Row = readonly string[];

/** A row for each item. */
function listed<Item>(result: readonly Item[], headings: Row, rowOf: (item: Item) => Row, none: string): Output {
  return { result, text: () => table(headings, result.map(rowOf)), notes: result.length === 0 ? [none] : [] };
}

/** Several rows for each name that was asked about. */
function listedByName<Item>(
  result: readonly Item[],
  headings: Row,
  partsOf: (item: Item) => readonly [name: string, rows: readonly Row[]],
  none: string,
): Output {
  const parts = result.map(partsOf);
  const rows = (): Row[] => parts.flatMap(([name, own]) => own.map((row) => [name, ...row]));
  const notes = parts.filter(([, own]) => own.length === 0).map(([name]) => `${name} ${none}`);
  return { result, text: () => table(headings, rows()), notes };
}

const TERMS: Row = ["LOGIN", "SCOPE", "UNTIL"];

function membershipRow({ name, login, scope, until }: Membership): Row {
  return [name, login ? "yes" : "no", scope, until === null ? "" : localTime(until)];
}

export const QUERIES: readonly Command[] = [
  command({
    name: "showgrps",
    summary: "Show the gids and scopes of some groups, or of all",
    parameters: { groups: optional(operand(GROUPS)) },
    run: async (input) =>
      listed(
        await callDirectory("showgrps", input),
        ["GROUP", "GID", "SCOPE", "MANDATORY", "LONGEST", "ELIGIBLE"],
        ({ name, gid, scope, mandatory, longest, eligible }) => [
          name,
          String(gid ?? "-"),
          scope,
          mandatory ? "yes" : "",
          longest ? describeLength(longest) : "",
          eligible ? "you are" : "",
        ],
        "there are no groups",
      ),
  }),
  command({
    name: "showmembers",
    summary: "Show the members of groups",
    parameters: { groups: operand(GROUPS), nested: flag("every user, also those of the groups inside") },
    async run(input) {
      const result = await callDirectory("showmembers", input);
      const output = listedByName(
        result,
        ["GROUP", "MEMBER", ...TERMS],
        ({ group, members }) => [group, members.map(membershipRow)],
        "has no members",
      );
      const exclusions = result.flatMap(({ group, excluded }) =>
        excluded.length > 0 ? `${group} excludes ${excluded.join(", ")}` : [],
      );
      return { ...output, notes: [...(output.notes ?? []), ...exclusions] };
    },
  }),
  command({
    name: "showowners",
    summary: "Show the owners of groups",
    parameters: { groups: operand(GROUPS) },
    run: async (input) =>
      listedByName(
        await callDirectory("showowners", input),
        ["GROUP", "OWNER"],
        ({ group, owners }) => [group, owners.map((owner) => [owner])],
        "has no owners",
      ),
  }),
  command({
    name: "listugrps",
    summary: "List the groups that users are in, or your own",
    parameters: { users: optional(operand(USERS)) },
    run: async (input) =>
      listedByName(
        await callDirectory("listugrps", input),
        ["USER", "GROUP", ...TERMS],
        ({ user, groups }) => [user, groups.map(membershipRow)],
        "is in none of the directory's groups",
      ),
  }),
  command({
    name: "listowned",
    summary: "List the groups that users own, or your own",
    parameters: { users: optional(operand(USERS)) },
    run: async (input) =>
      listedByName(
        await callDirectory("listowned", input),
        ["OWNER", "GROUP"],
        ({ user, groups }) => [user, groups.map((group) => [group])],
        "owns no groups",
      ),
  }),
  command({
    name: "showcreators",
    summary: "Show who may create groups",
    parameters: {},
    run: async () =>
      listed(
        await callDirectory("showcreators", {}),
        ["USER", "PREFIX", "QUOTA", "USED"],
        ({ user, prefix, quota, used }) => [user, prefix, String(quota), String(used)],
        "only full administrators may create groups",
      ),
  }),
  command({
    name: "history",
    summary: "Show who changed what, and when",
    parameters: {
      group: optional(operand(GROUP)),
      user: optional(option(USER, "only the changes that they made, or that name them")),
      since: optional(option(PERIOD_START, "only from this day or time on")),
      until: optional(option(PERIOD_END, "only up to this time, or to the end of this day")),
      limit: optional(option(wholeNumber("N", 1), "only the newest N changes")),
    },
    run: async (input) =>
      listed(
        await callDirectory("history", input),
        ["REVISION", "TIME", "WHO", "CHANGE"],
        ({ revision, time, who, summary }) => [String(revision), localTime(time), who, summary],
        (input.user ?? input.since ?? input.until) ? "no change matches that" : "nothing has been changed yet",
      ),
  }),
];
