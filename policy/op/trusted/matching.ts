// Whether a pattern picks out a name, on any host. The root process does not load this.

import { parsePattern } from "../../pattern/parse.ts";
import { type Flavour, literalOf, type Tree } from "../../pattern/tree.ts";
import type { Bytes } from "../../text/bytes.ts";
import type { Mention, NameKind } from "./mention.ts";

/** Nested repeats can take long. A pattern that needs more steps than this is taken to match. */
const MOST_STEPS = 50_000;
const ANYTHING: Tree = { kind: "repeat", body: { kind: "any" }, min: 0, max: undefined };

export class NameMatcher {
  readonly #tree: Tree;
  readonly #withHost: boolean;
  /** The name that it spells out, without any host. */
  readonly literals: readonly string[] | undefined;

  constructor(source: Bytes, flavour: Flavour | "plain") {
    const tree = flavour === "plain" ? ({ kind: "text", text: source } as const) : parsePattern(source, flavour);
    this.#tree = tree.kind === "flaw" ? mended(source) : tree;
    this.#withHost = flavour === "extended" || source.includes("@");
    const literal = literalOf(this.#tree);
    this.literals = literal === undefined ? undefined : [...new Set([literal, literal.replace(/@[^@]*$/, "")])];
  }

  /** A pattern that takes everyone, as `.*` and `.*@www1` do, picks out nobody. */
  picks(name: Bytes): boolean {
    const ends = walk(this.#tree, `${name}@`, name.length);
    return ends.has(name.length) || (this.#withHost && ends.has(name.length + 1));
  }

  /** Whether it picks out some name that starts so. */
  picksAnyUnder(prefix: Bytes): boolean {
    if (this.literals) return this.literals.some((name) => name.startsWith(prefix));
    return !takesEveryone(this.#tree) && walk(this.#tree, prefix, Number.POSITIVE_INFINITY).has(prefix.length);
  }
}

/** The mentions of one policy, made ready for questions. */
export class NameSet {
  readonly #plain = new Set<string>();
  readonly #patterns: { readonly kind: Mention[0]; readonly matcher: NameMatcher }[] = [];

  constructor(mentions: readonly Mention[]) {
    for (const [kind, syntax, text] of mentions) {
      const matcher = new NameMatcher(text, syntax);
      if (!matcher.literals) this.#patterns.push({ kind, matcher });
      for (const name of matcher.literals ?? []) {
        this.#plain.add(`${kind} ${name}`);
        if (/^(?:\d+|0x[\da-f]+)$/i.test(name)) this.#plain.add(`${kind} ${Number(name)}`);
      }
    }
  }

  spellsOut(what: NameKind, key: Bytes | number): boolean {
    return this.#plain.has(`${what} ${key}`) || this.#plain.has(`any ${key}`);
  }

  /** An id counts only where it is spelt out. A search that is overdue ends with a yes. */
  has(what: NameKind, key: Bytes | number, isOverdue = (): boolean => false): boolean {
    if (this.spellsOut(what, key)) return true;
    if (typeof key === "number") return false;
    return this.#patterns.some(
      ({ kind, matcher }) => (kind === what || kind === "any") && (isOverdue() || matcher.picks(key)),
    );
  }
}

/** What a broken pattern may become: anything that starts as one of its alternatives does. */
function mended(source: string): Tree {
  const items = source.split("|").map((part): Tree => {
    const text = /^[\\(^]*([\w\x80-\xff-]*)(?![*?{])/.exec(part)?.[1] ?? "";
    return { kind: "sequence", items: [{ kind: "text", text }, ANYTHING] };
  });
  return { kind: "alternatives", items };
}

function isAnything(tree: Tree): boolean {
  return tree.kind === "repeat" && tree.body.kind === "any" && tree.min <= 1 && tree.max === undefined;
}

/** The `.*` with which the pattern, or an alternative of it, begins. */
function openings(tree: Tree): Tree[] {
  if (tree.kind === "group") return openings(tree.body);
  if (tree.kind === "alternatives") return tree.items.flatMap(openings);
  const first = tree.kind === "sequence" && tree.items.find(({ kind }) => kind !== "start");
  if (first) return openings(first);
  return isAnything(tree) ? [tree] : [];
}

function takesEveryone(tree: Tree): boolean {
  if (tree.kind === "group") return takesEveryone(tree.body);
  if (tree.kind !== "sequence") return isAnything(tree);
  const [first, next] = tree.items.filter(({ kind }) => kind !== "start" && kind !== "end");
  return first !== undefined && takesEveryone(first) && (!next || (next.kind === "text" && next.text.startsWith("@")));
}

/**
 * The offsets in `text` at which a match from its start can end. Anything may follow the text, so a match that reaches
 * its end stays there. An opening `.*` may not run as far as `nameEnd`, since the name would then make no difference.
 */
function walk(root: Tree, text: string, nameEnd: number): ReadonlySet<number> {
  const opening = new Set(openings(root));
  let steps = 0;
  const overByte = (from: readonly number[], takes: (byte: number) => boolean): number[] =>
    from.flatMap((at) => (at === text.length ? at : takes(text.charCodeAt(at)) ? at + 1 : []));

  function over(tree: Tree, from: readonly number[]): readonly number[] {
    if (from.length === 0 || ++steps > MOST_STEPS) return [];
    switch (tree.kind) {
      case "text":
        return from.flatMap((at) =>
          tree.text.startsWith(text.slice(at, at + tree.text.length))
            ? Math.min(text.length, at + tree.text.length)
            : [],
        );
      case "any":
        return overByte(from, () => true);
      case "set":
        return overByte(
          from,
          (byte) => tree.negated !== tree.ranges.some(([low, high]) => byte >= low && byte <= high),
        );
      case "start":
      case "end":
        return from;
      case "reference":
        return over(ANYTHING, from);
      case "group":
        return over(tree.body, from);
      case "sequence":
        return tree.items.reduce((at, item) => over(item, at), from);
      case "alternatives":
        return [...new Set(tree.items.flatMap((item) => over(item, from)))];
      case "repeat": {
        let front = from;
        for (let count = 0; count < tree.min && front.length > 0; count++) front = over(tree.body, front);
        const reached = new Set(front);
        for (let count = tree.min; count !== tree.max && front.length > 0; count++)
          front = over(tree.body, front).filter((at) => !reached.has(at) && reached.add(at));
        return [...reached].filter((at) => !opening.has(tree) || at < nameEnd);
      }
    }
  }

  const ends = over(root, [0]);
  return new Set(steps > MOST_STEPS ? [nameEnd, text.length] : ends);
}
