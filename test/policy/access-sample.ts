import { expect } from "vitest";
import { parseAccessFile } from "../../policy/op/access/parse.ts";
import { combine, type Policy } from "../../policy/op/policy.ts";
import type { Rule } from "../../policy/op/rule.ts";
import { type Bytes, bytesOf } from "../../policy/text/bytes.ts";

/** The policy of these files, which are named `a`, `b` and so on. */
export function policyOf(...files: readonly (string | Buffer)[]): Policy {
  return combine(files.map((content, index) => parseAccessFile(String.fromCharCode(97 + index), Buffer.from(content))));
}

/** The last rule of a file that must have no problems. */
export function ruleOf(content: string | Buffer): Rule {
  const { rules, problems } = policyOf(content);
  expect(problems).toEqual([]);
  const rule = [...rules.values()].at(-1);
  if (!rule) throw new Error("the sample has no rule");
  return rule;
}

export function words(...texts: readonly string[]): readonly Bytes[] {
  return texts.map(bytesOf);
}
