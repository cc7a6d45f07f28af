import { readFileSync } from "node:fs";
import type { Command } from "commander";
import { parseAccessFile } from "../../policy/op/access/parse.ts";
import { combine, type Policy } from "../../policy/op/policy.ts";
import type { Problem } from "../../policy/problem.ts";
import { closest } from "../../policy/suggest.ts";
import { codeOf, messageOf } from "../errors.ts";
import { Groups } from "../groups/groups.ts";
import { localNames } from "../local-names.ts";
import { findGroups } from "../names.ts";
import { type Accounts, liveAccounts } from "../op/accounts.ts";
import { type NameProblem, nameProblems, oncePerPlace } from "../op/name-problems.ts";
import { POLICY_FILE, PolicyFiles } from "../op/policy-files.ts";
import { DEFAULT_SETTINGS, readSettings } from "../settings.ts";
import { counted, type JsonOption, printJson } from "./output.ts";
import { showProblems } from "./show-problems.ts";

export function addCheck(program: Command): void {
  program
    .command("check")
    .description("report every problem in the installed policy, or in a draft")
    .argument("[file]", "a draft, checked for its content only")
    .option("--json", "print JSON")
    .action(check);
}

async function check(draft: string | undefined, { json }: JsonOption): Promise<void> {
  // Read once: a draft may be a pipe.
  const content = draft === undefined ? undefined : readDraft(draft);
  const policy = draft !== undefined && content ? combine([parseAccessFile(draft, content)]) : await installedPolicy();
  const missing = await nameProblems(await knownGroups(), policy.rules.values());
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

/** Only root can read the settings and the directory's groups. */
async function knownGroups(): Promise<Accounts> {
  const isRoot = process.geteuid?.() === 0;
  const live = liveAccounts(new Groups(isRoot ? await readSettings() : DEFAULT_SETTINGS));
  return isRoot ? live : { ...live, groups: findGroups };
}

function withSuggestion(problem: NameProblem): Problem {
  const near = typeof problem.key === "string" && closest(problem.key, localNames(problem.what));
  return near ? { ...problem, mend: `did you mean ${near}?` } : problem;
}

function byPlace(a: Problem, b: Problem): number {
  if (a.file !== b.file) return a.file < b.file ? -1 : 1;
  return (a.at?.line ?? 0) - (b.at?.line ?? 0) || (a.at?.column ?? 0) - (b.at?.column ?? 0);
}

function asJson({ severity, file, at, message, mend }: Problem): object {
  return { severity, file, line: at?.line ?? null, column: at?.column ?? null, message, mend: mend ?? null };
}
