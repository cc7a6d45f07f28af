import { type Bytes, textOf } from "../../../../policy/text/bytes.ts";
import { printable } from "../../../../policy/text/printable.ts";
import type { Note, Source } from "../read/syntax.ts";
import type { Entry } from "./merge.ts";
import { mnemonicsOf } from "./mnemonics.ts";
import type { Shape, Slot } from "./shape.ts";
import { commandText, listOption, literalPattern, quotedIfNeeded } from "./spelling.ts";

const WIDTH = 110;
const INDENT = "    ";

/** `sources` gives the order. Each entry stands below the lines that it was made from, and what became of them. */
export function policyText(
  headings: readonly string[],
  sources: readonly Source[],
  entries: readonly Entry[],
  notes: readonly Note[],
): string {
  const sharable = entries.map(({ options }) => new Set(options.sharable));
  const shared = new Set([...(sharable[0] ?? [])].filter((option) => sharable.every((each) => each.has(option))));
  const mnemonics = mnemonicsOf(entries);
  const remarks = new Map<Source, Note[]>();
  for (const note of notes.filter(({ kind }) => kind !== "note")) {
    if (!remarks.get(note.source)?.push(note)) remarks.set(note.source, [note]);
  }
  const describe = (source: Source): string[] => [
    comment(`${source.place.file}:${source.place.line}: ${printable(source.text)}`),
    ...(remarks.get(source) ?? []).map(({ kind, text }) => comment(`  ${kind}: ${printable(text as Bytes)}`)),
  ];

  const sourcesOf = ({ grants }: Entry): Source[] => [...new Set(grants.map(({ source }) => source))];
  const used = new Set(entries.flatMap(sourcesOf));
  const order = new Map(sources.map((source, index) => [source, index]));
  const unused = sources.filter((source) => remarks.has(source) && !used.has(source));
  const paragraphs = [...headings.map(comment), ...(shared.size > 0 ? [entryLines(["DEFAULT", ...shared])] : [])];
  const addUnused = (before: number): void => {
    const count = unused.findIndex((source) => (order.get(source) ?? 0) >= before);
    for (const source of unused.splice(0, count < 0 ? unused.length : count))
      paragraphs.push(describe(source).join("\n"));
  };
  let previous: Source[] = [];
  for (const [index, entry] of entries.entries()) {
    const own = sourcesOf(entry);
    const text = entryText(mnemonics[index] ?? "", entry, shared);
    if (own.length === previous.length && own.every((source, at) => source === previous[at])) {
      paragraphs.push(`${paragraphs.pop()}\n${text}`);
    } else {
      addUnused(order.get(entry.grants[0].source) ?? 0);
      paragraphs.push([...own.flatMap(describe), text].join("\n"));
    }
    previous = own;
  }
  addUnused(sources.length);
  return `${paragraphs.join("\n\n")}\n`;
}

function entryText(mnemonic: string, { shape, options }: Entry, shared: ReadonlySet<string>): string {
  const { words, patterns } = commandOf(shape);
  const all = [...options.own, ...options.sharable.filter((option) => !shared.has(option)), ...patterns];
  return entryLines([`${mnemonic}  ${words.join(" ")};`, ...all]);
}

function commandOf({ program, words, hasRest }: Shape): { words: string[]; patterns: string[] } {
  const patterns: string[] = [];
  let count = 0;
  const spell = (slot: Slot): string => {
    if (slot.kind === "texts" && slot.texts.length === 1) return commandText(slot.texts.join(""));
    const choices = slot.kind === "texts" ? slot.texts.map(literalPattern) : [slot.pattern];
    count++;
    if (choices.join() !== ".*") patterns.push(...listOption(`$${count}`, choices));
    return `$${count}`;
  };
  const first = typeof program === "string" ? program : `/${program.map(spell).join("/")}`;
  return { words: [...[first, ...words.map(spell)].map(quotedIfNeeded), ...(hasRest ? ["$*"] : [])], patterns };
}

function entryLines(words: readonly string[]): string {
  return wrapped(
    words.map((word) => textOf(word as Bytes)),
    INDENT,
  );
}

function comment(text: string): string {
  return wrapped(["#", ...text.split(" ")], `#${INDENT}`);
}

function wrapped([first = "", ...words]: readonly string[], indent: string): string {
  const lines = [first];
  for (const word of words) {
    const line = lines.pop() ?? "";
    lines.push(
      ...(line.length + 1 + word.length > WIDTH && line !== "#" ? [line, indent + word] : [`${line} ${word}`]),
    );
  }
  return lines.join("\n");
}
