import type { Bytes } from "../text/bytes.ts";
import { printable } from "../text/printable.ts";
import { parseBracket } from "./bracket.ts";
import { type Flavour, type Flaw, flaw, IMPLIED_GROUPS, type Parsed, parsed } from "./tree.ts";

/** glibc's escapes that have one meaning everywhere. Only an extended pattern may use them. */
const SHORTHANDS: Readonly<Record<string, string>> = {
  w: "[[:alnum:]_]",
  W: "[^[:alnum:]_]",
  s: "[[:space:]]",
  S: "[^[:space:]]",
};

/** Escapes that other tools give a meaning. Reading them as plain characters would change what a pattern allows. */
const FOREIGN = { basic: /[^ -~]|[A-Za-z0<>`'+?|]/, extended: /[^ -~]|[A-Za-z0<>`']/ };
const MENDS: Readonly<Record<string, string>> = {
  "+": "write \\{1,\\} for one or more, or + for the character",
  "?": "write \\{0,1\\} for an optional part, or ? for the character",
  "|": "separate alternatives with commas, or write | for the character",
  d: "write [0-9]",
  D: "write [^0-9]",
};

/** Reads what the backslash at `at` starts, unless that is a group or a count. */
export function parseEscape(source: Bytes, at: number, flavour: Flavour, groupsOpened: number): Parsed | Flaw {
  const character = source.charAt(at + 1);
  if (character === "") return flaw(at, "the pattern ends in a backslash", "write \\\\ for the character");
  if (flavour === "basic" && "{}".includes(character)) {
    const why = character === "{" ? "has nothing to repeat" : "closes no count";
    return flaw(at, `this \\${character} ${why}`, `write ${character} for the character`);
  }
  if (/[1-9]/.test(character)) {
    // The implied group is a whole pattern, so it can only be an earlier argument's.
    const group = Number(character);
    const own = group - IMPLIED_GROUPS[flavour];
    if (own === 0 || own > groupsOpened) return parsed({ kind: "reference", group }, at + 2);
    return flaw(at, `\\${group} refers to a group of its own pattern`, "refer only to groups of an earlier argument");
  }
  const shorthand = SHORTHANDS[character];
  if (shorthand && flavour === "extended") {
    const set = parseBracket(shorthand, 0);
    return set.kind === "flaw" ? set : parsed(set.tree, at + 2);
  }
  if (!FOREIGN[flavour].test(character)) return parsed({ kind: "text", text: character }, at + 2);
  const message = `\\${printable(character as Bytes)} is not part of POSIX ${flavour} regular expressions`;
  return flaw(at, message, shorthand ? `write ${shorthand}` : mendFor(character));
}

function mendFor(character: string): string {
  if (/[bB<>`']/.test(character)) return "leave it out: a pattern always covers the whole text";
  return MENDS[character] ?? "drop the backslash, or write \\\\ for a backslash";
}
