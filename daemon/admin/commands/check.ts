import { readFileSync } from "node:fs";
import { bytesOf } from "../../../policy/text/bytes.ts";
import { printable } from "../../../policy/text/printable.ts";
import type { Hint, Problem } from "../../../policy/text/problem.ts";
import { type InstalledPolicy, POLICY_FILE, PolicyFiles } from "../../root/host/policy-files.ts";
import { counted, type JsonOption, printJson } from "../output.ts";
import { type AccountOptions, accountsFor } from "../people/check-accounts.ts";
import { readInput } from "../read-input.ts";
import { delegatedNameHints } from "../review/delegated-names.ts";
import { draftPolicy } from "../review/draft-policy.ts";
import { groupAllHints } from "../review/group-all.ts";
import { habitHints } from "../review/hints/hints.ts";
import { withOneErrorForSudoers } from "../review/hints/sudoers.ts";
import { unusableHints } from "../review/hints/unusable.ts";
import { programInspector } from "../review/inspect-program.ts";
import { review } from "../review/review.ts";
import { checkTests, testsText } from "./check-tests.ts";
import { showProblems } from "./show-problems.ts";

interface Options extends JsonOption, AccountOptions {
  readonly strict?: boolean;
  readonly tests?: string;
}

export async function checkCommand(draft: string | undefined, options: Options): Promise<void> {
  // Read once: a draft may be a pipe.
  const content = draft === undefined ? undefined : readInput(draft);
  const policy =
    draft !== undefined && content ? { ...draftPolicy(draft, content), files: [draft] } : await installedPolicy();
  const contentOf = (file: string): Buffer => content ?? readFileSync(file);
  const accounts = await accountsFor(options);
  const { problems: found, rules } = await review(policy, accounts, accounts.names);
  // These files describe another host, which may have another directory and other programs.
  const isElsewhere = Boolean(options.passwd || options.group);
  const hints = [
    ...(isElsewhere ? [] : [...groupAllHints(), ...(await delegatedNameHints(policy, accounts))]),
    ...unusableHints(policy.rules.values(), isElsewhere || options.host ? undefined : programInspector()),
    ...(await habitHints(policy, policy.files, contentOf, accounts)),
  ];
  const problems = withOneErrorForSudoers(found, hints);
  const tests = options.tests === undefined ? undefined : await checkTests(options.tests, policy, accounts);
  const errors = problems.filter(({ severity }) => severity === "error").length;
  const warnings = problems.length - errors;

  const failsStrict = options.strict === true && warnings > 0;
  process.exitCode = errors > 0 || failsStrict || (tests && tests.failed + tests.errors > 0) ? 1 : 0;
  if (options.json)
    return printJson({ rules, errors, warnings, problems: problems.map(asJson), hints: hints.map(asJson), tests });
  for (const text of showProblems([...problems, ...hints], contentOf)) console.log(text);
  if (problems.some(({ code }) => code)) console.log("To accept a warning, add nowarn=CODE to its entry.");
  else if (hints.some(({ code }) => code)) console.log("To silence a hint, add nowarn=CODE to its entry.");
  const counts = [
    counted(rules, "working entry", "working entries"),
    counted(errors, "error"),
    counted(warnings, "warning"),
  ];
  console.log(counts.join(", ") + (failsStrict ? "; --strict allows none" : ""));
  for (const text of tests ? testsText(tests) : []) console.log(printable(bytesOf(text)));
}

async function installedPolicy(): Promise<InstalledPolicy> {
  const policy = await new PolicyFiles().current();
  if (policy.files.length > 0) return policy;
  const message = "there is no policy, so op refuses everything";
  return {
    ...policy,
    problems: [{ severity: "warning", file: POLICY_FILE, message, mend: "create it with mode 600" }],
  };
}

function asJson({ severity, file, at, message, mend, code }: Problem | Hint): object {
  const place = { line: at?.line ?? null, column: at?.column ?? null };
  return { severity, file, ...place, message, mend: mend ?? null, code: code ?? null };
}
