// The daemon refuses `..` in an argument that is a path itself, but not in one that the command makes part of a path.

import type { Rule } from "../../../../policy/op/rule.ts";
import { treeOf } from "../../../../policy/pattern/pattern.ts";
import type { Tree } from "../../../../policy/pattern/tree.ts";
import type { Finding } from "../lint/finding.ts";
import { bytesOfSet, setOf } from "../lint/reach.ts";
import { type Hole, type Slot, slotsOf } from "../lint/slots.ts";

/** Each costs a pass over its word, and a word with more is generated, not typed. */
const MOST_HOLES = 32;

/** How much of a `..` component has been read, as a path goes by. */
const STATES = ["at start", "one dot", "two dots", "other name", "found"] as const;
type State = (typeof STATES)[number];
/** Where a part of a pattern can lead from each state. */
type Moves = ReadonlyMap<State, ReadonlySet<State>>;

const DOT = setOf(".");
const SLASH = setOf("/");
const EVERY_BYTE = -1n;
const AFTER_DOT: Readonly<Partial<Record<State, State>>> = { "at start": "one dot", "one dot": "two dots" };
const STAY = movesOf((from) => [from]);

export function dotDotHints(rule: Rule): Finding[] {
  // The daemon does check the program's path, and the files of EDIT.
  if (rule.allowDotDot || rule.silenced.includes("dot-dot") || rule.command[0]?.kind !== "pieces") return [];
  const holes = slotsOf(rule)
    .slice(1)
    .flatMap((slot) => slot.holes.slice(0, MOST_HOLES).filter((hole) => canClimb(hole, slot)));
  return [...new Set(holes.map(({ name }) => name))].map((name) => ({
    code: "dot-dot",
    place: rule.place,
    message: `${name} is put into a path, and can lead out of its folder with ".."`,
    mend: `give it a pattern that takes no / and no leading dot, such as ${name}=[^/.][^/]*`,
  }));
}

function canClimb(hole: Hole, { parts }: Slot): boolean {
  if (hole.values || hole.choices.some(({ startsWith }) => startsWith === "slash")) return false;
  const texts = parts.map((part) => (typeof part === "string" ? part : "x"));
  const at = parts.indexOf(hole);
  // A blank ends a path, as in the text of `sh -c`.
  const before = texts.slice(0, at).join("").split(/\s/).at(-1) ?? "";
  const [after = ""] = texts
    .slice(at + 1)
    .join("")
    .split(/\s/);
  if (!`${before}${after}`.includes("/")) return false;
  // Only the components that the argument touches count, since the entry may write a `..` of its own.
  const head = ofText(before.replace(/^.*\//, ""));
  const tail = ofText(`${after.replace(/\/.*/, "")}/`);
  const choices = hole.choices.map((pattern) => ofTree(treeOf(pattern), hole));
  const argument = choices.length > 0 ? choices.reduce(either) : repeated(ofByte(EVERY_BYTE));
  return [head, argument, tail].reduce(followedBy).get("at start")?.has("found") ?? false;
}

function ofTree(tree: Tree, hole: Hole): Moves {
  switch (tree.kind) {
    case "text":
      return ofText(tree.text);
    case "any":
      return ofByte(EVERY_BYTE);
    case "set":
      return ofByte(bytesOfSet(tree));
    case "start":
    case "end":
      return STAY;
    case "reference":
      return repeated(ofByte(hole.reach.bytes));
    case "group":
      return ofTree(tree.body, hole);
    case "repeat":
      return repeated(ofTree(tree.body, hole), tree.min, tree.max);
    case "alternatives":
      return tree.items.map((item) => ofTree(item, hole)).reduce(either);
    case "sequence":
      return tree.items.map((item) => ofTree(item, hole)).reduce(followedBy, STAY);
  }
}

function movesOf(targets: (from: State) => Iterable<State>): Moves {
  return new Map(STATES.map((from) => [from, new Set(targets(from))]));
}

function ofByte(set: bigint): Moves {
  return movesOf((from) => {
    if (from === "found") return [from];
    const targets: State[] = [];
    if (set & SLASH) targets.push(from === "two dots" ? "found" : "at start");
    if (set & DOT) targets.push(AFTER_DOT[from] ?? "other name");
    if (set & ~(SLASH | DOT)) targets.push("other name");
    return targets;
  });
}

function ofText(text: string): Moves {
  return [...text].map((byte) => ofByte(setOf(byte))).reduce(followedBy, STAY);
}

function repeated(body: Moves, min = 0, max = Infinity): Moves {
  // More optional turns than there are states reach nothing new.
  const optional = Array<Moves>(Math.min(max - min, STATES.length)).fill(either(body, STAY));
  return [...Array<Moves>(min).fill(body), ...optional].reduce(followedBy, STAY);
}

function either(a: Moves, b: Moves): Moves {
  return movesOf((from) => [...(a.get(from) ?? []), ...(b.get(from) ?? [])]);
}

function followedBy(a: Moves, b: Moves): Moves {
  return movesOf((from) => [...(a.get(from) ?? [])].flatMap((between) => [...(b.get(between) ?? [])]));
}
