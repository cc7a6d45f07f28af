// Hints for policy that was written with the habits of sudo, the shell or the other dialect. Only the tools load this.

import type { Policy } from "../../../../policy/op/policy.ts";
import { byPlace, type Hint } from "../../../../policy/text/problem.ts";
import type { Accounts } from "../../../root/host/accounts/accounts.ts";
import { hideHashesInLine } from "../hide-hashes.ts";
import type { Finding } from "../lint/finding.ts";
import { confSyntaxHints, macroHints } from "./conf-syntax.ts";
import { dotDotHints } from "./dot-dot.ts";
import { type Known, knownAmong, nameHints, namesIn } from "./names.ts";
import { noPathHints } from "./no-path.ts";
import { patternHints } from "./patterns.ts";
import { shellSyntaxHints, shellWordHints } from "./shell-syntax.ts";
import { sudoersHints } from "./sudoers.ts";
import { listOf, type WrittenEntry, type WrittenFile, writtenFiles } from "./written.ts";

/** `paths` are the policy's files, in the order in which they are read. */
export async function habitHints(
  policy: Policy,
  paths: readonly string[],
  contentOf: (file: string) => Buffer,
  accounts: Accounts,
): Promise<Hint[]> {
  // A file that was refused as a whole may be unreadable, or no file at all.
  const refused = new Set(
    policy.problems.flatMap(({ severity, file, at }) => (severity === "error" && !at ? file : [])),
  );
  const files = writtenFiles(
    paths.filter((path) => !refused.has(path)).map((path) => ({ path, content: contentOf(path) })),
  );
  const known = await knownAmong(
    files.flatMap(({ entries }) => entries.flatMap(namesIn)),
    accounts,
  );
  const broken = new Set(policy.problems.flatMap(({ severity, file }) => (severity === "error" ? file : [])));
  const findings = [
    ...files.flatMap((file) => inFile(file, files, broken.has(file.path), known)),
    ...noPathHints(policy.rules.values()),
    ...[...policy.rules.values()].flatMap(dotDotHints),
  ];
  const order = new Map(paths.map((path, index) => [path, index]));
  return findings.flatMap(asHint).sort((a, b) => (order.get(a.file) ?? 0) - (order.get(b.file) ?? 0) || byPlace(a, b));
}

function inFile(file: WrittenFile, files: readonly WrittenFile[], hasErrors: boolean, known: Known): Finding[] {
  const { defaults } = file;
  const shared = listOf(defaults, "nowarn") ?? [];
  const unlessSilenced = (findings: Finding[], entry?: WrittenEntry): Finding[] =>
    findings.filter(({ code }) => !(listOf(entry, "nowarn") ?? shared).includes(code));
  const macros = unlessSilenced(macroHints(file));
  const heirs = files
    .flatMap((other) => (other.defaults === defaults ? other.entries : []))
    .filter((one) => one !== defaults);
  // If the whole file is op.conf, its patterns are right as they are.
  const inEntry = (entry: WrittenEntry): Finding[] => [
    ...confSyntaxHints(entry),
    ...shellSyntaxHints(entry),
    ...shellWordHints(entry),
    ...nameHints(entry, defaults, entry === defaults ? heirs : [], known),
    ...(macros.length > 0 ? [] : patternHints(entry)),
  ];
  return [
    ...macros,
    // In a sound op.conf, such a line is part of a quoted script.
    ...unlessSilenced(hasErrors ? sudoersHints(file) : []),
    ...file.entries.flatMap((entry) => unlessSilenced(inEntry(entry), entry)),
  ];
}

export function asHint({ place, code, message, mend }: Finding): Hint[] {
  if (!place) return [];
  const { file, line, column } = place;
  return [
    {
      severity: "hint",
      file,
      at: { line, column },
      message: hideHashesInLine(message),
      mend: hideHashesInLine(mend),
      code,
    },
  ];
}
