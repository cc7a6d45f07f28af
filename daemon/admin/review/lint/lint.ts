// Warnings about entries that give more than they seem to. Only the tools load this.

import type { Rule } from "../../../../policy/op/rule.ts";
import type { Problem } from "../../../../policy/text/problem.ts";
import { anyCommand } from "./any-command.ts";
import { dotsInNames } from "./dot-in-name.ts";
import { inheritedEnvironment } from "./environment.ts";
import type { Finding, Inspect, Inspection } from "./finding.ts";
import { optionArguments } from "./option-argument.ts";
import { rootFiles } from "./root-file.ts";
import { magicShell, shellEscapes } from "./shell-escape.ts";
import { shellText } from "./shell-text.ts";
import { slotsOf } from "./slots.ts";
import { stepsOf } from "./steps.ts";
import { writablePrograms } from "./writable-program.ts";

export function lint(rules: Iterable<Rule>, inspect: Inspect): Problem[] {
  // A name in DEFAULT is found in every rule, and reported once.
  const problems = new Map<string, Problem>();
  for (const rule of rules) {
    const findings = [...inCommand(rule, inspect), ...inheritedEnvironment(rule), ...dotsInNames(rule)];
    for (const { place: { file, line, column } = rule.place, ...finding } of findings) {
      if (rule.silenced.includes(finding.code)) continue;
      const problem: Problem = { severity: "warning", file, at: { line, column }, ...finding };
      problems.set(JSON.stringify(problem), problem);
    }
  }
  return [...problems.values()];
}

function inCommand(rule: Rule, inspect: Inspect): Finding[] {
  if (rule.command[0]?.kind === "shell") return magicShell();
  if (rule.command[0]?.kind === "any") return anyCommand(rule);
  if (rule.command[0]?.kind === "edit") return rootFiles(rule);
  const look = (path: string): Inspection => inspect(path, rule.chroot);
  return stepsOf(slotsOf(rule), (path) => look(path).links).flatMap((step) => [
    ...shellEscapes(step, rule),
    ...shellText(step),
    ...optionArguments(step),
    ...writablePrograms(step, look),
  ]);
}
