// The words of a command, as the lints see them: fixed text, and holes that the caller fills.

import type { Choices, Rule } from "../../../../policy/op/rule.ts";
import { matches, treeOf } from "../../../../policy/pattern/pattern.ts";
import { literalOf, type Tree } from "../../../../policy/pattern/tree.ts";
import type { Bytes } from "../../../../policy/text/bytes.ts";
import { type Reach, reachOf } from "./reach.ts";

export interface Hole {
  /** `$1` or `$*`. */
  readonly name: string;
  readonly choices: Choices;
  readonly reach: Reach;
  /** Present when the entry spells out all that it accepts. */
  readonly values: readonly string[] | undefined;
}

export interface Slot {
  readonly parts: readonly (string | Hole)[];
  readonly holes: readonly Hole[];
  /** The text before the first hole. */
  readonly start: string;
  /** Present when there are no holes. */
  readonly fixed: string | undefined;
}

const MOST_SPELLINGS = 256;

export function slotsOf(rule: Rule): Slot[] {
  const hole = (name: string, choices: Choices, before: number): Hole => ({
    name,
    choices,
    reach: reachOf(choices, rule.arguments.slice(0, before)),
    values: choices.length === 0 ? undefined : allOf(choices.map((pattern) => valuesOf(treeOf(pattern)))),
  });
  const rest = (): Hole => hole("$*", rule.rest ?? [], rule.arguments.length);
  return rule.command.map((word) => {
    if (word.kind !== "pieces") return slotOf([rest()]);
    return slotOf(
      word.pieces.map((piece) => {
        if (piece.kind !== "argument") return piece.kind === "text" ? piece.text : rest();
        return hole(`$${piece.number}`, rule.arguments[piece.number - 1] ?? [], piece.number - 1);
      }),
    );
  });
}

/** All that the word can become, if the entry spells that out. */
export function spellingsOf({ parts }: Slot): readonly string[] | undefined {
  return joined(parts.map((part) => (typeof part === "string" ? [part] : part.values)));
}

export function accepts({ choices }: Hole, text: string): boolean {
  return choices.length === 0 || choices.some((pattern) => matches(pattern, text as Bytes));
}

function slotOf(all: readonly (string | Hole)[]): Slot {
  const parts = all.filter((part) => part !== "");
  const holes = parts.filter((part) => typeof part !== "string");
  const start = (holes[0] ? parts.slice(0, parts.indexOf(holes[0])) : parts).join("");
  return { parts, holes, start, fixed: holes.length === 0 ? start : undefined };
}

type Values = readonly string[] | undefined;

function valuesOf(tree: Tree): Values {
  if (tree.kind === "alternatives") return allOf(tree.items.map(valuesOf));
  if (tree.kind === "sequence") return joined(tree.items.map(valuesOf));
  if (tree.kind === "group") return valuesOf(tree.body);
  const literal = tree.kind === "start" || tree.kind === "end" ? "" : literalOf(tree);
  return literal === undefined ? undefined : [literal];
}

function allOf(lists: readonly Values[]): Values {
  return lists.every((list) => list !== undefined) ? lists.flat() : undefined;
}

function joined(lists: readonly Values[]): Values {
  let texts = [""];
  for (const list of lists) {
    if (!list || texts.length * list.length > MOST_SPELLINGS) return undefined;
    texts = texts.flatMap((text) => list.map((next) => text + next));
  }
  return texts;
}
