import { callDirectory } from "../../../daemon/wire/call.ts";
import type { Access, AccessEntry, Step, Why } from "../../../daemon/wire/operations.ts";
import { HIGHEST_ID } from "../../../policy/ids.ts";
import { type Command, changed, command, flag, operand, option, optional, type Value } from "../../cli/command.ts";
import { localTime } from "../../cli/dates.ts";
import { table } from "../../cli/table.ts";
import { UsageError } from "../../cli/usage-error.ts";
import { wholeNumber, word } from "../../cli/values.ts";
import { CELL, GROUP, NAME, NAMES, USER } from "../values.ts";

const who = option(NAMES, "users, and groups after a %, separated by commas");
const object = operand(word("OBJECT"));
const RIGHTS: Value<string> = {
  ...word("RIGHTS", () => ["read", "lookup", "insert", "delete", "write", "lock", "administer", "all", "none"]),
  continues: (text) => text.endsWith(","),
};
const FOREIGN_ID: Value<number | null> = {
  placeholder: "ID",
  read(text) {
    if (!/^(-?\d{1,10}|none)$/.test(text)) throw new UsageError("an id is a whole number, or none");
    return text === "none" ? null : Number(text);
  },
};

export const NESTING: readonly Command[] = [
  command({
    name: "exclude",
    summary: "Keep users or groups out of a group, despite any nesting",
    parameters: { group: operand(GROUP), who },
    run: (input) => callDirectory("exclude", input).then(changed),
  }),
  command({
    name: "unexclude",
    summary: "Lift an exclusion",
    parameters: { group: operand(GROUP), who },
    run: (input) => callDirectory("unexclude", input).then(changed),
  }),
  command({
    name: "cps",
    summary: "List every group that a user or group is in, directly or not",
    parameters: { name: optional(operand(NAME)) },
    async run(input) {
      const result = await callDirectory("cps", input);
      const rows = result.groups.map(({ name, id, direct, scope, until }) => [
        name,
        String(id),
        direct ? "directly" : "indirectly",
        scope,
        until ? localTime(until) : "",
      ]);
      return {
        result,
        text: () =>
          table(
            ["NAME", "ID", "IN IT", "SCOPE", "UNTIL"],
            [[result.name, String(result.id ?? "-"), "itself", "", ""], ...rows],
          ),
      };
    },
  }),
  command({
    name: "why",
    summary: "Show how a user is in a group, or what keeps them out",
    parameters: { user: operand(USER), group: operand(GROUP) },
    run: (input) => callDirectory("why", input).then((result) => ({ result, text: () => describeWhy(result) })),
  }),
];

export const ACCESS_LISTS: readonly Command[] = [
  command({
    name: "setacl",
    summary: "Set rights in the access list of an object, a %GROUP or a user:NAME",
    parameters: {
      object,
      who,
      rights: option(RIGHTS, "letters of rlidwka, names such as lookup,insert, or read, write, all, none"),
      negative: flag("deny these rights, whatever else gives them"),
    },
    run: (input) => callDirectory("setacl", input).then(changed),
  }),
  command({
    name: "delacl",
    summary: "Delete an access list",
    parameters: { object },
    run: (input) => callDirectory("delacl", input).then(changed),
  }),
  command({
    name: "getacl",
    summary: "Show an access list",
    parameters: { object },
    async run(input) {
      const result = await callDirectory("getacl", input);
      return {
        result,
        text: () => rightsTable(result.entries),
        notes: result.entries.length > 0 ? [] : ["the list is empty"],
      };
    },
  }),
  command({
    name: "access",
    summary: "Say whether a user has rights on an object, and why; exit 1 if not",
    parameters: {
      object,
      who: optional(option(USER, "the user; you by default")),
      rights: optional(option(RIGHTS, "all of these; any right by default")),
    },
    run: (input) =>
      callDirectory("access", input).then((result) => ({
        result,
        text: () => describeAccess(result),
        status: result.allowed ? 0 : 1,
      })),
  }),
  command({
    name: "mapid",
    summary: "Set the id that a foreign cell has for a user or group",
    parameters: {
      name: operand(NAME),
      cell: option(CELL, "the cell"),
      id: option(FOREIGN_ID, "its id there, or none"),
    },
    run: (input) => callDirectory("mapid", input).then(changed),
  }),
  command({
    name: "showids",
    summary: "Translate between local ids and those of foreign cells",
    parameters: {
      names: optional(operand(NAMES)),
      cell: optional(option(CELL, "only this cell")),
      id: optional(option(FOREIGN_ID, "only this foreign id")),
      uid: optional(option(wholeNumber("UID", 0, HIGHEST_ID), "only this local user")),
    },
    async run({ id, ...input }) {
      const result = await callDirectory("showids", { ...input, foreignId: id ?? undefined });
      const rows = result.map(({ cell, foreignId, name, localId }) => [
        cell,
        String(foreignId),
        name,
        String(localId ?? "-"),
      ]);
      return {
        result,
        text: () => table(["CELL", "ID THERE", "NAME", "ID HERE"], rows),
        notes: rows.length > 0 ? [] : ["there is no such translation"],
      };
    },
  }),
];

function describeWhy({ user, group, isMember, onHost, path, exclusions }: Why): string {
  const line = (verb: string, step: Step): string => {
    const terms = [
      step.scope === "global" ? "" : ` in scope ${step.scope}`,
      step.until ? ` until ${localTime(step.until)}` : "",
    ].join("");
    return `  ${step.member} ${verb} ${step.group}${terms}${step.by && step.time ? `, by ${step.by} at ${localTime(step.time)}` : ""}\n`;
  };
  const steps = [
    ...path.map((step) => line("was added to", step)),
    ...exclusions.map((step) => line("was excluded from", step)),
    ...(onHost === "primary" ? [`  ${group} is the primary group of ${user}\n`] : []),
    ...(onHost === "listed"
      ? [`  this host lists ${user} in a group that bears on ${group}, which grants nothing, but a ban reaches them\n`]
      : []),
  ];
  return `${user} is ${isMember ? "" : "not "}in ${group}${steps.length > 0 ? ":" : ""}\n${steps.join("")}`;
}

function rightsTable(rows: readonly AccessEntry[]): string {
  return table(
    ["WHO", "RIGHTS", "KIND"],
    rows.map(({ who, rights, negative }) => [who, rights, negative ? "negative" : "positive"]),
  );
}

function describeAccess({ object, user, allowed, rights, missing, hasList, entries }: Access): string {
  const verdict = `${allowed ? "yes" : "no"}: ${user} has ${rights || "no rights"} on ${object}${missing ? `, and lacks ${missing}` : ""}\n`;
  return (
    verdict +
    (entries.length > 0 ? rightsTable(entries) : hasList ? "No right in its list applies.\n" : "It has no list.\n")
  );
}
