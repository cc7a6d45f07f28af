import type { Bytes } from "../../text/bytes.ts";
import { excerpt } from "../../text/decode.ts";
import type { Place } from "../rule.ts";
import { columnsOf } from "./characters.ts";
import { LineReader } from "./line.ts";
import { Report } from "./report.ts";
import type { Token } from "./token.ts";

/** The words of one entry, not yet understood. */
export interface Entry {
  /** The mnemonic and then the command. It is empty only before the file's first word. */
  readonly head: Token[];
  /** Absent when there is no `;`. DEFAULT needs none. */
  options: Token[] | undefined;
  /** False for whatever stands before the first entry. */
  readonly startsInMargin: boolean;
  hasUnclosedQuote: boolean;
  readonly report: Report;
}

const STARTS_ENTRY = /^[A-Za-z0-9]/;
const STARTS_WITH_OPTION = /^[A-Za-z0-9][!-:<-~]*=/;
const COMMENTED_OUT_NAME = /^#+\s*([A-Za-z0-9](?:[^\s;]*[^\s;:,])?)\s+["'\\]?/;
/** How a command can start. Any other word in capitals is prose. */
const STARTS_COMMAND = /^(?:[/$]|EDIT\s+["'\\]?[/$]|ANY\s*;|MAGIC_SHELL)/;

/** Cuts a file into entries. The first one holds what comes before any mnemonic, which is normally nothing. */
export function* readEntries(file: string, text: Bytes): Generator<Entry> {
  let entry = emptyEntry(false);
  let commentedOut: Bytes | undefined;
  const lines = text.split("\n");
  for (const [index, line] of lines.entries()) {
    const forgotIndent = STARTS_WITH_OPTION.test(line);
    if (STARTS_ENTRY.test(line) && !forgotIndent) {
      yield entry;
      entry = emptyEntry(true);
      commentedOut = undefined;
    }
    const first = addWords(entry, new LineReader(file, index + 1, line as Bytes, entry.report));
    if (!first) {
      commentedOut = commentedOutAt(lines, index, STARTS_COMMAND) ?? commentedOut;
      continue;
    }
    const owner = entry.startsInMargin ? entry.head[0]?.text : undefined;
    if (forgotIndent) {
      const message = `an option cannot start a line${owner ? `, so ${excerpt(owner)} is off` : ""}`;
      entry.report.error(first.place, message, "indent the line to continue the entry above it");
    } else if (owner && commentedOut) checkContinuation(first.place, owner, commentedOut, entry.report);
    commentedOut = undefined;
  }
  yield entry;
}

/** The mnemonic, if this line is the first of an entry that was commented out. */
export function commentedOutAt(lines: readonly string[], at: number, startsCommand: RegExp): Bytes | undefined {
  const comment = commentAt(lines, at);
  if (!comment.includes(";")) return undefined;
  const text = Array.from(columnsOf(comment as Bytes)).join("");
  const [head = "", name] = COMMENTED_OUT_NAME.exec(text) ?? [];
  return startsCommand.test(text.slice(head.length)) ? (name as Bytes | undefined) : undefined;
}

/** With the comments below it that are indented further, since a command can take several lines. */
function commentAt(lines: readonly string[], at: number): string {
  let text = lines[at] ?? "";
  const margin = /^#+[ \t]*(?=\w)/.exec(text)?.[0];
  for (let next = at + 1; margin && [" ", "\t"].some((blank) => lines[next]?.startsWith(margin + blank)); next++)
    text += lines[next]?.slice(margin.length);
  return text;
}

/** The rest of a disabled entry would otherwise hand its users to the entry above. */
export function checkContinuation(place: Place, owner: Bytes, commentedOut: Bytes, report: Report): void {
  if (commentedOut === owner) return;
  const message = `this line continues ${excerpt(owner)}, but follows the commented-out ${excerpt(commentedOut)}`;
  report.error(place, message, "comment this line out too, or indent that comment");
}

export function isSemicolon({ text, quoted }: Token): boolean {
  return text === ";" && !quoted[0];
}

function emptyEntry(startsInMargin: boolean): Entry {
  return { head: [], options: undefined, startsInMargin, hasUnclosedQuote: false, report: new Report() };
}

/** Gives the first word of the line, if it has any. */
function addWords(entry: Entry, reader: LineReader): Token | undefined {
  const first = reader.next(!entry.options);
  for (let token = first; token; token = reader.next(!entry.options)) {
    if (entry.options) entry.options.push(token);
    else if (isSemicolon(token) && entry.head.length > 0) entry.options = [];
    else {
      entry.head.push(token);
      if (entry.head.length === 1 && token.text === "DEFAULT") entry.options = [];
    }
  }
  entry.hasUnclosedQuote ||= reader.hasUnclosedQuote;
  return first;
}
