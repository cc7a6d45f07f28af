import { type Bytes, bytesOf } from "../../../policy/text/bytes.ts";
import { charactersOf, decodeText } from "../../../policy/text/decode.ts";
import { printable } from "../../../policy/text/printable.ts";
import { describeProblem, type Hint, type Problem } from "../../../policy/text/problem.ts";
import { hideHashesInLine } from "../review/hide-hashes.ts";

const WIDEST = 160;

/** Each problem, then its line with a mark under the place. */
export function showProblems(problems: readonly (Problem | Hint)[], contentOf: (file: string) => Buffer): string[] {
  const files = new Map<string, readonly string[]>();
  // A long line can have thousands of problems, which come one after the other.
  let last: { readonly line: string; readonly characters: readonly Bytes[] } | undefined;
  return problems.map((problem) => {
    const heading = printable(bytesOf(describeProblem(problem) + (problem.code ? ` [${problem.code}]` : "")));
    if (!problem.at) return heading;
    const lines = files.get(problem.file) ?? decodeText(contentOf(problem.file)).split("\n");
    files.set(problem.file, lines);
    const line = lines[problem.at.line - 1] ?? "";
    if (last?.line !== line) last = { line, characters: charactersOf(hideHashesInLine(line) as Bytes) };
    const skipped = Math.max(0, problem.at.column - WIDEST + 40);
    const shown = last.characters
      .slice(skipped, skipped + WIDEST)
      .map((character) => (/^(\t|\xc2?\xa0)$/.test(character) ? " " : printable(character)));
    const indent = shown.slice(0, problem.at.column - 1 - skipped).join("").length;
    return `${heading}\n    ${shown.join("")}\n    ${" ".repeat(indent)}^`;
  });
}
