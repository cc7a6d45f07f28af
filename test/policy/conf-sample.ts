import { commandLine } from "../../policy/op/arguments.ts";
import { parseConfFiles } from "../../policy/op/conf/parse.ts";
import { combine, type Policy } from "../../policy/op/policy.ts";
import type { Rule } from "../../policy/op/rule.ts";
import { type Bytes, bytesOf } from "../../policy/text/bytes.ts";
import { describeProblem } from "../../policy/text/problem.ts";

/** The policy of these op.conf files, which are named `a`, `b` and so on. */
export function confOf(...files: readonly (string | Buffer)[]): Policy {
  const named = files.map((content, index) => ({
    path: String.fromCharCode(97 + index),
    content: Buffer.from(content),
  }));
  return combine([parseConfFiles(named)]);
}

export function said({ problems }: Policy): string {
  return problems.map(describeProblem).join("\n");
}

/** The rule called `x`, which must work. */
export function ruleX(policy: Policy): Rule {
  const rule = policy.rules.get("x" as Bytes);
  if (!rule) throw new Error(`x is off: ${said(policy)}`);
  return rule;
}

export function argvOf(rule: Rule, ...args: readonly string[]): readonly string[] | undefined {
  const line = commandLine(rule, args.map(bytesOf), { shell: "/bin/zsh" as Bytes });
  return line.kind === "accepted" ? line.argv : undefined;
}
