import type { Policy } from "../../../policy/op/policy.ts";
import { counted } from "../output.ts";
import type { CheckAccounts } from "../people/check-accounts.ts";
import { readInput } from "../read-input.ts";
import { runTest, type TestResult } from "../review/run-tests.ts";
import { readTestFile } from "../review/test-file.ts";

export interface TestReport {
  readonly file: string;
  readonly passed: number;
  readonly failed: number;
  readonly errors: number;
  readonly results: readonly TestResult[];
}

export async function checkTests(file: string, policy: Policy, accounts: CheckAccounts): Promise<TestReport> {
  const { tests, errors } = readTestFile(file, readInput(file));
  const results: TestResult[] = errors.map(({ at, message, mend }) => ({
    line: at?.line ?? 1,
    outcome: "error",
    message: mend ? `${message}; ${mend}` : message,
  }));
  for (const test of tests) results.push(await runTest(accounts, policy, test));
  results.sort((a, b) => a.line - b.line);
  const count = (wanted: TestResult["outcome"]): number => results.filter(({ outcome }) => outcome === wanted).length;
  return { file, passed: count("passed"), failed: count("failed"), errors: count("error"), results };
}

export function testsText({ file, passed, failed, errors, results }: TestReport): string[] {
  return [
    ...results.flatMap(({ line, outcome, message }) =>
      message ? `${file}:${line}: ${outcome === "passed" ? "note" : outcome}: ${message}` : [],
    ),
    `${counted(passed, "test")} passed, ${failed} failed${errors > 0 ? `, ${counted(errors, "error")}` : ""}`,
  ];
}
