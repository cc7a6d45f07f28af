import { type Bytes, textOf } from "../../text/bytes.ts";
import { charactersOf, codePoint } from "../../text/decode.ts";
import type { Place } from "../rule.ts";
import type { Report } from "./report.ts";
import { placeAt, type Token } from "./token.ts";

const PLAIN_LINE = /^[\t -~]*$/;
const UNICODE_BLANK = /^[\p{Zs}\f\v]$/u;
const INVISIBLE = /^[\p{Cc}\p{Cf}\p{Zl}\p{Zp}\p{Default_Ignorable_Code_Point}\ufffd]$/u;
const HIDDEN_LINE_BREAK = /^[\u0085\u2028\u2029]$/;
// In UTF-8, and in Windows-1252.
const CURLY_QUOTE = /^(?:\xe2\x80[\x98-\x9f]|[\x91-\x94])$/;

/** One element to a column: a string if the line is plain ASCII. Unicode spaces are plain spaces, inside quotes too. */
export function columnsOf(line: Bytes): ArrayLike<string> {
  if (PLAIN_LINE.test(line)) return line;
  return charactersOf(line).map((bytes) => (UNICODE_BLANK.test(decode(bytes)) ? " " : bytes));
}

export function isBlank(character: string | undefined): boolean {
  return character === " " || character === "\t";
}

export function isQuote(character: string | undefined): boolean {
  return character === '"' || character === "'";
}

/** What cannot be seen cannot be reviewed. Quotes show that it is meant, except for NUL, which ends a C string. */
export function rejectsInvisible(line: ArrayLike<string>, place: Place, isQuoted: boolean, report: Report): boolean {
  const character = line[place.column - 1] ?? "";
  if (character !== "\0" && (isQuoted || character === "\t" || !INVISIBLE.test(decode(character)))) return false;
  // One error stands for a run, such as a zeroed block.
  if (line[place.column - 2] !== character) {
    const name =
      character === "\0" ? "a NUL byte" : `the invisible or damaged character ${codePoint(decode(character))}`;
    report.error(place, `${name} stands here`, "delete it");
  }
  return true;
}

export function checkComment(line: ArrayLike<string>, start: Place, report: Report): void {
  for (let at = start.column - 1; typeof line !== "string" && at < line.length; at++) {
    const character = line[at] ?? "";
    if (character.length === 1 || !HIDDEN_LINE_BREAK.test(decode(character)) || endsAfter(line, at + 1)) continue;
    const message = `some editors end the line at this ${codePoint(decode(character))}, but the comment goes on`;
    report.error({ ...start, column: at + 1 }, message, "replace it with a real line break or a space");
  }
}

/** Whether nothing but blanks and a comment follow. */
export function endsAfter(line: ArrayLike<string>, from: number): boolean {
  const next = afterBlanks(line, from);
  return next === line.length || (next > from && line[next] === "#");
}

/** Where the next word starts. A lone backslash at the end of a line is a blank. */
export function nextWordAt(line: ArrayLike<string>, from: number): number {
  const at = afterBlanks(line, from);
  return line[at] === "\\" && endsAfter(line, at + 1) ? afterBlanks(line, at + 1) : at;
}

export function reportJoiningBackslash(place: Place, report: Report): void {
  const mend = "put a blank before it or drop it: an indented line continues the entry by itself";
  report.error(place, "a backslash cannot join a word to the next line", mend);
}

function afterBlanks(line: ArrayLike<string>, from: number): number {
  let at = from;
  while (isBlank(line[at])) at++;
  return at;
}

/** A word processor's quotes quote nothing. Inside real quotes they are taken to be meant. One warning is enough. */
export function warnOfCurlyQuotes(tokens: readonly Token[], silenced: readonly string[], report: Report): void {
  if (silenced.includes("curly-quotes")) return;
  for (const token of tokens) {
    if (!/[\x91-\x9f]/.test(token.text)) continue;
    let offset = 0;
    for (const character of charactersOf(token.text)) {
      if (CURLY_QUOTE.test(character) && !token.quoted[offset]) {
        const message = "this curly quote is an ordinary character, and holds no words together";
        report.warning(placeAt(token, offset), message, `write a straight " or '`, "curly-quotes");
        return;
      }
      offset += character.length;
    }
  }
}

/** A byte outside UTF-8 is read as Latin-1. */
function decode(character: string): string {
  return character.length === 1 ? character : textOf(character as Bytes);
}
