import { type Bytes, textOf } from "../../bytes.ts";
import { charactersOf } from "../../text.ts";
import type { Place } from "../rule.ts";
import type { Report } from "./report.ts";
import { plainToken, type Token } from "./token.ts";

const PLAIN_LINE = /^[\t -~]*$/;
const UNICODE_BLANK = /^[\p{Zs}\f\v]$/u;
const INVISIBLE = /^[\p{Cc}\p{Cf}\p{Zl}\p{Zp}\p{Default_Ignorable_Code_Point}\ufffd]$/u;
const HIDDEN_LINE_BREAK = /^[\u0085\u2028\u2029]$/;

/** Reads the words of one line, from left to right. */
export class LineReader {
  /** One element to a column. No-break and other Unicode spaces are plain spaces, inside quotes too. */
  private readonly characters: ArrayLike<string>;
  private readonly isPlain: boolean;
  private at = 0;
  hasUnclosedQuote = false;

  constructor(
    private readonly file: string,
    private readonly line: number,
    text: Bytes,
    private readonly report: Report,
  ) {
    this.isPlain = PLAIN_LINE.test(text);
    this.characters = this.isPlain ? text : charactersOf(text).map((bytes) => (isUnicodeBlank(bytes) ? " " : bytes));
  }

  /** A `;` that starts a word is a word of its own. Elsewhere it ends the word only in the command. */
  next(inCommand: boolean): Token | undefined {
    this.at = this.afterBlanks(this.at);
    if (this.characters[this.at] === "\\" && this.endsAfter(this.at + 1)) this.at = this.afterBlanks(this.at + 1);
    const first = this.characters[this.at];
    if (first === undefined) return undefined;
    if (first === "#") return this.skipComment();
    if (first === ";") return plainToken(first, this.place(this.at++));
    return this.plainWord(inCommand) ?? this.word(inCommand);
  }

  /** A short cut for the usual word, which matters in a large policy. */
  private plainWord(inCommand: boolean): Token | undefined {
    if (typeof this.characters !== "string") return undefined;
    const start = this.at;
    let end = start;
    for (; end < this.characters.length; end++) {
      const character = this.characters[end];
      if (isBlank(character) || (inCommand && character === ";")) break;
      if (character === "\\" || isQuote(character)) return undefined;
    }
    this.at = end;
    return plainToken(this.characters.slice(start, end), this.place(start));
  }

  private word(inCommand: boolean): Token {
    const place = this.place(this.at);
    const parts: string[] = [];
    const columns: number[] = [];
    const quoted: boolean[] = [];
    let openQuote: number | undefined;
    for (; this.at < this.characters.length; this.at++) {
      let character = this.characters[this.at] ?? "";
      const isQuoted = openQuote !== undefined;
      if (!isQuoted && (isBlank(character) || (inCommand && character === ";" && parts.at(-1) !== "\\"))) break;
      if (character === "\\" && isQuote(this.characters[this.at + 1])) {
        character = this.characters[++this.at] ?? "";
      } else if (openQuote === undefined ? isQuote(character) : character === this.characters[openQuote]) {
        openQuote = isQuoted ? undefined : this.at;
        parts.push("");
        continue;
      }
      if (!this.isPlain && this.rejectsInvisible(character, isQuoted)) continue;
      parts.push(character);
      for (let byte = 0; byte < character.length; byte++) {
        columns.push(this.at + 1);
        quoted.push(isQuoted);
      }
    }
    if (openQuote !== undefined) {
      this.hasUnclosedQuote = true;
      const mend = `close it on the same line, or write \\${this.characters[openQuote]} for the character`;
      this.report.error(this.place(openQuote), "this quote is never closed", mend);
    } else if (parts.at(-1) === "\\" && this.endsAfter(this.at)) {
      const mend = "put a blank before it or drop it: an indented line continues the entry by itself";
      this.report.error(this.place(this.at - 1), "a backslash cannot join a word to the next line", mend);
    }
    return { text: parts.join("") as Bytes, place, endColumn: this.at + 1, columns, quoted };
  }

  /** What cannot be seen cannot be reviewed. Quotes show that it is meant, except for NUL, which ends a C string. */
  private rejectsInvisible(character: string, isQuoted: boolean): boolean {
    if (character !== "\0" && (isQuoted || !INVISIBLE.test(decode(character)))) return false;
    // One error stands for a run, such as a zeroed block.
    if (this.characters[this.at - 1] !== character) {
      const name = character === "\0" ? "a NUL byte" : `the invisible or damaged character ${codePoint(character)}`;
      this.report.error(this.place(this.at), `${name} stands here`, "delete it");
    }
    return true;
  }

  private skipComment(): undefined {
    for (; !this.isPlain && this.at < this.characters.length; this.at++) {
      const character = this.characters[this.at] ?? "";
      if (character.length === 1 || !HIDDEN_LINE_BREAK.test(decode(character)) || this.endsAfter(this.at + 1)) continue;
      const message = `some editors end the line at this ${codePoint(character)}, but the comment goes on`;
      this.report.error(this.place(this.at), message, "replace it with a real line break or a space");
    }
    this.at = this.characters.length;
    return undefined;
  }

  /** Whether nothing but blanks and a comment follow. */
  private endsAfter(from: number): boolean {
    const next = this.afterBlanks(from);
    return next === this.characters.length || (next > from && this.characters[next] === "#");
  }

  private afterBlanks(from: number): number {
    let at = from;
    while (isBlank(this.characters[at])) at++;
    return at;
  }

  private place(at: number): Place {
    return { file: this.file, line: this.line, column: at + 1 };
  }
}

function isBlank(character: string | undefined): boolean {
  return character === " " || character === "\t";
}

function isQuote(character: string | undefined): boolean {
  return character === '"' || character === "'";
}

function isUnicodeBlank(character: string): boolean {
  return UNICODE_BLANK.test(decode(character));
}

/** A byte outside UTF-8 is read as Latin-1. */
function decode(character: string): string {
  return character.length === 1 ? character : textOf(character as Bytes);
}

function codePoint(character: string): string {
  return `U+${(decode(character).codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, "0")}`;
}
