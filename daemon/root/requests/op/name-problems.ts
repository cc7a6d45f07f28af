import type { NamePattern, Place, Rule } from "../../../../policy/op/rule.ts";
import type { Bytes } from "../../../../policy/text/bytes.ts";
import { quoted } from "../../../../policy/text/printable.ts";
import type { Problem } from "../../../../policy/text/problem.ts";
import type { Accounts } from "../../host/accounts/accounts.ts";
import { plainKey } from "./choice.ts";
import { bannedGroupsOf, isSoundBan } from "./membership.ts";
import { keyOf } from "./target.ts";

/** A place where a rule names an account. */
interface Mention {
  readonly rule: Rule;
  readonly key: Bytes | number;
  readonly place: Place;
  readonly what: "user" | "group";
  /** The command would run as it, so the rule cannot work without it. */
  readonly isNeeded: boolean;
}

export interface NameProblem extends Problem {
  readonly rule: Rule;
  readonly what: "user" | "group";
  readonly key: Bytes | number;
}

/** The names in these rules that do not exist at this moment. */
export async function nameProblems(known: Accounts, rules: Iterable<Rule>): Promise<NameProblem[]> {
  const all = [...rules];
  return [
    ...(await problemsOf(
      known,
      all.flatMap((rule) => [...neededBy(rule), ...admittedBy(rule)]),
    )),
    ...(await banProblems(known, all)),
  ];
}

async function banProblems(known: Accounts, rules: readonly Rule[]): Promise<NameProblem[]> {
  const names = bannedGroupsOf(rules.map((rule) => ({ ...rule, bannedGroups: groupBansOf(rule) })));
  const groups = new Map((await known.groups(names)).map((group, index) => [names[index], group]));
  return rules.flatMap((rule) =>
    groupBansOf(rule).flatMap((ban): NameProblem[] => {
      const {
        pattern: { literal: key },
        place,
      } = ban;
      const isNeeded = rule.bannedGroups.includes(ban) || rule.checksUsualTarget;
      if (key === undefined || isSoundBan(groups.get(key))) return [];
      const problem = problemOf({ rule, key, place, what: "group", isNeeded });
      if (!groups.get(key)) return [problem];
      const message = `the members of ${quoted(key)} could leave it and so lift this ban, so ${isNeeded ? "the entry is off" : "-u can choose nobody"}`;
      return [{ ...problem, key: -1, message, mend: `grpadmin setgrp ${quoted(key)} -mandatory yes` }];
    }),
  );
}

function groupBansOf({ bannedGroups, bannedTargets }: Rule): NamePattern[] {
  return [...bannedGroups, ...bannedTargets.groups];
}

export async function rulesThatCannotRun(known: Accounts, rules: readonly Rule[]): Promise<ReadonlySet<Rule>> {
  return new Set((await problemsOf(known, rules.flatMap(neededBy))).map(({ rule }) => rule));
}

/** A name in DEFAULT is mentioned by every rule, and reported once. */
export function oncePerPlace<T extends Problem>(problems: readonly T[]): T[] {
  return [...new Map(problems.map((each) => [`${each.at?.line}:${each.at?.column}:${each.file}`, each])).values()];
}

async function problemsOf(known: Accounts, mentions: readonly Mention[]): Promise<NameProblem[]> {
  const keysOf = (what: Mention["what"]): (Bytes | number)[] => [
    ...new Set(mentions.filter((mention) => mention.what === what).map(({ key }) => key)),
  ];
  const [userKeys, groupKeys] = [keysOf("user"), keysOf("group")];
  const [users, groups] = [await known.users(userKeys), await known.groups(groupKeys)];
  const missing = {
    user: new Set(userKeys.filter((_, index) => !users[index])),
    group: new Set(groupKeys.filter((_, index) => !groups[index])),
  };
  return mentions.filter(({ what, key }) => missing[what].has(key)).map(problemOf);
}

function neededBy(rule: Rule): Mention[] {
  const mentions: Mention[] = [];
  if (rule.uid.kind === "name" || (rule.uid.kind === "id" && rule.gid.kind === "targets")) {
    mentions.push({ rule, key: keyOf(rule.uid), place: rule.uid.place, what: "user", isNeeded: true });
  }
  for (const group of rule.gid.kind === "list" ? rule.gid.groups : []) {
    if (group.kind === "name")
      mentions.push({ rule, key: group.name, place: group.place, what: "group", isNeeded: true });
  }
  return mentions;
}

function admittedBy(rule: Rule): Mention[] {
  const plainNames = (list: readonly NamePattern[], what: Mention["what"]): Mention[] =>
    list.flatMap(({ pattern: { literal }, place, withHost }) =>
      literal && !(withHost && literal.includes("@")) ? { rule, key: literal, place, what, isNeeded: false } : [],
    );
  const { targets, bannedTargets, targetGroups, bannedTargetGroups } = rule;
  const named = (list: readonly NamePattern[]): NamePattern[] =>
    list.filter((each) => typeof plainKey(each) === "string");
  return [
    ...plainNames(
      [...rule.users, ...rule.bannedUsers, ...named([...(targets?.users ?? []), ...bannedTargets.users])],
      "user",
    ),
    ...plainNames(
      [...rule.groups, ...(targets?.groups ?? []), ...named([...targetGroups, ...bannedTargetGroups])],
      "group",
    ),
  ];
}

function problemOf({ rule, key, place: { file, line, column }, what, isNeeded }: Mention): NameProblem {
  const common = { rule, what, key, file, at: { line, column }, severity: isNeeded ? "error" : "warning" } as const;
  if (typeof key === "number")
    return { ...common, message: `uid ${key} has no account, so no groups`, mend: "add gid=" };
  const effect = isNeeded ? ", so the entry is off" : "";
  return {
    ...common,
    message: `there is no ${what} ${quoted(key)}${effect}`,
    mend: `correct it, or create the ${what}`,
  };
}
