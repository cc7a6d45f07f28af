import type { Bytes } from "../../text/bytes.ts";
import { excerpt } from "../../text/decode.ts";
import { checkContinuation, type Signs } from "./commented-out.ts";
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
const SIGNS: Signs = {
  // Any other word in capitals is prose.
  startsCommand: /^(?:[/$]|EDIT["']? ["'\\]?[/$]|ANY["']? ?(?:;|$)|MAGIC_SHELL)/,
  mayBeDefault: false,
};

/** Cuts a file into entries. The first one holds what comes before any mnemonic, which is normally nothing. */
export function* readEntries(file: string, text: Bytes): Generator<Entry> {
  let entry = emptyEntry(false);
  let comments: string[] = [];
  for (const [index, line] of text.split("\n").entries()) {
    const forgotIndent = STARTS_WITH_OPTION.test(line);
    if (STARTS_ENTRY.test(line) && !forgotIndent) {
      yield entry;
      entry = emptyEntry(true);
      comments = [];
    }
    const first = addWords(entry, new LineReader(file, index + 1, line as Bytes, entry.report));
    if (!first) {
      comments.push(line);
      continue;
    }
    const owner = entry.startsInMargin ? entry.head[0]?.text : undefined;
    if (forgotIndent) {
      const message = `an option cannot start a line${owner ? `, so ${excerpt(owner)} is off` : ""}`;
      entry.report.error(first.place, message, "indent the line to continue the entry above it");
    } else if (owner) checkContinuation(first.place, owner, comments, SIGNS, entry.report);
    comments = [];
  }
  yield entry;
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
