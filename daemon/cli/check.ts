import { readFileSync } from "node:fs";
import { parseAccessFile } from "../../policy/op/access/parse.ts";
import { combine, type Policy } from "../../policy/op/policy.ts";
import type { Problem } from "../../policy/problem.ts";
import { closest } from "../../policy/suggest.ts";
import { codeOf, messageOf } from "../errors.ts";
import { type NameProblem, nameProblems, oncePerPlace } from "../op/name-problems.ts";
import { POLICY_FILE, PolicyFiles } from "../op/policy-files.ts";
import { counted, type JsonOption, printJson } from "./output.ts";
import { showProblems } from "./show-problems.ts";

export async function check(draft: string | undefined, { json }: JsonOption): Promise<void> {
  // Read once: a draft may be a pipe.
  const content = draft === undefined ? undefined : readDraft(draft);
  const policy = draft !== undefined && content ? combine([parseAccessFile(draft, content)]) : await installedPolicy();
  const missing = await nameProblems(policy.rules.values());
  const problems = [...policy.problems, ...oncePerPlace(missing).map(withSuggestion)].sort(byPlace);
  const errors = problems.filter(({ severity }) => severity === "error").length;
  const warnings = problems.length - errors;
  const rules =
    policy.rules.size - new Set(missing.flatMap((each) => (each.severity === "error" ? each.rule : []))).size;

  process.exitCode = errors > 0 ? 1 : 0;
  if (json) return printJson({ rules, errors, warnings, problems: problems.map(asJson) });
  for (const text of showProblems(problems, (file) => content ?? readFileSync(file))) console.log(text);
  console.log(
    `${counted(rules, "working entry", "working entries")}, ${counted(errors, "error")}, ${counted(warnings, "warning")}`,
  );
}

function readDraft(path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (error) {
    throw new Error(`cannot read ${path}: ${codeOf(error) === "ENOENT" ? "there is no such file" : messageOf(error)}`);
  }
}

async function installedPolicy(): Promise<Policy> {
  const policy = await new PolicyFiles().current();
  if (policy.files.length > 0) return policy;
  const message = "there is no policy, so op refuses everything";
  return {
    ...policy,
    problems: [{ severity: "warning", file: POLICY_FILE, message, mend: "create it with mode 600" }],
  };
}

/** The local files are enough for a hint, and other name services may not be listable. */
function withSuggestion(problem: NameProblem): Problem {
  try {
    const lines = readFileSync(problem.what === "user" ? "/etc/passwd" : "/etc/group", "utf8").split("\n");
    const near =
      typeof problem.key === "string" &&
      closest(
        problem.key,
        lines.map((line) => line.split(":", 1).join()),
      );
    return near ? { ...problem, mend: `did you mean ${near}?` } : problem;
  } catch {
    return problem;
  }
}

function byPlace(a: Problem, b: Problem): number {
  if (a.file !== b.file) return a.file < b.file ? -1 : 1;
  return (a.at?.line ?? 0) - (b.at?.line ?? 0) || (a.at?.column ?? 0) - (b.at?.column ?? 0);
}

function asJson({ severity, file, at, message, mend }: Problem): object {
  return { severity, file, line: at?.line ?? null, column: at?.column ?? null, message, mend: mend ?? null };
}
