import type { Bytes } from "../../text/bytes.ts";
import type { Place } from "../rule.ts";
import {
  checkComment,
  columnsOf,
  endsAfter,
  isBlank,
  isQuote,
  nextWordAt,
  rejectsInvisible,
  reportJoiningBackslash,
} from "./characters.ts";
import type { Report } from "./report.ts";
import { plainToken, type Token } from "./token.ts";

/** Reads the words of one line, from left to right. */
export class LineReader {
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
    this.characters = columnsOf(text);
    this.isPlain = typeof this.characters === "string";
  }

  /** A `;` that starts a word is a word of its own. Elsewhere it ends the word only in the command. */
  next(inCommand: boolean): Token | undefined {
    this.at = nextWordAt(this.characters, this.at);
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
      if (!this.isPlain && rejectsInvisible(this.characters, this.place(this.at), isQuoted, this.report)) continue;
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
    } else if (parts.at(-1) === "\\" && endsAfter(this.characters, this.at)) {
      reportJoiningBackslash(this.place(this.at - 1), this.report);
    }
    return { text: parts.join("") as Bytes, place, endColumn: this.at + 1, columns, quoted };
  }

  private skipComment(): undefined {
    checkComment(this.characters, this.place(this.at), this.report);
    this.at = this.characters.length;
    return undefined;
  }

  private place(at: number): Place {
    return { file: this.file, line: this.line, column: at + 1 };
  }
}
