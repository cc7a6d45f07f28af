import type { Bytes } from "../../text/bytes.ts";
import type { Place } from "../rule.ts";

/** A word, or a part of one, with its quotes taken off. */
export interface Token {
  readonly text: Bytes;
  /** Where it begins, and the column just after it, both counting any quotes. */
  readonly place: Place;
  readonly endColumn: number;
  /** For each byte of the text: its column, and whether it stood inside quotes. Both are empty in a plain token. */
  readonly columns: readonly number[];
  readonly quoted: readonly boolean[];
}

const EMPTY: readonly never[] = [];

/** ASCII without quotes, as nearly every word is: one byte to a column. */
export function plainToken(text: string, place: Place): Token {
  return { text: text as Bytes, place, endColumn: place.column + text.length, columns: EMPTY, quoted: EMPTY };
}

export function columnAt({ columns, place, endColumn }: Token, offset: number): number {
  return columns === EMPTY ? place.column + offset : (columns[offset] ?? endColumn);
}

export function placeAt(token: Token, offset: number): Place {
  return { file: token.place.file, line: token.place.line, column: columnAt(token, offset) };
}

/** The part between two separators of one column each, such as `=` and `,`. */
export function sliceToken(token: Token, start: number, end: number = token.text.length): Token {
  const text = token.text.slice(start, end) as Bytes;
  if (token.columns === EMPTY) return plainToken(text, placeAt(token, start));
  return {
    text,
    place: start === 0 ? token.place : { ...token.place, column: columnAt(token, start - 1) + 1 },
    endColumn: columnAt(token, end),
    columns: token.columns.slice(start, end),
    quoted: token.quoted.slice(start, end),
  };
}

/** The offset of the first such character outside quotes, or -1. */
export function findUnquoted({ text, quoted }: Token, character: string): number {
  let at = text.indexOf(character);
  while (at >= 0 && quoted[at]) at = text.indexOf(character, at + 1);
  return at;
}

/** True for nothing at all, but not for `""`. */
export function isAbsent({ place, endColumn }: Token): boolean {
  return endColumn === place.column;
}
