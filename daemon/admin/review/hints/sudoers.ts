// Lines of sudoers. What one grants depends on the rest of its file and on DEFAULT, so no entry is offered for it.

import { append } from "../../../../policy/multimap.ts";
import { isKeyword } from "../../../../policy/op/access/keywords.ts";
import type { Hint, Problem } from "../../../../policy/text/problem.ts";
import type { Finding } from "../lint/finding.ts";
import type { WrittenFile } from "./written.ts";

const SETTING = /^(?:Defaults(?:[:@>!]|\s+[^\s/])|(?:User|Runas|Host|Cmnd|Cmd)_Alias\s|@include)/;
const NAME = String.raw`!*(?:"[^"]*"|[%+]?[:#]?\w[\w.@/*\\-]*)`;
const NAMES = String.raw`${NAME}(?:\s*,\s*${NAME})*`;
const GRANT = new RegExp(String.raw`^${NAMES}\s+(${NAMES})\s*=\s*(?:[(/!A-Z]|sudoedit|sha\d+:)`);
const ENTRY_OR_DEFAULT = /^DEFAULT\s|(?<!\\);/;
const MESSAGE = "this looks like a line of sudoers, which op does not read";
const MEND = "keep such lines in a file of their own, and turn that into entries with opd import-sudoers FILE";

export function sudoersHints({ path, lines }: WrittenFile): Finding[] {
  return lines.flatMap((text, index) => {
    const [, hosts] = GRANT.exec(text) ?? [];
    const isGrant = hosts !== undefined && !isKeyword(hosts) && !ENTRY_OR_DEFAULT.test(text.split(" #", 1).join());
    if (!isGrant && !SETTING.test(text)) return [];
    return { code: "other-format", place: { file: path, line: index + 1, column: 1 }, message: MESSAGE, mend: MEND };
  });
}

/** A line of sudoers is one error. What the parser makes of each of its words would only mislead. */
export function withOneErrorForSudoers(problems: readonly Problem[], hints: readonly Hint[]): Problem[] {
  const lineOf = ({ file, at }: Problem | Hint): string => `${at?.line}:${file}`;
  const lines = new Set(hints.filter(({ message }) => message === MESSAGE).map(lineOf));
  const errors = new Map<string, Problem[]>();
  for (const problem of problems) {
    const line = lineOf(problem);
    if (problem.severity === "error" && lines.has(line)) append(errors, line, problem);
  }
  return problems.flatMap((problem) => {
    const all = errors.get(lineOf(problem));
    if (!all || !problem.at) return problem;
    if (problem !== all[0]) return [];
    const [effect = ""] = all.flatMap(({ message }) => /, so .* is off$/.exec(message) ?? []);
    const at = { line: problem.at.line, column: 1 };
    return { ...problem, at, message: `this line is in sudo's format${effect}`, mend: "remove it, or comment it out" };
  });
}
