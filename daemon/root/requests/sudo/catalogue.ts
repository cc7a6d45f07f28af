// An index of a policy, which spares a call from trying every entry. It may offer an entry that does not fit, and
// holds back none that does, but for one that names a group by a second name of its gid, once `Parties` are given.

import { basename } from "node:path";
import type { User } from "../../../../policy/identity.ts";
import { ROOT } from "../../../../policy/ids.ts";
import { append } from "../../../../policy/multimap.ts";
import type { Policy } from "../../../../policy/op/policy.ts";
import type { NamePattern, Reference, Rule, Word } from "../../../../policy/op/rule.ts";
import type { Pattern } from "../../../../policy/pattern/pattern.ts";
import type { Bytes } from "../../../../policy/text/bytes.ts";
import { plainKey } from "../op/choice.ts";
import { ONESELF, type Parties } from "./parties.ts";

export interface Query extends Parties {
  readonly kind: "command" | "edit";
  readonly argv: readonly Bytes[];
  readonly user: User;
}

interface Card {
  readonly rule: Rule;
  readonly order: number;
}

/** One thing about a call that entries can be told apart by. */
interface Trait {
  /** For the entry to fit, one of the call's values must start with one of these. */
  startsOf(rule: Rule): readonly string[];
  /** Undefined if every entry fits. */
  of(query: Query): readonly string[] | undefined;
}

/** Follows every value, so that a start which ends in it matches only that value. */
const END = "\0";
const ANYTHING = [""];
const INDEXED_WORDS = 8;
const FEW = 4;
/** The shelves that are not for one program. No base name has a slash. */
const EDITS = "/edit";
const UNNAMED = "/unnamed";

const TRAITS: readonly Trait[] = [
  {
    startsOf: ({ command }) => (command.every(isOneWord) ? [command.length + END] : ANYTHING),
    of: ({ argv }) => [String(argv.length)],
  },
  {
    startsOf: ({ users, groups, netgroups }) =>
      groups.length + netgroups.length > 0 ? ANYTHING : users.map(startOfName),
    of: ({ user }) => (user.uid === ROOT ? undefined : [user.name]),
  },
  {
    startsOf: ({ users, groups, netgroups }) =>
      netgroups.length > 0 ? ANYTHING : [...users.map(startOfName), ...groups.map(startOfGroup)],
    of: ({ user, caller }) => (user.uid === ROOT ? undefined : caller),
  },
  {
    startsOf: ({ uid, checksUsualTarget, targets, targetGroups }) => [
      ...(checksUsualTarget ? [] : [uid.kind === "callers" ? ONESELF : startOfReference(uid)]),
      ...(targets?.users.map(startOfChoice) ?? []),
      ...(targets?.groups.map(startOfGroup) ?? []),
      ...(targetGroups.length > 0 ? [ONESELF] : []),
    ],
    of: ({ target }) => target,
  },
  {
    startsOf: ({ gid, targetGroups }) =>
      gid.kind === "callers"
        ? ANYTHING
        : [...(gid.kind === "list" ? gid.groups.map(startOfReference) : []), ...targetGroups.map(startOfChoice)],
    of: ({ group }) => group,
  },
  ...Array.from({ length: INDEXED_WORDS }, (_, index): Trait => {
    return { startsOf: (rule) => startsOfWord(rule, index + 1), of: ({ argv }) => [argv[index + 1] ?? ""] };
  }),
];

/** The entries of one shelf, by one trait. */
class Drawer {
  readonly #trait: Trait;
  readonly #byStart = new Map<string, Card[]>();
  readonly #lengths: readonly number[];

  constructor(trait: Trait, cards: readonly Card[]) {
    this.#trait = trait;
    for (const card of cards)
      for (const start of new Set(trait.startsOf(card.rule))) append(this.#byStart, start, card);
    this.#lengths = [...new Set([...this.#byStart.keys()].map(({ length }) => length))];
  }

  find(query: Query): Card[][] | undefined {
    const starts = this.#trait
      .of(query)
      ?.map((value) => value + END)
      .flatMap((value) => this.#lengths.map((length) => value.slice(0, length)));
    return (
      starts && [...new Set(starts)].map((start) => this.#byStart.get(start)).filter((cards) => cards !== undefined)
    );
  }
}

export class Catalogue {
  static readonly #made = new WeakMap<Policy, Catalogue>();
  readonly #shelves = new Map<string, Card[]>();
  readonly #drawers = new Map<string, readonly Drawer[]>();

  static of(policy: Policy): Catalogue {
    const catalogue = Catalogue.#made.get(policy) ?? new Catalogue(policy);
    Catalogue.#made.set(policy, catalogue);
    return catalogue;
  }

  private constructor({ rules }: Policy) {
    for (const [order, rule] of [...rules.values()].entries()) append(this.#shelves, shelfOf(rule), { rule, order });
  }

  /** The entries that might fit, the last first, and how many they are at most. */
  offer(query: Query): { readonly rules: Iterable<Rule>; readonly size: number } {
    const shelves = query.kind === "edit" ? [EDITS] : [basename(query.argv[0] ?? ""), UNNAMED];
    const lists = shelves.flatMap((shelf) => this.#fewest(shelf, query));
    return { rules: lastFirst(lists), size: sizeOf(lists) };
  }

  /** By whichever trait leaves the fewest. */
  #fewest(shelf: string, query: Query): Card[][] {
    const cards = this.#shelves.get(shelf) ?? [];
    if (cards.length <= FEW) return [cards];
    const drawers = this.#drawers.get(shelf) ?? TRAITS.map((trait) => new Drawer(trait, cards));
    this.#drawers.set(shelf, drawers);
    return drawers
      .map((drawer) => drawer.find(query) ?? [cards])
      .reduce((best, lists) => (sizeOf(lists) < sizeOf(best) ? lists : best));
  }
}

function sizeOf(lists: readonly Card[][]): number {
  return lists.reduce((sum, { length }) => sum + length, 0);
}

/** Merges lists that are each in order, and no further than it is read. */
function* lastFirst(lists: readonly Card[][]): Generator<Rule> {
  const cursors = lists.map((cards) => ({ cards, at: cards.length - 1 }));
  for (;;) {
    let last: Card | undefined;
    for (const { cards, at } of cursors) if ((cards[at]?.order ?? -1) > (last?.order ?? -1)) last = cards[at];
    if (!last) return;
    for (const cursor of cursors) if (cursor.cards[cursor.at] === last) cursor.at--;
    yield last.rule;
  }
}

function shelfOf({ command: [program] }: Rule): string {
  if (program?.kind === "edit") return EDITS;
  const pieces = program?.kind === "pieces" ? program.pieces : [];
  const last = pieces.at(-1);
  return last?.kind === "text" && (pieces.length === 1 || last.text.includes("/")) ? basename(last.text) : UNNAMED;
}

function isOneWord({ kind }: Word): boolean {
  return kind === "pieces" || kind === "edit";
}

function startsOfWord({ command, arguments: choices, rest }: Rule, position: number): readonly string[] {
  const word = command[position];
  if (!command.slice(0, position).every(isOneWord)) return ANYTHING;
  // A last `$*` may also stand for no word.
  if (word?.kind === "rest" && position === command.length - 1 && rest?.length) return [END, ...rest.map(startOf)];
  if (word?.kind !== "pieces") return ANYTHING;
  let text = "";
  for (const [index, piece] of word.pieces.entries()) {
    if (piece.kind === "text") {
      text += piece.text;
      continue;
    }
    const starts = (piece.kind === "argument" ? (choices[piece.number - 1] ?? []) : []).map(startOf);
    const isLast = index === word.pieces.length - 1;
    return starts.length > 0 ? starts.map((start) => text + (isLast ? start : start.replace(END, ""))) : [text];
  }
  return [text + END];
}

function startOfName({ pattern, withHost }: NamePattern): string {
  return withHost ? startOf(pattern).replace(/@.*/s, "") : startOf(pattern);
}

function startOfGroup(element: NamePattern): string {
  return `%${startOfName(element)}`;
}

function startOfChoice(element: NamePattern): string {
  const key = plainKey(element);
  return typeof key === "number" ? `#${key}${END}` : startOfName(element);
}

function startOfReference(reference: Reference): string {
  return (reference.kind === "id" ? `#${reference.id}` : reference.name) + END;
}

/** Text that every match starts with: plain characters, short of one that a repetition may apply to. */
function startOf({ literal, source }: Pattern): string {
  if (literal !== undefined) return literal + END;
  if (source.includes("|")) return "";
  const plain = /^(?:(?:[\w/:=@ -]|\\\.)(?![*+?{]|\\[+?{]))*/.exec(source)?.[0] ?? "";
  return plain.replaceAll("\\", "");
}
