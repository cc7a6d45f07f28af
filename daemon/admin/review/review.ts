import type { Policy } from "../../../policy/op/policy.ts";
import { byPlace, type Problem } from "../../../policy/text/problem.ts";
import { closest } from "../../../policy/text/suggest.ts";
import type { Accounts } from "../../root/host/accounts/accounts.ts";
import { type NameProblem, nameProblems, oncePerPlace } from "../../root/requests/op/name-problems.ts";
import { localNames } from "../../system/local-names.ts";
import { hideHashes } from "./hide-hashes.ts";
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
  const problems = [
    ...policy.problems.map(withoutHashes),
    ...oncePerPlace(missing).map((problem) => withSuggestion(problem, names)),
    ...lint(policy.rules.values(), programInspector()),
  ];
  return { problems: problems.sort(byFileAndPlace), rules: policy.rules.size - off.size };
}

/** A message may quote a word that was meant as `password=HASH`. */
function withoutHashes(problem: Problem): Problem {
  return { ...problem, message: hideHashes(problem.message), mend: problem.mend && hideHashes(problem.mend) };
}

function withSuggestion(problem: NameProblem, names: Names): Problem {
  const near = typeof problem.key === "string" && closest(problem.key, names(problem.what));
  return near ? { ...problem, mend: `did you mean ${near}?` } : problem;
}

function byFileAndPlace(a: Problem, b: Problem): number {
  return a.file === b.file ? byPlace(a, b) : a.file < b.file ? -1 : 1;
}
