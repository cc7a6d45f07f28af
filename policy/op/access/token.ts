import type { Bytes } from "../../bytes.ts";
import type { Place } from "../rule.ts";

/** A word, or a part of one, with its quotes taken off. */
export interface Token {
  readonly text: Bytes;
  /** Where it begins, and the column just after it, both counting any quotes. */
  readonly place: Place;
  readonly endColumn: number;
  /** For each byte of the text: its column, and whether it stood inside quotes. */
  readonly columns: readonly number[];
  readonly quoted: readonly boolean[];
}

export function placeAt({ place, columns, endColumn }: Token, offset: number): Place {
  return { file: place.file, line: place.line, column: columns[offset] ?? endColumn };
}

/** The part between two separators of one column each, such as `=` and `,`. */
export function sliceToken(token: Token, start: number, end: number = token.text.length): Token {
  const { file, line, column } = token.place;
  return {
    text: token.text.slice(start, end) as Bytes,
    place: { file, line, column: (token.columns[start - 1] ?? column - 1) + 1 },
    endColumn: token.columns[end] ?? token.endColumn,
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
