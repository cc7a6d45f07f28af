import { expect, test } from "vitest";
import { bytesOf } from "../../policy/text/bytes.ts";
import { decodeText } from "../../policy/text/decode.ts";
import { closest } from "../../policy/text/suggest.ts";

const TEXT = "first line é 🙂\nsecond line\n";

function utf32(text: string): Buffer {
  return Buffer.from(Uint32Array.from(text, (character) => character.codePointAt(0) ?? 0).buffer);
}

test.each<[string, Buffer]>([
  ["UTF-8 with a mark", Buffer.from(`\ufeff${TEXT}`)],
  ["joined files with marks", Buffer.from(`\ufeff${TEXT.replace("\n", "\n\ufeff")}`)],
  ["CRLF and ^Z", Buffer.from(`${TEXT.replaceAll("\n", "\r\n")}\x1a`)],
  ["CR", Buffer.from(TEXT.replaceAll("\n", "\r"))],
  ["UTF-16LE", Buffer.from(`\ufeff${TEXT}`, "utf16le")],
  ["UTF-16BE", Buffer.from(`\ufeff${TEXT}`, "utf16le").swap16()],
  ["UTF-16LE without a mark", Buffer.from(TEXT, "utf16le")],
  ["UTF-16BE without a mark", Buffer.from(TEXT, "utf16le").swap16()],
  ["UTF-32LE", utf32(`\ufeff${TEXT}`)],
  ["UTF-32BE", utf32(`\ufeff${TEXT}`).swap32()],
])("decodes %s, and leaves the buffer alone", (_, saved) => {
  const before = Buffer.from(saved);
  expect(decodeText(saved)).toBe(bytesOf(TEXT));
  expect(saved).toEqual(before);
});

test.each(["caf\xe9\xa0\xff", "one\0stray", `text${"\0".repeat(100)}`, ""])("keeps the bytes of %j", (bytes) => {
  expect(decodeText(Buffer.from(bytes, "latin1"))).toBe(bytes);
});

test.each([
  ["grups", "groups"],
  ["gorups", "groups"],
  ["USERS", "users"],
  ["udi", "uid"],
  ["groupss", "groups"],
  ["grouse", "grouse"],
  ["xyz", undefined],
  ["timeout", undefined],
])("the word closest to %s is %s", (word, expected) => {
  expect(closest(word, ["users", "groups", "grouse", "uid"])).toBe(expected);
});
