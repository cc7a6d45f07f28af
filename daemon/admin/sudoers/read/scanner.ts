import type { Place } from "../../../../policy/op/rule.ts";
import type { Bytes } from "../../../../policy/text/bytes.ts";
import { charactersOf, excerpt } from "../../../../policy/text/decode.ts";
import { UnreadableSudoers } from "./syntax.ts";

const BLANKS = /(?:[ \t]|\\[ \t]*\n)*/y;
/** A # before a number is a uid. */
const END = /(?:#(?!-?\d)[^\n]*)?(?:\n|$)/y;

/** A position in a file. Its patterns must be sticky. */
export class Scanner {
  at = 0;
  private line = 1;
  private lineStart = 0;

  constructor(
    private readonly file: string,
    readonly text: Bytes,
  ) {}

  /** Takes what matches right here. */
  adjacent(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.at;
    const found = pattern.exec(this.text);
    if (!found) return null;
    for (const { index } of found[0].matchAll(/\n/g)) {
      this.line++;
      this.lineStart = this.at + index + 1;
    }
    this.at += found[0].length;
    return found;
  }

  skipBlanks(): boolean {
    return this.adjacent(BLANKS)?.[0] !== "";
  }

  take(pattern: RegExp): RegExpExecArray | null {
    this.skipBlanks();
    return this.adjacent(pattern);
  }

  takeEnd(): boolean {
    return this.take(END) !== null;
  }

  place(): Place {
    const column = charactersOf(this.text.slice(this.lineStart, this.at) as Bytes).length + 1;
    return { file: this.file, line: this.line, column };
  }

  fail(expected: string, mend = "visudo -c checks the file too"): never {
    const [word] = /^[^ \t\n]*/.exec(this.text.slice(this.at)) ?? [];
    const found = word ? excerpt(word as Bytes) : "the end of the line";
    throw new UnreadableSudoers(this.place(), `expected ${expected}, but found ${found}`, mend);
  }
}
