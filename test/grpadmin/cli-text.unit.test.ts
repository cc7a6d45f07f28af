import { Readable } from "node:stream";
import { expect, test } from "vitest";
import { linesOf } from "../../client/cli/lines.ts";
import { table } from "../../client/cli/table.ts";
import { splitWords } from "../../client/cli/words.ts";

test.each([
  ["  a\tb\u00a0c ", ["a", "b", "c"]],
  [`a "b c"d '' 'e"#'`, ["a", "b cd", "", 'e"#']],
  ["a#b # it's over", ["a#b"]],
  ["CAMPUS\\ann “x y”", ["CAMPUS\\ann", "x y"]],
])("the words of %j", (line, words) => {
  expect(splitWords(line)).toEqual(words);
});

test("an open quote is an error", () => {
  expect(() => splitWords("a 'b")).toThrow(/not closed/);
});

const TEXT = "one é\n\nthree\nfour";

test.each<[string, Buffer]>([
  ["LF", Buffer.from(`${TEXT}\n`)],
  ["CRLF with a mark and ^Z", Buffer.from(`\ufeff${TEXT.replaceAll("\n", "\r\n")}\r\n\x1a`)],
  ["CR", Buffer.from(TEXT.replaceAll("\n", "\r"))],
  ["UTF-16LE", Buffer.from(`\ufeff${TEXT.replaceAll("\n", "\r\n")}`, "utf16le")],
  ["UTF-16BE without a mark", Buffer.from(TEXT, "utf16le").swap16()],
])("lines in %s are the same wherever the input is cut", async (_, content) => {
  for (let size = 1; size <= content.length; size++) {
    const chunks: Buffer[] = [];
    for (let at = 0; at < content.length; at += size) chunks.push(content.subarray(at, at + size));
    const lines: string[] = [];
    for await (const line of linesOf(Readable.from(chunks))) lines.push(line);
    expect(lines).toEqual(TEXT.split("\n"));
  }
});

test("a table lines up wide letters, drops an empty column and disarms control characters", () => {
  const rows = [
    ["研究", "", "1"],
    ["e\u0301", "", "\x1b"],
  ];
  expect(table(["A", "B", "C"], rows)).toBe("A     C\n研究  1\ne\u0301     \\x1b\n");
});
