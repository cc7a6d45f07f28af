import type { Bytes } from "../../text/bytes.ts";
import type { Problem } from "../../text/problem.ts";
import { columnsOf } from "../access/characters.ts";
import { checkContinuation, type Signs } from "../access/commented-out.ts";
import { isSemicolon } from "../access/entries.ts";
import { Report } from "../access/report.ts";
import { plainToken, type Token } from "../access/token.ts";
import { MACRO_LINE, type Macros } from "./macros.ts";
import { WordReader } from "./words.ts";

/** The words of one entry with its macros expanded, not yet understood. */
export interface Entry {
  readonly name: Token;
  readonly command: Token[];
  /** Absent when there is no `;`. DEFAULT needs none. */
  options: Token[] | undefined;
  /** Only the name is known, because a quote above has run away. */
  readonly isLost: boolean;
  readonly report: Report;
}

export interface Entries {
  readonly entries: readonly Entry[];
  /** Of macros, quotes and the opening comments. */
  readonly problems: readonly Problem[];
  /** An error in the opening comments may hide a DEFAULT. */
  readonly hasUnclearStart: boolean;
}

const SIGNS: Signs = {
  // A path, an argument, or capitals, which may be a macro that is commented out as well.
  startsCommand: /^(?:[/$]|[A-Z_][A-Z\d_]+\b|[A-Z][/;])/,
  mayBeDefault: true,
};

/** Cuts a file into entries, and adds its macros to those of the files before. */
export function readEntries(file: string, text: Bytes, macros: Macros): Entries {
  const lines = text.split("\n") as Bytes[];
  const reader = new WordReader(file, lines);
  const entries: Entry[] = [];
  const opening = new Report();
  const problems: Problem[] = [];
  const defined: { readonly name: string; readonly line: number }[] = [];
  let comments: string[] = [];
  while (!reader.runaway && reader.nextLine()) {
    const { text: line, place } = reader;
    let entry = entries.at(-1);
    if (MACRO_LINE.test(line)) {
      const report = new Report();
      const [, name = "", written = ""] = MACRO_LINE.exec(reader.verbatim("end", report).text) ?? [];
      if (macros.define(name, written.replace(/(?<![\\ \t])[ \t]+$/, ""), place, report))
        defined.push({ name, line: place.line });
      problems.push(...report.problems);
      continue;
    }
    const startsEntry = /^[^ \t#]/.test(line);
    if (startsEntry || (!entry && /^[ \t]+[^ \t#]/.test(line))) {
      const report = new Report();
      if (!startsEntry)
        report.error(place, "this belongs to no entry", "start DEFAULT or a mnemonic in the first column");
      const name = startsEntry ? reader.verbatim("blank", report) : reader.next(true, report);
      entry = name && newEntry(name, false, report);
      if (entry) entries.push(entry);
      comments = [];
    }
    if (!entry) reader.next(true, opening);
    else if (!addWords(entry, reader, macros)) comments.push(line);
    else {
      checkContinuation(place, entry.name.text, comments, SIGNS, entry.report);
      comments = [];
    }
  }
  problems.push(...opening.problems);
  const { runaway, firstLongQuote } = reader;
  const hasUnclearStart = opening.hasErrors;
  if (!runaway || !firstLongQuote) return { entries, problems, hasUnclearStart };

  const from = entries.findLast(({ name }) => name.place.line <= firstLongQuote.line)?.name.place.line ?? 1;
  const report = new Report();
  const message = `this quote is never closed, or runs into other entries, so all from line ${from} of this file is off`;
  report.error(runaway, message, "close it, or a quote above it; indent the lines inside a quote");
  for (const { name, line } of defined) if (line >= from) macros.spoil(name);
  const kept = entries.filter(({ name }) => name.place.line < from);
  return {
    entries: [...kept, ...lostEntries(file, lines, from, macros)],
    problems: [...problems, ...report.problems],
    hasUnclearStart,
  };
}

function newEntry(name: Token, isLost: boolean, report: Report): Entry {
  return { name, command: [], options: name.text === "DEFAULT" ? [] : undefined, isLost, report };
}

/** True if the line has any. */
function addWords(entry: Entry, reader: WordReader, macros: Macros): boolean {
  const { report } = entry;
  const first = reader.next(!entry.options, report);
  for (let token = first; token; token = reader.next(!entry.options, report)) {
    if (!entry.options && isSemicolon(token)) entry.options = [];
    else (entry.options ?? entry.command).push(macros.expand(token, report));
  }
  return first !== undefined;
}

/** Whatever may be a definition still counts as one, so that nothing it was meant to replace comes back. */
function* lostEntries(file: string, lines: readonly Bytes[], from: number, macros: Macros): Generator<Entry> {
  for (const [index, line] of lines.slice(from - 1).entries()) {
    const text = Array.from(columnsOf(line)).join("");
    const macro = MACRO_LINE.exec(text)?.[1];
    const name = /^[^ \t#][^ \t]*/.exec(text)?.[0];
    if (macro) macros.defineBroken(macro);
    else if (name) yield newEntry(plainToken(name, { file, line: from + index, column: 1 }), true, new Report());
  }
}
