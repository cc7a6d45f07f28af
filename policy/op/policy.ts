import { type Bytes, bytesOf } from "../text/bytes.ts";
import { excerpt } from "../text/decode.ts";
import { printable } from "../text/printable.ts";
import { byPlace, type Problem } from "../text/problem.ts";
import type { Place, Rule } from "./rule.ts";

/** The warnings and hints that an entry can silence with `nowarn=`. */
export const WARNING_CODES = [
  "shell-escape",
  "shell-text",
  "option-argument",
  "writable-program",
  "root-file",
  "environment",
  "dot-in-name",
  "curly-quotes",
  "nolog",
  "delegated-name",
  "pattern-syntax",
  "shell-glob",
  "shell-syntax",
  "name-kind",
  "no-path",
  "no-users",
  "no-program",
  "dot-dot",
  "other-format",
  "any-command",
  "setenv",
] as const;
export type WarningCode = (typeof WARNING_CODES)[number];

export interface Definition {
  readonly mnemonic: Bytes;
  readonly place: Place;
}

/** One file on its own. Repeated mnemonics are left to `combine`, so decide nothing from these rules directly. */
export interface ParsedFile {
  readonly rules: readonly Rule[];
  /** Every entry, working or not. */
  readonly definitions: readonly Definition[];
  readonly problems: readonly Problem[];
}

export interface Policy {
  /** Only the rules that work, in the order of the files. */
  readonly rules: ReadonlyMap<Bytes, Rule>;
  readonly problems: readonly Problem[];
}

/** Nobody can tell which definition of a repeated mnemonic was meant, so none of them counts. */
export function combine(files: readonly ParsedFile[]): Policy {
  const first = new Map<Bytes, Definition>();
  const repeated = new Set<Bytes>();
  const problems: Problem[] = [];
  for (const file of files) {
    const repeats: Problem[] = [];
    for (const definition of file.definitions) {
      const earlier = first.get(definition.mnemonic);
      if (earlier) {
        repeated.add(definition.mnemonic);
        repeats.push(repeatProblem(definition, earlier.place));
      } else first.set(definition.mnemonic, definition);
    }
    // The op.conf dialect brings several files as one.
    const all = file.problems.concat(repeats);
    const paths = [...new Set(all.map((problem) => problem.file))];
    all.sort((a, b) => paths.indexOf(a.file) - paths.indexOf(b.file) || byPlace(a, b));
    for (const problem of all) problems.push(problem);
  }
  const rules = new Map<Bytes, Rule>();
  for (const file of files) {
    for (const rule of file.rules) if (!repeated.has(rule.mnemonic)) rules.set(rule.mnemonic, rule);
  }
  return { rules, problems };
}

function repeatProblem({ mnemonic, place: { file, line, column } }: Definition, earlier: Place): Problem {
  const other = `${printable(bytesOf(earlier.file))}:${earlier.line}`;
  return {
    severity: "error",
    file,
    at: { line, column },
    message: `${excerpt(mnemonic)} is also defined at ${other}, so every definition of it is off`,
    mend: "rename or remove one",
  };
}
