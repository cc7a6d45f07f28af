import type { Bytes } from "../bytes.ts";
import { printable } from "../printable.ts";
import { parseBracket } from "./bracket.ts";
import { DEEPEST_GROUP, type Flaw, flaw, HIGHEST_COUNT, type Parsed, parsed, type Tree } from "./tree.ts";

/** glibc's escapes that have one meaning everywhere. */
const SHORTHANDS: ReadonlyMap<string, string> = new Map([
  ["w", "[[:alnum:]_]"],
  ["W", "[^[:alnum:]_]"],
  ["s", "[[:space:]]"],
  ["S", "[^[:space:]]"],
]);

interface Parser {
  readonly source: Bytes;
  groupsOpened: number;
}

/** Reads a POSIX extended regular expression. What POSIX leaves undefined is a flaw, but for empty alternatives. */
export function parseExtended(source: Bytes): Tree | Flaw {
  const whole = parseAlternatives({ source, groupsOpened: 0 }, 0, 0);
  if (whole.kind === "flaw") return whole;
  if (whole.end < source.length) return flaw(whole.end, "this ) closes no group", "write \\) for the character");
  return whole.tree;
}

function parseAlternatives(parser: Parser, start: number, depth: number): Parsed | Flaw {
  const items: Tree[] = [];
  for (let at = start; ; ) {
    const branch = parseSequence(parser, at, depth);
    if (branch.kind === "flaw") return branch;
    items.push(branch.tree);
    if (parser.source[branch.end] !== "|") {
      return items.length === 1 ? branch : parsed({ kind: "alternatives", items }, branch.end);
    }
    at = branch.end + 1;
  }
}

function parseSequence(parser: Parser, start: number, depth: number): Parsed | Flaw {
  const { source } = parser;
  const items: Tree[] = [];
  let at = start;
  while (!endsSequence(source, at)) {
    if (source[at] === "^" || source[at] === "$") {
      const isStart = source[at] === "^";
      // At the outer edges anchors say nothing, since a pattern covers the whole text.
      const isImplied = depth === 0 && (isStart ? at === start : endsSequence(source, at + 1));
      if (!isImplied) items.push({ kind: isStart ? "start" : "end" });
      at++;
      continue;
    }
    const atom = parseAtom(parser, at, depth);
    const item = atom.kind === "flaw" ? atom : parseRepeat(source, atom);
    if (item.kind === "flaw") return item;
    items.push(item.tree);
    at = item.end;
  }
  return parsed({ kind: "sequence", items }, at);
}

function endsSequence(source: Bytes, at: number): boolean {
  return at >= source.length || source[at] === "|" || source[at] === ")";
}

function parseAtom(parser: Parser, at: number, depth: number): Parsed | Flaw {
  const character = parser.source.charAt(at);
  if (startsRepeat(parser.source, at)) {
    const mend = `write ${character === "*" ? ".* for anything, or " : ""}\\${character} for the character`;
    return flaw(at, `this ${character} has nothing to repeat`, mend);
  }
  if (character === ".") return parsed({ kind: "any" }, at + 1);
  if (character === "[") return parseBracket(parser.source, at);
  if (character === "(") return parseGroup(parser, at, depth);
  return character === "\\" ? parseEscape(parser, at) : parsed({ kind: "text", text: character }, at + 1);
}

function parseGroup(parser: Parser, at: number, depth: number): Parsed | Flaw {
  if (depth === DEEPEST_GROUP) return flaw(at, `groups are nested over ${DEEPEST_GROUP} deep`, "simplify the pattern");
  parser.groupsOpened++;
  const body = parseAlternatives(parser, at + 1, depth + 1);
  if (body.kind === "flaw") return body;
  if (body.end >= parser.source.length) {
    return flaw(at, "this ( is never closed", "add ), or write \\, for a comma inside the group");
  }
  return parsed({ kind: "group", body: body.tree }, body.end + 1);
}

function parseEscape({ source, groupsOpened }: Parser, at: number): Parsed | Flaw {
  const character = source.charAt(at + 1);
  if (character === "") return flaw(at, "the pattern ends in a backslash", "write \\\\ for the character");
  if (/[1-9]/.test(character)) {
    // Group 1 is a whole pattern, so it can only be an earlier argument's.
    const group = Number(character);
    if (group === 1 || group > groupsOpened + 1) return parsed({ kind: "reference", group }, at + 2);
    return flaw(at, `\\${group} refers to a group of its own pattern`, "refer only to groups of an earlier argument");
  }
  const shorthand = SHORTHANDS.get(character);
  if (shorthand) {
    const set = parseBracket(shorthand, 0);
    return set.kind === "flaw" ? set : parsed(set.tree, at + 2);
  }
  if (/[^ -~]|[A-Za-z0<>`']/.test(character)) {
    const mend = character === "d" ? "write [0-9]" : "drop the backslash, or write \\\\ for a backslash";
    return flaw(at, `\\${printable(character as Bytes)} is not part of POSIX extended regular expressions`, mend);
  }
  return parsed({ kind: "text", text: character }, at + 2);
}

function startsRepeat(source: Bytes, at: number): boolean {
  return /[*+?{]/.test(source.charAt(at));
}

function parseRepeat(source: Bytes, atom: Parsed): Parsed | Flaw {
  if (!startsRepeat(source, atom.end)) return atom;
  const mark = source[atom.end];
  const repeat =
    mark === "{"
      ? parseCount(source, atom)
      : parsed(
          { kind: "repeat", body: atom.tree, min: mark === "+" ? 1 : 0, max: mark === "?" ? 1 : undefined },
          atom.end + 1,
        );
  if (repeat.kind === "flaw" || !startsRepeat(source, repeat.end)) return repeat;
  return flaw(repeat.end, "one repeat follows another", "drop one, or put the first in ( )");
}

function parseCount(source: Bytes, { tree: body, end: at }: Parsed): Parsed | Flaw {
  const count = /^\{(\d+)(?:,(\d*))?\}/.exec(source.slice(at));
  if (!count) return flaw(at, "this count is not well formed", "write {m}, {m,} or {m,n}, or \\{ for the character");
  const min = Number(count[1]);
  const max = count[2] === "" ? undefined : Number(count[2] ?? min);
  if (Math.max(min, max ?? 0) > HIGHEST_COUNT) return flaw(at, `a count is at most ${HIGHEST_COUNT}`, "use *");
  if (max !== undefined && max < min) return flaw(at, "this count runs backwards", "put the lower number first");
  return parsed({ kind: "repeat", body, min, max }, at + count[0].length);
}
