// From a command line back to the arguments that an entry might make it from. These are only guesses: op's own
// decision says whether one is allowed, and what it runs.

import type { Choices, Piece, Rule } from "../../../../policy/op/rule.ts";
import { matches, type Pattern } from "../../../../policy/pattern/pattern.ts";
import { type Bytes, NO_BYTES } from "../../../../policy/text/bytes.ts";

/** What one call may still spend on words that can be split in several ways, in bytes looked at. */
export interface Effort {
  left: number;
}

export const MOST_EFFORT = 2_000_000;
const EFFORT_OF_A_STEP = 64;
const EFFORT_OF_A_GUESS = 8192;
/** A longer value is left to the decision, which checks it on another thread. */
const LONGEST_CHECKED = 4096;
/** A byte counts once for each pattern that it meets, and once more for so much of its size beyond the usual. */
const [SIZE_OF_A_BYTE, USUAL_SIZE] = [4, 16];
/** Where op.conf's `$*` inside a word is kept, beside `$1` and the others. */
const JOINED = 0;

type Values = ReadonlyMap<number, Bytes>;

interface Slot {
  readonly pieces: readonly Piece[];
  readonly text: Bytes;
}

export function* argumentsFor(rule: Rule, argv: readonly Bytes[], effort: Effort): Generator<readonly Bytes[]> {
  const lists = rule.command.filter(({ kind }) => kind === "rest").length;
  const spare = argv.length - (rule.command.length - lists);
  if (spare < 0 || (lists === 0 ? spare > 0 : spare % lists > 0)) return;

  const slots: Slot[] = [];
  let trailing: readonly Bytes[] | undefined;
  let at = 0;
  for (const word of rule.command) {
    if (word.kind === "pieces") slots.push({ pieces: word.pieces, text: argv[at] ?? NO_BYTES });
    if (word.kind === "rest") trailing = argv.slice(at, at + spare / lists);
    at += word.kind === "rest" ? spare / lists : 1;
  }
  // Words with fewer pieces may settle an argument that a longer one repeats.
  slots.sort((a, b) => a.pieces.length - b.pieces.length);

  let guesses = 0;
  for (const values of fillAll(rule, slots, effort)) {
    if (guesses++ > 0 && !spend(effort, EFFORT_OF_A_GUESS)) return;
    // An argument that the command never uses can have any value that is allowed.
    const numbered = rule.arguments.map((choices, index) => values.get(index + 1) ?? someValueOf(choices));
    for (const rest of trailing ? [trailing] : unjoined(values.get(JOINED))) yield [...numbered, ...rest];
  }
}

function* fillAll(rule: Rule, slots: readonly Slot[], effort: Effort): Generator<Values> {
  function* fill(slot: number, piece: number, at: number, values: Values): Generator<Values> {
    const { pieces, text } = slots[slot] ?? {};
    if (!pieces || text === undefined) return yield values;
    const next = pieces[piece];
    if (!next) return at === text.length ? yield* fill(slot + 1, 0, 0, values) : undefined;
    const known = textOfPiece(next, values);
    if (known !== undefined)
      return text.startsWith(known, at) ? yield* fill(slot, piece + 1, at + known.length, values) : undefined;

    const number = numberOf(next);
    const after = pieces.slice(piece + 1).map((later) => textOfPiece(later, values));
    const isSettled = !after.includes(undefined);
    const last = text.length - after.join("").length;
    const follower = after[0] ?? "";
    for (let end = isSettled ? last : text.indexOf(follower, at); end >= at && end <= last; ) {
      if (!isSettled && !spend(effort, EFFORT_OF_A_STEP + end - at)) return;
      const value = text.slice(at, end) as Bytes;
      if (mayPass(rule.arguments[number - 1] ?? [], value, effort))
        yield* fill(slot, piece + 1, end, new Map(values).set(number, value));
      end = end === last ? -1 : text.indexOf(follower, end + 1);
    }
  }
  yield* fill(0, 0, 0, new Map());
}

function numberOf(piece: Piece): number {
  return piece.kind === "argument" ? piece.number : JOINED;
}

function textOfPiece(piece: Piece, values: Values): Bytes | undefined {
  return piece.kind === "text" ? piece.text : values.get(numberOf(piece));
}

function mayPass(choices: Choices, value: Bytes, effort: Effort): boolean {
  return (
    choices.length === 0 ||
    choices.some((pattern) =>
      pattern.literal === undefined
        ? !isWorthMatching(pattern, value, effort) || matches(pattern, value)
        : pattern.literal === value,
    )
  );
}

/** This runs on the event loop, for callers whom no entry admits too. */
function isWorthMatching({ hasBackReferences, size }: Pattern, value: Bytes, effort: Effort): boolean {
  if (hasBackReferences || value.length > LONGEST_CHECKED) return false;
  return spend(effort, value.length * (1 + Math.max(0, size - USUAL_SIZE) / SIZE_OF_A_BYTE));
}

function someValueOf(choices: Choices): Bytes {
  return choices.find(({ literal }) => literal !== undefined)?.literal ?? NO_BYTES;
}

function unjoined(joined: Bytes | undefined): Bytes[][] {
  if (!joined) return [[]];
  return joined.includes(" ") ? [joined.split(" ") as Bytes[], [joined]] : [[joined]];
}

function spend(effort: Effort, amount: number): boolean {
  effort.left -= amount;
  return effort.left >= 0;
}
