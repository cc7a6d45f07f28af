import type { Bytes } from "../bytes.ts";
import { parseBasic } from "./basic.ts";
import { type Captures, compile, type Matcher, NO_CAPTURES } from "./matcher.ts";
import { expandedSum, type Flaw, flaw, literalOf, nodesOf, type Tree } from "./tree.ts";

/** A pattern that is known to be valid. It is plain data, and is compiled only when it is first used. */
export interface Pattern {
  readonly kind: "pattern";
  readonly source: Bytes;
  /** Present when the pattern spells out a single string. */
  readonly literal: Bytes | undefined;
  readonly groupCount: number;
  readonly hasBackReferences: boolean;
  /** The groups of an earlier argument that it refers to. */
  readonly backReferences: readonly number[];
  readonly startsWith: "slash" | "reference" | "other";
}

// These keep a pattern within what RE2 compiles, and bound the work for each byte of an argument.
const LARGEST_SIZE = 1000;
const MOST_BACK_REFERENCES = 16;

const SPECIAL = /[\\.[*^$]/;
const NO_BACK_REFERENCES: readonly number[] = [];
const matchers = new WeakMap<Pattern, Matcher>();

/** Checks a POSIX basic regular expression. */
export function readPattern(source: Bytes): Pattern | Flaw {
  if (!SPECIAL.test(source)) return plainText(source);
  const tree = parseBasic(source);
  return tree.kind === "flaw" ? tree : describe(source, tree);
}

/** Whether the whole text matches. A pattern with back-references matches nothing here: see `matcherFor`. */
export function matches(pattern: Pattern, text: Bytes): boolean {
  if (pattern.literal !== undefined) return text === pattern.literal;
  return matcherFor(pattern, NO_CAPTURES)(text) !== undefined;
}

/** A matcher in which back-references stand for the literal text of `earlier`. */
export function matcherFor(pattern: Pattern, earlier: Captures): Matcher {
  const { source, literal, groupCount } = pattern;
  if (literal !== undefined && groupCount === 0) return (text) => (text === literal ? NO_CAPTURES : undefined);
  if (source === ".*") return () => NO_CAPTURES;
  const known = matchers.get(pattern);
  if (known) return known;
  const tree = parseBasic(source);
  const matcher = tree.kind === "flaw" ? () => undefined : compile(tree, earlier);
  if (!pattern.hasBackReferences) matchers.set(pattern, matcher);
  return matcher;
}

/** Most patterns are names and words, which need no tree. */
function plainText(source: Bytes): Pattern {
  return {
    kind: "pattern",
    source,
    literal: source,
    groupCount: 0,
    hasBackReferences: false,
    backReferences: NO_BACK_REFERENCES,
    startsWith: source.startsWith("/") ? "slash" : "other",
  };
}

function describe(source: Bytes, tree: Tree): Pattern | Flaw {
  const nodes = nodesOf(tree);
  const literal = literalOf(tree) as Bytes | undefined;
  const groupCount = nodes.filter((node) => node.kind === "group").length;
  const references = nodes.filter((node) => node.kind === "reference").map((node) => node.group);
  const needsCompiling = literal === undefined || groupCount > 0;
  if (needsCompiling && expandedSum(tree, sizeOf) > LARGEST_SIZE) {
    return flaw(0, `the pattern has over ${LARGEST_SIZE} parts with its counts written out`, "use * or lower counts");
  }
  if (references.length > 0 && expandedSum(tree, (node) => Number(node.kind === "reference")) > MOST_BACK_REFERENCES) {
    return flaw(0, `the pattern has over ${MOST_BACK_REFERENCES} back-references`, "use * or lower counts");
  }
  const first = nodes.find(takesText);
  const isPath = first?.kind === "text" && first.text.startsWith("/");
  return {
    kind: "pattern",
    source,
    literal,
    groupCount,
    hasBackReferences: references.length > 0,
    backReferences: references.length > 0 ? references : NO_BACK_REFERENCES,
    startsWith: isPath ? "slash" : first?.kind === "reference" ? "reference" : "other",
  };
}

function sizeOf(node: Tree): number {
  return node.kind === "sequence" || node.kind === "repeat" ? 0 : 1;
}

function takesText({ kind }: Tree): boolean {
  return kind === "text" || kind === "any" || kind === "set" || kind === "reference";
}
