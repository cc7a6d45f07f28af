import { type Bytes, bytesOf, textOf } from "./bytes.ts";

// One well-formed UTF-8 sequence, or any other single byte that is not printable ASCII.
const SUSPECT = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|[^ -~]/g;
const VISIBLE = /^[\p{L}\p{M}\p{N}\p{P}\p{S}]$/u;
const PLAIN_WORD = /^[\w@%+:,./-]+$/;

/** Text that is safe on a terminal or in a log: invisible characters and broken UTF-8 become `\xNN`. */
export function printable(bytes: Bytes): string {
  return bytes.replace(SUSPECT, (sequence) => {
    const character = textOf(sequence as Bytes);
    if (VISIBLE.test(character) && bytesOf(character) === sequence) return character;
    return [...sequence].map((byte) => `\\x${byte.charCodeAt(0).toString(16).padStart(2, "0")}`).join("");
  });
}

/** One word that reads back to exactly these bytes, so that it cannot pose as two words or as another field. */
export function quoted(bytes: Bytes): string {
  return PLAIN_WORD.test(bytes) ? bytes : `"${printable(bytes.replace(/["\\]/g, "\\$&") as Bytes)}"`;
}
