import type { Bytes } from "../text/bytes.ts";
import { excerpt } from "../text/decode.ts";
import { closest } from "../text/suggest.ts";
import { type Flaw, flaw, type Parsed, parsed, type Range } from "./tree.ts";

// The C locale, as pairs of lowest and highest byte.
const CLASSES: ReadonlyMap<string, readonly Range[]> = new Map(
  Object.entries({
    alnum: ["09", "AZ", "az"],
    alpha: ["AZ", "az"],
    blank: ["\t\t", "  "],
    cntrl: ["\x00\x1f", "\x7f\x7f"],
    digit: ["09"],
    graph: ["!~"],
    lower: ["az"],
    print: [" ~"],
    punct: ["!/", ":@", "[`", "{~"],
    space: ["\t\r", "  "],
    upper: ["AZ"],
    xdigit: ["09", "AF", "af"],
  }).map(([name, pairs]) => [name, pairs.map((pair): Range => [pair.charCodeAt(0), pair.charCodeAt(1)])]),
);

type Member =
  | { readonly kind: "byte"; readonly byte: number; readonly end: number }
  | { readonly kind: "class"; readonly ranges: readonly Range[]; readonly end: number };

/** Reads the POSIX bracket expression whose `[` is at `open`. */
export function parseBracket(source: string, open: number): Parsed | Flaw {
  const negated = source[open + 1] === "^";
  const first = open + (negated ? 2 : 1);
  const ranges: Range[] = [];
  let at = first;
  while (source[at] !== "]" || at === first) {
    if (at >= source.length) return flaw(open, "this [ is never closed", "add ], or write \\[ for the character");
    const member = parseRange(source, at);
    if (member.kind === "flaw") return member;
    ranges.push(...member.ranges);
    at = member.end;
  }
  const inside = source.slice(first, at);
  if (/^:[a-z]+:$/.test(inside)) {
    return flaw(open, "a character class needs brackets of its own", `write [${negated ? "^" : ""}[${inside}]]`);
  }
  const [only] = ranges;
  const isOneByte = !negated && ranges.length === 1 && only !== undefined && only[0] === only[1];
  return parsed(
    isOneByte ? { kind: "text", text: String.fromCharCode(only[0]) } : { kind: "set", negated, ranges },
    at + 1,
  );
}

function parseRange(source: string, at: number): Extract<Member, { kind: "class" }> | Flaw {
  const low = parseMember(source, at);
  if (low.kind === "flaw") return low;
  if (!isRangeDash(source, low.end)) {
    return low.kind === "class" ? low : { kind: "class", ranges: [[low.byte, low.byte]], end: low.end };
  }
  const high = parseMember(source, low.end + 1);
  if (high.kind === "flaw") return high;
  if (low.kind === "class" || high.kind === "class" || isRangeDash(source, high.end)) {
    return flaw(at, "a range needs one character at each end", "put a plain - last in the brackets");
  }
  if (low.byte > high.byte) {
    const range = excerpt(source.slice(at, high.end) as Bytes);
    return flaw(at, `the range ${range} runs backwards`, "swap its ends, or put a plain - last in the brackets");
  }
  return { kind: "class", ranges: [[low.byte, high.byte]], end: high.end };
}

function isRangeDash(source: string, at: number): boolean {
  return source[at] === "-" && at + 1 < source.length && source[at + 1] !== "]";
}

function parseMember(source: string, at: number): Member | Flaw {
  const mark = source[at] === "[" ? source[at + 1] : undefined;
  if (mark !== ":" && mark !== "." && mark !== "=") return { kind: "byte", byte: source.charCodeAt(at), end: at + 1 };
  const close = source.indexOf(`${mark}]`, at + 2);
  if (close < 0) return flaw(at, `this [${mark} is never closed`, `add ${mark}], or put a plain [ last`);
  const name = source.slice(at + 2, close);
  const end = close + 2;
  if (mark === ":") {
    const ranges = CLASSES.get(name);
    if (ranges) return { kind: "class", ranges, end };
    const near = closest(name, CLASSES.keys());
    const mend = near ? `did you mean [:${near}:]?` : `use one of ${[...CLASSES.keys()].join(", ")}`;
    return flaw(at, `unknown character class ${excerpt(name as Bytes)}`, mend);
  }
  if (name.length !== 1) return flaw(at, `[${mark} ${mark}] must hold one character`, "write the character itself");
  const byte = name.charCodeAt(0);
  return mark === "." ? { kind: "byte", byte, end } : { kind: "class", ranges: [[byte, byte]], end };
}
