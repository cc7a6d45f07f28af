import type { Bytes } from "../../policy/bytes.ts";
import { quoted } from "../../policy/printable.ts";

/** The `name=value` parts of a record, in order. A list is written as words. */
export type Fields = Readonly<Record<string, Bytes | readonly Bytes[] | number | undefined>>;

/** Leaves room for syslog's header within the 1,024 bytes that every syslog daemon and relay keeps. */
const LONGEST_TEXT = 880;

export function formatFields(fields: Fields): string {
  const parts: string[] = [];
  for (const [name, value] of Object.entries(fields)) {
    if (typeof value === "number") parts.push(`${name}=${value}`);
    else if (typeof value === "string") parts.push(`${name}=${quoted(value)}`);
    else if (value?.length) parts.push(`${name}=${value.map(quoted).join(" ")}`);
  }
  return parts.join(" ");
}

/**
 * The records for one event. Joining the texts after `continued=N ` gives back the whole: each cut is made before a
 * blank where there is one, and never inside a character.
 */
export function* splitRecord(prefix: string, text: string): Generator<string> {
  const bytes = Buffer.from(text);
  for (let start = 0, part = 1; start < bytes.length; part++) {
    let end = Math.min(start + LONGEST_TEXT, bytes.length);
    if (end < bytes.length) {
      const blank = bytes.subarray(start, end + 1).lastIndexOf(" ");
      if (blank > 0) end = start + blank;
      else while (((bytes[end] ?? 0) & 0xc0) === 0x80) end--;
    }
    yield `${prefix}${part > 1 ? `continued=${part} ` : ""}${bytes.toString("utf8", start, end)}`;
    start = end;
  }
}
