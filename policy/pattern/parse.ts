import type { Bytes } from "../text/bytes.ts";
import { parseBracket } from "./bracket.ts";
import { parseEscape } from "./escape.ts";
import { type Flavour, type Flaw, flaw, type Parsed, parsed, type Tree } from "./tree.ts";

const DEEPEST_GROUP = 32;
const HIGHEST_COUNT = 1000;

/** `special` goes before one of `( ) { }` to give it its meaning, and `plain` to take that away. */
const SPELLINGS = {
  basic: { special: "\\", plain: "", repeat: /^(?:\*|\\\{)/, count: /^\\\{(\d+)(?:,(\d*))?\\\}/ },
  extended: { special: "", plain: "\\", repeat: /^[*+?{]/, count: /^\{(\d+)(?:,(\d*))?\}/ },
};

type Parser = (typeof SPELLINGS)[Flavour] & { readonly source: Bytes; readonly flavour: Flavour; groupsOpened: number };

/** Reads a POSIX regular expression. What POSIX leaves undefined is a flaw, but for empty alternatives. */
export function parsePattern(source: Bytes, flavour: Flavour): Tree | Flaw {
  const { special, plain, repeat, count } = SPELLINGS[flavour];
  const whole = parseAlternatives({ special, plain, repeat, count, source, flavour, groupsOpened: 0 }, 0, 0);
  if (whole.kind === "flaw") return whole;
  if (whole.end === source.length) return whole.tree;
  return flaw(whole.end, `this ${special}) closes no group`, `write ${plain}) for the character`);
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
  const { source, flavour } = parser;
  const items: Tree[] = [];
  let at = start;
  while (!endsSequence(parser, at)) {
    const anchor = source[at] === "^" ? "start" : source[at] === "$" ? "end" : undefined;
    const isAtEdge = anchor === "start" ? at === start : endsSequence(parser, at + 1);
    if (anchor && (isAtEdge || flavour === "extended")) {
      // At the outer edges anchors say nothing, since a pattern covers the whole text.
      if (depth > 0 || !isAtEdge) items.push({ kind: anchor });
      at++;
      continue;
    }
    const atom = parseAtom(parser, at, depth);
    const item = atom.kind === "flaw" ? atom : parseRepeat(parser, atom);
    if (item.kind === "flaw") return item;
    items.push(item.tree);
    at = item.end;
  }
  return parsed({ kind: "sequence", items }, at);
}

function endsSequence({ source, flavour, special }: Parser, at: number): boolean {
  return at >= source.length || source.startsWith(`${special})`, at) || (flavour === "extended" && source[at] === "|");
}

function parseAtom(parser: Parser, at: number, depth: number): Parsed | Flaw {
  const { source, flavour } = parser;
  const character = source.charAt(at);
  if (flavour === "extended" && startsRepeat(parser, at)) {
    const mend = `write ${character === "*" ? ".* for anything, or " : ""}\\${character} for the character`;
    return flaw(at, `this ${character} has nothing to repeat`, mend);
  }
  if (character === ".") return parsed({ kind: "any" }, at + 1);
  if (character === "[") return parseBracket(source, at);
  if (source.startsWith(`${parser.special}(`, at)) return parseGroup(parser, at, depth);
  if (character === "\\") return parseEscape(source, at, flavour, parser.groupsOpened);
  return parsed({ kind: "text", text: character }, at + 1);
}

function parseGroup(parser: Parser, at: number, depth: number): Parsed | Flaw {
  if (depth === DEEPEST_GROUP) return flaw(at, `groups are nested over ${DEEPEST_GROUP} deep`, "simplify the pattern");
  const { source, special } = parser;
  parser.groupsOpened++;
  const body = parseAlternatives(parser, at + special.length + 1, depth + 1);
  if (body.kind === "flaw") return body;
  if (body.end < source.length) return parsed({ kind: "group", body: body.tree }, body.end + special.length + 1);
  return flaw(at, `this ${special}( is never closed`, `add ${special}), or write \\, for a comma inside the group`);
}

function startsRepeat({ source, repeat }: Parser, at: number): boolean {
  return repeat.test(source.slice(at, at + 2));
}

function parseRepeat(parser: Parser, atom: Parsed): Parsed | Flaw {
  const { source, special } = parser;
  const { tree: body, end } = atom;
  if (!startsRepeat(parser, end)) return atom;
  const mark = source[end];
  const repeat = source.startsWith(`${special}{`, end)
    ? parseCount(parser, atom)
    : parsed({ kind: "repeat", body, min: mark === "+" ? 1 : 0, max: mark === "?" ? 1 : undefined }, end + 1);
  if (repeat.kind === "flaw" || !startsRepeat(parser, repeat.end)) return repeat;
  return flaw(repeat.end, "one repeat follows another", `drop one, or put the first in ${special}( ${special})`);
}

function parseCount({ source, special, plain, count }: Parser, { tree: body, end: at }: Parsed): Parsed | Flaw {
  const [written, low, high = low] = count.exec(source.slice(at)) ?? [];
  if (!written) {
    const forms = "{m}, {m,} or {m,n}".replace(/[{}]/g, `${special}$&`);
    return flaw(at, "this count is not well formed", `write ${forms}, or ${plain}{ for the character`);
  }
  const [min, max] = [Number(low), high === "" ? undefined : Number(high)];
  if (Math.max(min, max ?? 0) > HIGHEST_COUNT) return flaw(at, `a count is at most ${HIGHEST_COUNT}`, "use *");
  if (max !== undefined && max < min) return flaw(at, "this count runs backwards", "put the lower number first");
  return parsed({ kind: "repeat", body, min, max }, at + written.length);
}
