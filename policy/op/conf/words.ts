import type { Bytes } from "../../text/bytes.ts";
import {
  checkComment,
  columnsOf,
  endsAfter,
  isBlank,
  isQuote,
  nextWordAt,
  rejectsInvisible,
  reportJoiningBackslash,
} from "../access/characters.ts";
import type { Report } from "../access/report.ts";
import { plainToken, type Token } from "../access/token.ts";
import type { Place } from "../rule.ts";

// What a quote holds when it has run on to the next stray quote: DEFAULT, a line of options, or an entry's first line.
const SWALLOWED =
  /\nDEFAULT\s|(?:\n[ \t]+|;[ \t]*)(?:(?:users|groups|netgroups|\$\d+|\$\*)=|password[ \t]*\n)|\n[^\s#]+[ \t]+(?:\/|MAGIC_SHELL)[^\n]*$/;
const SWALLOWED_BY_OPTION = /\n[^\s#]+[ \t]+(?:\/|MAGIC_SHELL)|\n[ \t]+(?:\w+=|password\b)/;

/** Reads the words of a file. A quote carries a word over the ends of lines. */
export class WordReader {
  private characters: ArrayLike<string> = "";
  private at = 0;
  /** Counts from 1. */
  line = 0;
  /** The first quote that did not end on its line. From there on, one missing quote can turn the text inside out. */
  firstLongQuote: Place | undefined;
  /** A quote that is never closed, or only by what seems to belong to something else. */
  runaway: Place | undefined;

  constructor(
    private readonly file: string,
    private readonly lines: readonly Bytes[],
  ) {}

  nextLine(): boolean {
    const text = this.lines[this.line];
    if (text === undefined) return false;
    this.characters = columnsOf(text);
    this.line++;
    this.at = 0;
    return true;
  }

  get text(): string {
    return typeof this.characters === "string" ? this.characters : Array.from(this.characters).join("");
  }

  get place(): Place {
    return { file: this.file, line: this.line, column: this.at + 1 };
  }

  /** Text in which quotes mean nothing: a mnemonic, or a macro's line. */
  verbatim(upTo: "blank" | "end", report: Report): Token {
    const { place, characters } = this;
    let text = "";
    for (; this.at < characters.length && !(upTo === "blank" && isBlank(characters[this.at])); this.at++) {
      if (!this.rejects(false, report)) text += characters[this.at];
    }
    return plainToken(text, place);
  }

  /** The next word that starts on this line. An unquoted `;` is a word of its own. */
  next(inCommand: boolean, report: Report): Token | undefined {
    const { characters } = this;
    this.at = nextWordAt(characters, this.at);
    const { place } = this;
    const first = characters[this.at];
    if (first === "#") checkComment(characters, place, report);
    if (first === undefined || first === "#") return undefined;
    if (first !== ";") return this.word(inCommand, report);
    this.at++;
    return plainToken(first, place);
  }

  private word(inCommand: boolean, report: Report): Token {
    const { place } = this;
    let text = "";
    const columns: number[] = [];
    const quoted: boolean[] = [];
    let open: { readonly mark: string; readonly place: Place; readonly offset: number } | undefined;
    // A token has one line, so what follows a line break is shown at the word's start.
    const column = (): number => (this.line === place.line ? this.at + 1 : place.column);
    const add = (part: string, isQuoted: boolean): void => {
      text += part;
      for (let byte = 0; byte < part.length; byte++) {
        columns.push(column());
        quoted.push(isQuoted);
      }
    };
    for (;;) {
      const character = this.characters[this.at];
      const following = this.characters[this.at + 1];
      if (character === undefined) {
        if (!open) break;
        this.firstLongQuote ??= open.place;
        add("\n", true);
        if (this.nextLine()) continue;
        this.runaway ??= open.place;
        break;
      }
      if (!open && (isBlank(character) || character === ";")) break;
      if (character === "\\" && (isQuote(following) || following === "\\" || (!open && following === ";"))) {
        add(following === "\\" ? "\\\\" : (following ?? ""), open !== undefined || following === ";");
        this.at++;
      } else if (!open && isQuote(character)) {
        open = { mark: character, place: this.place, offset: text.length };
      } else if (open && character === open.mark) {
        const isLong = open.place.line !== this.line;
        if (isLong && hasRunOn(text.slice(open.offset), following, inCommand)) this.runaway ??= open.place;
        open = undefined;
      } else if (!open && character === "\\" && endsAfter(this.characters, this.at + 1)) {
        reportJoiningBackslash(this.place, report);
      } else if (!this.rejects(open !== undefined, report)) add(character, open !== undefined);
      this.at++;
    }
    return { text: text as Bytes, place, endColumn: column(), columns, quoted };
  }

  private rejects(isQuoted: boolean, report: Report): boolean {
    return typeof this.characters !== "string" && rejectsInvisible(this.characters, this.place, isQuoted, report);
  }
}

function hasRunOn(inside: string, following: string | undefined, inCommand: boolean): boolean {
  const endsWord = following === undefined || following === ";" || isBlank(following) || isQuote(following);
  if (!endsWord || SWALLOWED.test(inside)) return true;
  // An apostrophe in a later comment can close a quote, too.
  return !inCommand && (SWALLOWED_BY_OPTION.test(inside) || /\n[ \t]*#/.test(inside));
}
