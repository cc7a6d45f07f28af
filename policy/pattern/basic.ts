import type { Bytes } from "../bytes.ts";
import { printable } from "../printable.ts";
import { parseBracket } from "./bracket.ts";
import { DEEPEST_GROUP, type Flaw, flaw, HIGHEST_COUNT, type Parsed, parsed, type Tree } from "./tree.ts";

/** Escapes that other tools give a meaning. Reading them as plain characters would change what a pattern allows. */
const EXTENSIONS: ReadonlyMap<string, string> = new Map([
  ["+", "write \\{1,\\} for one or more, or + for the character"],
  ["?", "write \\{0,1\\} for an optional part, or ? for the character"],
  ["|", "separate alternatives with commas, or write | for the character"],
  ["w", "write [[:alnum:]_]"],
  ["W", "write [^[:alnum:]_]"],
  ["s", "write [[:space:]]"],
  ["S", "write [^[:space:]]"],
  ["d", "write [0-9]"],
  ["D", "write [^0-9]"],
  ...[..."bB<>`'"].map((mark): [string, string] => [mark, "leave it out: a pattern always covers the whole text"]),
]);

interface Parser {
  readonly source: Bytes;
  groupsOpened: number;
}

/** Reads a POSIX basic regular expression. What POSIX leaves undefined is a flaw. */
export function parseBasic(source: Bytes): Tree | Flaw {
  const whole = parseSequence({ source, groupsOpened: 0 }, 0, 0);
  if (whole.kind === "flaw") return whole;
  if (whole.end < source.length) return flaw(whole.end, "this \\) closes no group", "write ) for the character");
  return whole.tree;
}

function parseSequence(parser: Parser, start: number, depth: number): Parsed | Flaw {
  const { source } = parser;
  const items: Tree[] = [];
  let at = start;
  // At the outermost level anchors say nothing, since a pattern covers the whole text.
  if (source[at] === "^") {
    if (depth > 0) items.push({ kind: "start" });
    at++;
  }
  while (!endsSequence(source, at)) {
    if (source[at] === "$" && endsSequence(source, at + 1)) {
      if (depth > 0) items.push({ kind: "end" });
      at++;
      break;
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
  return at >= source.length || source.startsWith("\\)", at);
}

function parseAtom(parser: Parser, at: number, depth: number): Parsed | Flaw {
  const character = parser.source.charAt(at);
  if (character === ".") return parsed({ kind: "any" }, at + 1);
  if (character === "[") return parseBracket(parser.source, at);
  if (character !== "\\") return parsed({ kind: "text", text: character }, at + 1);
  return parser.source[at + 1] === "(" ? parseGroup(parser, at, depth) : parseEscape(parser, at);
}

function parseGroup(parser: Parser, at: number, depth: number): Parsed | Flaw {
  if (depth === DEEPEST_GROUP) return flaw(at, `groups are nested over ${DEEPEST_GROUP} deep`, "simplify the pattern");
  parser.groupsOpened++;
  const body = parseSequence(parser, at + 2, depth + 1);
  if (body.kind === "flaw") return body;
  if (body.end >= parser.source.length) {
    return flaw(at, "this \\( is never closed", "add \\), or write \\, for a comma inside the group");
  }
  return parsed({ kind: "group", body: body.tree }, body.end + 2);
}

function parseEscape({ source, groupsOpened }: Parser, at: number): Parsed | Flaw {
  const character = source.charAt(at + 1);
  if (character === "") return flaw(at, "the pattern ends in a backslash", "write \\\\ for the character");
  if (character === "{") return flaw(at, "this \\{ has nothing to repeat", "write { for the character");
  if (character === "}") return flaw(at, "this \\} closes no count", "write } for the character");
  if (/[1-9]/.test(character)) {
    const group = Number(character);
    if (group > groupsOpened) return parsed({ kind: "reference", group }, at + 2);
    return flaw(at, `\\${group} refers to a group of its own pattern`, "refer only to groups of an earlier argument");
  }
  if (EXTENSIONS.has(character) || /[^ -~]|[A-Za-z0]/.test(character)) {
    const mend = EXTENSIONS.get(character) ?? "drop the backslash, or write \\\\ for a backslash";
    return flaw(at, `\\${printable(character as Bytes)} is not part of POSIX basic regular expressions`, mend);
  }
  return parsed({ kind: "text", text: character }, at + 2);
}

function startsRepeat(source: Bytes, at: number): boolean {
  return source[at] === "*" || source.startsWith("\\{", at);
}

function parseRepeat(source: Bytes, atom: Parsed): Parsed | Flaw {
  if (!startsRepeat(source, atom.end)) return atom;
  const repeat =
    source[atom.end] === "*"
      ? parsed({ kind: "repeat", body: atom.tree, min: 0, max: undefined }, atom.end + 1)
      : parseCount(source, atom);
  if (repeat.kind === "flaw" || !startsRepeat(source, repeat.end)) return repeat;
  return flaw(repeat.end, "one repeat follows another", "drop one, or put the first in \\( \\)");
}

function parseCount(source: Bytes, { tree: body, end: at }: Parsed): Parsed | Flaw {
  const count = /^\\\{(\d+)(?:,(\d*))?\\\}/.exec(source.slice(at));
  if (!count) return flaw(at, "this count is not well formed", "write \\{m\\}, \\{m,\\} or \\{m,n\\}");
  const min = Number(count[1]);
  const max = count[2] === "" ? undefined : Number(count[2] ?? min);
  if (Math.max(min, max ?? 0) > HIGHEST_COUNT) return flaw(at, `a count is at most ${HIGHEST_COUNT}`, "use *");
  if (max !== undefined && max < min) return flaw(at, "this count runs backwards", "put the lower number first");
  return parsed({ kind: "repeat", body, min, max }, at + count[0].length);
}
