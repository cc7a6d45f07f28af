import type { Bytes } from "../../../../policy/text/bytes.ts";
import { quotedPieces } from "../../../../policy/text/printable.ts";

/** The `name=value` parts of a record, in order. A list is written as words. */
export type Fields = Readonly<Record<string, Bytes | readonly Bytes[] | number | undefined>>;

/** Leaves room for syslog's header within the 1,024 bytes that every syslog daemon and relay keeps. */
const LONGEST_TEXT = 880;

/** The text of an event, escaped only as fast as it is logged. */
export function* eventText(event: string, fields: Fields): Generator<string> {
  yield event;
  for (const [name, value] of Object.entries(fields)) {
    if (typeof value === "number") yield ` ${name}=${value}`;
    else if (value !== undefined) {
      for (const [index, word] of (typeof value === "string" ? [value] : value).entries()) {
        yield index === 0 ? ` ${name}=` : " ";
        yield* quotedPieces(word);
      }
    }
  }
}

/**
 * The records for one event. Joining the texts after `continued=N ` gives back the whole: each cut is made before a
 * blank where there is one, and never inside a character.
 */
export function* splitRecord(prefix: string, pieces: Iterable<string>): Generator<string> {
  let part = 0;
  const record = (text: string): string => `${prefix}${++part > 1 ? `continued=${part} ` : ""}${text}`;
  let pending = "";
  let size = 0;
  for (const piece of pieces) {
    pending += piece;
    size += Buffer.byteLength(piece);
    if (size <= LONGEST_TEXT) continue;
    let bytes = Buffer.from(pending);
    while (bytes.length > LONGEST_TEXT) {
      const end = cutIn(bytes);
      yield record(bytes.toString("utf8", 0, end));
      bytes = bytes.subarray(end);
    }
    [pending, size] = [bytes.toString(), bytes.length];
  }
  yield record(pending);
}

function cutIn(bytes: Buffer): number {
  const blank = bytes.lastIndexOf(" ", LONGEST_TEXT);
  if (blank > 0) return blank;
  let end = LONGEST_TEXT;
  while (((bytes[end] ?? 0) & 0xc0) === 0x80) end--;
  return end;
}
