import type { Policy } from "../../policy/op/policy.ts";
import type { Problem } from "../../policy/problem.ts";
import { closest } from "../../policy/suggest.ts";
import { localNames } from "../local-names.ts";
import type { Accounts } from "../op/accounts.ts";
import { type NameProblem, nameProblems, oncePerPlace } from "../op/name-problems.ts";

export interface Review {
  readonly problems: Problem[];
  /** How many entries work. */
  readonly rules: number;
}

/** All that is wrong or risky in a policy, in the order of its files. */
export async function review(policy: Policy, accounts: Accounts): Promise<Review> {
  const missing = await nameProblems(accounts, policy.rules.values());
  const off = new Set(missing.flatMap((each) => (each.severity === "error" ? each.rule : [])));
  const problems = [...policy.problems, ...oncePerPlace(missing).map(withSuggestion)];
  return { problems: problems.sort(byPlace), rules: policy.rules.size - off.size };
}

function withSuggestion(problem: NameProblem): Problem {
  const near = typeof problem.key === "string" && closest(problem.key, localNames(problem.what));
  return near ? { ...problem, mend: `did you mean ${near}?` } : problem;
}

function byPlace(a: Problem, b: Problem): number {
  if (a.file !== b.file) return a.file < b.file ? -1 : 1;
  return (a.at?.line ?? 0) - (b.at?.line ?? 0) || (a.at?.column ?? 0) - (b.at?.column ?? 0);
}
