import type { Policy } from "../../../policy/op/policy.ts";
import type { NamePattern } from "../../../policy/op/rule.ts";
import type { Bytes } from "../../../policy/text/bytes.ts";
import { printable } from "../../../policy/text/printable.ts";
import { byPlace, type Problem } from "../../../policy/text/problem.ts";
import { closest } from "../../../policy/text/suggest.ts";
import type { Accounts } from "../../root/host/accounts/accounts.ts";
import { type NameProblem, nameProblems, oncePerPlace } from "../../root/requests/op/name-problems.ts";
import { localNames } from "../../system/local-names.ts";
import { hideHashes } from "./hide-hashes.ts";
import { type Known, knownAmong, meantBy } from "./hints/names.ts";
import { programInspector } from "./inspect-program.ts";
import { lint } from "./lint/lint.ts";

type Names = (what: "user" | "group") => readonly string[];

export interface Review {
  readonly problems: Problem[];
  /** How many entries work. */
  readonly rules: number;
}

/** All that is wrong or risky in a policy, in the order of its files. */
export async function review(policy: Policy, accounts: Accounts, names: Names = localNames): Promise<Review> {
  const missing = await nameProblems(accounts, policy.rules.values());
  const off = new Set(missing.flatMap((each) => (each.severity === "error" ? each.rule : [])));
  const known = await knownAmong(
    missing.flatMap(({ key }) => (typeof key === "string" ? key : [])),
    accounts,
  );
  const problems = [
    ...policy.problems.map(withoutHashes),
    ...oncePerPlace(missing).map((problem) => withSuggestion(problem, names, known)),
    ...lint(policy.rules.values(), programInspector()),
  ];
  return { problems: problems.sort(byFileAndPlace), rules: policy.rules.size - off.size };
}

/** A message may quote a word that was meant as `password=HASH`. */
function withoutHashes(problem: Problem): Problem {
  return { ...problem, message: hideHashes(problem.message), mend: problem.mend && hideHashes(problem.mend) };
}

function withSuggestion(problem: NameProblem, names: Names, known: Known): Problem {
  if (typeof problem.key !== "string") return problem;
  const habit = mendForHabit(problem.key, problem, known);
  if (habit) return { ...problem, mend: habit };
  const near = closest(problem.key, names(problem.what));
  return near ? { ...problem, mend: `did you mean ${near}?` } : problem;
}

/** Nobody should be told to create the group `%web`, or the user `ann|bob`. */
function mendForHabit(name: string, { what, severity, rule, file, at }: NameProblem, known: Known): string | undefined {
  const isHere = ({ place }: NamePattern): boolean =>
    place.file === file && place.line === at?.line && place.column === at.column;
  const isBan = [...rule.bannedUsers, ...rule.bannedGroups].some(isHere);
  if (/[|(){}?*]|.\+/.test(name))
    return `it is read as one plain name; list names with commas between them${isBan ? ", and a ! before each" : ""}`;
  if (what === "group" && name.startsWith("%")) return "leave out the %";
  // An error is about uid=, gid= or a banned group, where the other lists are no help.
  const meant = severity === "warning" ? meantBy(name, `${what}s`, known) : undefined;
  if (!meant) return undefined;
  const advice = (text: string): string => `it ${meant.why}, so ${text}`;
  const spelt = printable(meant.name as Bytes);
  if (isBan) {
    const mend = meant.list === "netgroups" ? "a netgroup cannot be banned" : `put !${spelt} in ${meant.list}=`;
    return advice(`this bans nobody; ${mend}`);
  }
  // Moved as a bare name, it would lose its expiry, or from DEFAULT reach entries that it does not now.
  const expires = [...rule.users, ...rule.groups].some((element) => isHere(element) && element.until !== undefined);
  const isInherited = file !== rule.place.file || (at?.line ?? 0) < rule.place.line;
  return advice(expires || isInherited ? "it admits nobody here" : `put ${spelt} in ${meant.list}=`);
}

function byFileAndPlace(a: Problem, b: Problem): number {
  return a.file === b.file ? byPlace(a, b) : a.file < b.file ? -1 : 1;
}
