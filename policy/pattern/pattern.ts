import type { Bytes } from "../text/bytes.ts";
import { type Captures, compile, type Matcher, NO_CAPTURES } from "./matcher.ts";
import { parsePattern } from "./parse.ts";
import { expandedSum, type Flavour, type Flaw, flaw, IMPLIED_GROUPS, literalOf, nodesOf, type Tree } from "./tree.ts";

/** A pattern that is known to be valid. It is plain data, and is compiled only when it is first used. */
export interface Pattern {
  readonly kind: "pattern";
  readonly source: Bytes;
  readonly flavour: Flavour;
  /** Present when the pattern spells out a single string. */
  readonly literal: Bytes | undefined;
  /** Matching one byte can take time in proportion to this. */
  readonly size: number;
  /** With the implied one. */
  readonly groupCount: number;
  readonly hasBackReferences: boolean;
  /** The groups of an earlier argument that it refers to. */
  readonly backReferences: readonly number[];
  readonly startsWith: "slash" | "reference" | "other";
}

// These keep a pattern within what RE2 compiles, and bound the work for each byte of an argument.
const LARGEST_SIZE = 1000;
const MOST_BACK_REFERENCES = 16;

const SPECIAL = { basic: /[\\.[*^$]/, extended: /[\\.[*^$+?|(){]/ };
const NO_BACK_REFERENCES: readonly number[] = [];
const matchers = new WeakMap<Pattern, Matcher>();

/** Checks a POSIX regular expression. */
export function readPattern(source: Bytes, flavour: Flavour = "basic"): Pattern | Flaw {
  if (!SPECIAL[flavour].test(source)) return plainText(source, flavour);
  const tree = parsePattern(source, flavour);
  return tree.kind === "flaw" ? tree : describe(source, flavour, tree);
}

/** Whether the whole text matches. A pattern with back-references matches nothing here: see `matcherFor`. */
export function matches(pattern: Pattern, text: Bytes): boolean {
  if (pattern.literal !== undefined) return text === pattern.literal;
  return matcherFor(pattern, NO_CAPTURES)(text) !== undefined;
}

/** A matcher in which back-references stand for the literal text of `earlier`. */
export function matcherFor(pattern: Pattern, earlier: Captures): Matcher {
  const matcher = matcherOfSource(pattern, earlier);
  if (pattern.flavour === "basic") return matcher;
  return (text) => {
    const captures = matcher(text);
    return captures && [text, ...captures];
  };
}

/** Parsed anew, since keeping the trees of a large policy would cost memory. */
export function treeOf({ source, flavour }: Pattern): Tree {
  const tree = parsePattern(source, flavour);
  if (tree.kind === "flaw") throw new Error(`a pattern was used unchecked: ${tree.message}`);
  return tree;
}

function matcherOfSource(pattern: Pattern, earlier: Captures): Matcher {
  const { source, flavour, literal, groupCount } = pattern;
  if (literal !== undefined && groupCount === IMPLIED_GROUPS[flavour])
    return (text) => (text === literal ? NO_CAPTURES : undefined);
  if (source === ".*") return () => NO_CAPTURES;
  const known = matchers.get(pattern);
  if (known) return known;
  const matcher = compile(treeOf(pattern), earlier);
  if (!pattern.hasBackReferences) matchers.set(pattern, matcher);
  return matcher;
}

/** Most patterns are names and words, which need no tree. */
function plainText(source: Bytes, flavour: Flavour): Pattern {
  return {
    kind: "pattern",
    source,
    flavour,
    literal: source,
    size: source.length,
    groupCount: IMPLIED_GROUPS[flavour],
    hasBackReferences: false,
    backReferences: NO_BACK_REFERENCES,
    startsWith: source.startsWith("/") ? "slash" : "other",
  };
}

function describe(source: Bytes, flavour: Flavour, tree: Tree): Pattern | Flaw {
  const nodes = nodesOf(tree);
  const literal = literalOf(tree) as Bytes | undefined;
  const groupCount = nodes.filter((node) => node.kind === "group").length;
  const references = nodes.filter((node) => node.kind === "reference").map((node) => node.group);
  const needsCompiling = literal === undefined || groupCount > 0;
  const size = expandedSum(tree, sizeOf);
  if (needsCompiling && size > LARGEST_SIZE) {
    return flaw(0, `the pattern has over ${LARGEST_SIZE} parts with its counts written out`, "use * or lower counts");
  }
  if (references.length > 0 && expandedSum(tree, (node) => Number(node.kind === "reference")) > MOST_BACK_REFERENCES) {
    return flaw(0, `the pattern has over ${MOST_BACK_REFERENCES} back-references`, "use * or lower counts");
  }
  return {
    kind: "pattern",
    source,
    flavour,
    literal,
    size,
    groupCount: groupCount + IMPLIED_GROUPS[flavour],
    hasBackReferences: references.length > 0,
    backReferences: references.length > 0 ? references : NO_BACK_REFERENCES,
    startsWith: startOf(tree, flavour),
  };
}

function sizeOf(node: Tree): number {
  if (node.kind === "alternatives") return node.items.length - 1;
  return node.kind === "sequence" || node.kind === "repeat" ? 0 : 1;
}

function startOf(tree: Tree, flavour: Flavour): Pattern["startsWith"] {
  const { nodes } = openingsOf(tree);
  const slash = nodes.findIndex((node) => node.kind === "text" && node.text.startsWith("/"));
  const reference = nodes.findIndex((node) => node.kind === "reference");
  // In op.access, `\1/.*` is a path only if the text of \1 is one.
  if (reference >= 0 && (slash < 0 || (flavour === "basic" && reference < slash))) return "reference";
  return slash < 0 ? "other" : "slash";
}

/** The nodes that can take the first byte, and whether the tree can do without any. */
function openingsOf(tree: Tree): { readonly nodes: readonly Tree[]; readonly mayBeEmpty: boolean } {
  if (tree.kind === "group") return openingsOf(tree.body);
  if (tree.kind === "repeat") {
    const { nodes, mayBeEmpty } = openingsOf(tree.body);
    return { nodes, mayBeEmpty: mayBeEmpty || tree.min === 0 };
  }
  if (tree.kind !== "sequence" && tree.kind !== "alternatives") {
    return { nodes: [tree], mayBeEmpty: tree.kind === "start" || tree.kind === "end" || tree.kind === "reference" };
  }
  const items = tree.items.map(openingsOf);
  if (tree.kind === "alternatives") {
    return { nodes: items.flatMap(({ nodes }) => nodes), mayBeEmpty: items.some(({ mayBeEmpty }) => mayBeEmpty) };
  }
  const solid = items.findIndex(({ mayBeEmpty }) => !mayBeEmpty);
  return {
    nodes: (solid < 0 ? items : items.slice(0, solid + 1)).flatMap(({ nodes }) => nodes),
    mayBeEmpty: solid < 0,
  };
}
