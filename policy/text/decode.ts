import { type Bytes, bytesOf, fromBuffer } from "./bytes.ts";
import { quoted } from "./printable.ts";

const BYTE_ORDER_MARKS = /(^|\n)(?:\xef\xbb\xbf)+/g;
const END_OF_DOS_FILE = "\x1a";
const REPLACEMENT = "\ufffd";
const LONGEST_EXCERPT = 80;

// One well-formed UTF-8 sequence, or else one byte.
const CHARACTER = new RegExp(
  [
    "[\xc2-\xdf][\x80-\xbf]",
    "(?:\xe0[\xa0-\xbf]|[\xe1-\xec\xee\xef][\x80-\xbf]|\xed[\x80-\x9f])[\x80-\xbf]",
    "(?:\xf0[\x90-\xbf]|[\xf1-\xf3][\x80-\xbf]|\xf4[\x80-\x8f])[\x80-\xbf]{2}",
    ".",
  ].join("|"),
  "gs",
);

/** A file as people save it, as clean bytes with `\n` line ends. Bytes that are not UTF-8 stay as they are. */
export function decodeText(content: Buffer): Bytes {
  const wide = decodeWide(content);
  const text = wide === undefined ? fromBuffer(content) : bytesOf(wide);
  // Joining files with cat leaves a mark at the start of each part.
  const clean = text.replace(/\r\n?/g, "\n").replace(BYTE_ORDER_MARKS, "$1");
  return (clean.endsWith(END_OF_DOS_FILE) ? clean.slice(0, -1) : clean) as Bytes;
}

/** The bytes of each character that an editor would show: a UTF-8 sequence, or a byte that is not part of one. */
export function charactersOf(bytes: Bytes): readonly Bytes[] {
  return (bytes.match(CHARACTER) ?? []) as Bytes[];
}

/** One word for a message: safe to print, and cut short if it is long. */
export function excerpt(bytes: Bytes): string {
  if (bytes.length <= LONGEST_EXCERPT) return quoted(bytes);
  return `${quoted(bytes.slice(0, LONGEST_EXCERPT) as Bytes)}... (${bytes.length} bytes)`;
}

/** `U+00A0` */
export function codePoint(character: string): string {
  return `U+${(character.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, "0")}`;
}

function decodeWide(content: Buffer): string | undefined {
  const head = content.toString("hex", 0, 4);
  if (head === "fffe0000") return decodeUtf32(content, "little");
  if (head === "0000feff") return decodeUtf32(content, "big");
  const order = head.startsWith("fffe") ? "little" : head.startsWith("feff") ? "big" : guessUtf16(content);
  return order && decodeUtf16(content, order);
}

type ByteOrder = "little" | "big";

/** Mostly-ASCII text in UTF-16 has a NUL in every other byte; a stray NUL or a zeroed block does not. */
function guessUtf16(content: Buffer): ByteOrder | undefined {
  if (content.length < 4 || !content.includes(0)) return undefined;
  let little = 0;
  let big = 0;
  for (let at = 0; at + 1 < content.length; at += 2) {
    if (content[at] !== 0 && content[at + 1] === 0) little++;
    if (content[at] === 0 && content[at + 1] !== 0) big++;
  }
  if (Math.max(little, big) <= content.length / 4) return undefined;
  return little > big ? "little" : "big";
}

function decodeUtf16(content: Buffer, order: ByteOrder): string {
  const spare = content.length % 2;
  const units = Buffer.from(content.subarray(0, content.length - spare));
  return (order === "big" ? units.swap16() : units).toString("utf16le") + (spare ? REPLACEMENT : "");
}

function decodeUtf32(content: Buffer, order: ByteOrder): string {
  const characters: string[] = [];
  for (let at = 0; at + 4 <= content.length; at += 4) {
    const point = order === "big" ? content.readUInt32BE(at) : content.readUInt32LE(at);
    characters.push(point <= 0x10ffff ? String.fromCodePoint(point) : REPLACEMENT);
  }
  return characters.join("") + (content.length % 4 ? REPLACEMENT : "");
}
