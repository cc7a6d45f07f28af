import { RE2JS } from "re2js";
import type { Bytes } from "../text/bytes.ts";
import { literalOf, nodesOf, type Tree } from "./tree.ts";

/** What each group took, `\1` at index 0; undefined for a group that took no part in the match. */
export type Captures = readonly (Bytes | undefined)[];

/** Gives the captures if the whole text matches. */
export type Matcher = (text: Bytes) => Captures | undefined;

export const NO_CAPTURES: Captures = [];

/** Stands for a group that took no part, so that only its own alternative fails. */
const NO_BYTE = "\\x{100}";

/** The tree must be within the limits that `readPattern` checks. Its back-references stand for `earlier`. */
export function compile(tree: Tree, earlier: Captures): Matcher {
  const nodes = nodesOf(tree);
  const isUnset = (node: Tree): boolean => node.kind === "reference" && earlier[node.group - 1] === undefined;
  if (nodes.some(isUnset) && !nodes.some((node) => node.kind === "alternatives")) return () => undefined;
  const groups = nodes.filter((node) => node.kind === "group");
  const literal = literalOf(tree, earlier);
  if (literal !== undefined && groups.length === 0) return (text) => (text === literal ? NO_CAPTURES : undefined);

  const expression = RE2JS.compile(translate(tree, earlier), RE2JS.DOTALL);
  if (groups.length === 0) return (text) => (expression.testExact(text) ? NO_CAPTURES : undefined);
  return (text) => {
    const match = expression.matcher(text);
    return match.matches() ? groups.map((_, index) => (match.group(index + 1) ?? undefined) as Bytes) : undefined;
  };
}

/** Every byte is written as a number, so nothing from a policy or a caller is ever read as RE2 syntax. */
function translate(tree: Tree, earlier: Captures): string {
  switch (tree.kind) {
    case "text":
    case "reference":
      return literalOf(tree, earlier)?.replace(/./gs, (byte) => hex(byte.charCodeAt(0))) ?? NO_BYTE;
    case "any":
      return ".";
    case "set":
      return `[${tree.negated ? "^" : ""}${tree.ranges.map(([low, high]) => `${hex(low)}-${hex(high)}`).join("")}]`;
    case "start":
      return "\\A";
    case "end":
      return "\\z";
    case "group":
      return `(${translate(tree.body, earlier)})`;
    case "repeat":
      return `(?:${translate(tree.body, earlier)}){${tree.min},${tree.max ?? ""}}`;
    case "sequence":
      return tree.items.map((item) => translate(item, earlier)).join("");
    case "alternatives":
      return `(?:${tree.items.map((item) => translate(item, earlier)).join("|")})`;
  }
}

function hex(byte: number): string {
  return `\\x${byte.toString(16).padStart(2, "0")}`;
}
