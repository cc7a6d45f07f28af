import { type Bytes, bytesOf, textOf } from "./bytes.ts";

// One well-formed UTF-8 sequence, or any other single byte that is not printable ASCII.
const SUSPECT = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|[^ -~]/g;
const VISIBLE = /^[\p{L}\p{M}\p{N}\p{P}\p{S}]$/u;
const PIECE = 4096;
const PLAIN_WORD = /^[\w@%+:,./-]+$/;

/** Text that is safe on a terminal or in a log: invisible characters and broken UTF-8 become `\xNN`. */
export function printable(bytes: Bytes): string {
  return bytes.replace(SUSPECT, (sequence) => {
    if (sequence.length === 1) return escaped(sequence);
    const character = textOf(sequence as Bytes);
    if (VISIBLE.test(character) && bytesOf(character) === sequence) return character;
    return [...sequence].map(escaped).join("");
  });
}

/** One word that reads back to exactly these bytes, so that it cannot pose as two words or as another field. */
export function quoted(bytes: Bytes): string {
  return [...quotedPieces(bytes)].join("");
}

/** The same, a little at a time, since a word can be megabytes. */
export function* quotedPieces(bytes: Bytes): Generator<string> {
  const isPlain = PLAIN_WORD.test(bytes);
  if (!isPlain) yield '"';
  for (let at = 0; at < bytes.length; at += PIECE) {
    const piece = bytes.slice(at, at + PIECE);
    yield isPlain ? piece : printable(piece.replace(/["\\]/g, "\\$&") as Bytes);
  }
  if (!isPlain) yield '"';
}

function escaped(byte: string): string {
  return `\\x${byte.charCodeAt(0).toString(16).padStart(2, "0")}`;
}
