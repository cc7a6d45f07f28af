import type { Choices } from "../../../../policy/op/rule.ts";
import { treeOf } from "../../../../policy/pattern/pattern.ts";
import type { Tree } from "../../../../policy/pattern/tree.ts";

/** What a caller could pass. When in doubt it says too much. Sets of bytes have one bit for each. */
export interface Reach {
  readonly bytes: bigint;
  readonly first: bigint;
  readonly canBeEmpty: boolean;
}

const ALL = (1n << 256n) - 1n;
const NOTHING: Reach = { bytes: 0n, first: 0n, canBeEmpty: false };
const EMPTY: Reach = { ...NOTHING, canBeEmpty: true };

export function setOf(text: string): bigint {
  return [...text].reduce((set, byte) => set | (1n << BigInt(byte.charCodeAt(0))), 0n);
}

export function bytesOfSet({ ranges, negated }: Extract<Tree, { kind: "set" }>): bigint {
  const set = ranges.reduce((sum, [low, high]) => sum | ((2n << BigInt(high)) - (1n << BigInt(low))), 0n);
  return negated ? ALL & ~set : set;
}

/** `earlier` are the arguments before this one, from which back-references take their text. */
export function reachOf(choices: Choices, earlier: readonly Choices[]): Reach {
  if (choices.length === 0) return { bytes: ALL, first: ALL, canBeEmpty: true };
  const source = earlier.findLastIndex((patterns) => patterns.some(({ groupCount }) => groupCount > 0));
  const refers = choices.some(({ hasBackReferences }) => hasBackReferences);
  const captured = refers ? reachOf(earlier[source] ?? [], earlier.slice(0, Math.max(0, source))).bytes : 0n;
  return choices.map((pattern) => walk(treeOf(pattern), captured)).reduce(either, NOTHING);
}

function walk(tree: Tree, captured: bigint): Reach {
  switch (tree.kind) {
    case "text":
      return { bytes: setOf(tree.text), first: setOf(tree.text.slice(0, 1)), canBeEmpty: tree.text === "" };
    case "any":
      return oneOf(ALL);
    case "set":
      return oneOf(bytesOfSet(tree));
    case "start":
    case "end":
      return EMPTY;
    case "reference":
      return either(oneOf(captured), EMPTY);
    case "group":
      return walk(tree.body, captured);
    case "repeat":
      return either(walk(tree.body, captured), tree.min === 0 ? EMPTY : NOTHING);
    case "alternatives":
      return tree.items.map((item) => walk(item, captured)).reduce(either, NOTHING);
    case "sequence":
      return tree.items.map((item) => walk(item, captured)).reduce(followedBy, EMPTY);
  }
}

function oneOf(set: bigint): Reach {
  return { bytes: set, first: set, canBeEmpty: false };
}

function either(a: Reach, b: Reach): Reach {
  return { bytes: a.bytes | b.bytes, first: a.first | b.first, canBeEmpty: a.canBeEmpty || b.canBeEmpty };
}

function followedBy(a: Reach, b: Reach): Reach {
  const first = a.canBeEmpty ? a.first | b.first : a.first;
  return { bytes: a.bytes | b.bytes, first, canBeEmpty: a.canBeEmpty && b.canBeEmpty };
}
