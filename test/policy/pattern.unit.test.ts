import { spawnSync } from "node:child_process";
import fc from "fast-check";
import { expect, test } from "vitest";
import { matches, type Pattern, readPattern } from "../../policy/pattern/pattern.ts";
import type { Bytes } from "../../policy/text/bytes.ts";

function pattern(source: string): Pattern {
  const read = readPattern(source as Bytes);
  if (read.kind === "flaw") throw new Error(`${source}: ${read.message}`);
  return read;
}

function grep(source: string, lines: readonly string[]): readonly string[] {
  const input = Buffer.from(lines.map((line) => `${line}\n`).join(""), "latin1");
  const done = spawnSync("grep", ["-a", "-x", "-e", source], { input, env: { ...process.env, LC_ALL: "C" } });
  expect([0, 1], `${source}: ${done.stderr}`).toContain(done.status);
  return done.stdout.toString("latin1").split("\n").slice(0, -1);
}

test.each([
  ["ann", "ann", "anna"],
  ["a.c", "a\nc", "abc\n"],
  ["a+(b|c)?{1}", "a+(b|c)?{1}", "aab"],
  ["*a", "*a", "a"],
  ["^*a$", "*a", "a"],
  ["a^b$c", "a^b$c", "abc"],
  ["\\(^a$\\)", "a", "^a$"],
  ["[]a]", "]", "b"],
  ["[^]a]", "\n", "]"],
  ["[\\n]", "\\", "\n"],
  ["[[.-.][=a=]]", "-", "."],
  ["..", "\xc3\xa9", "\xe9"],
  ["[\x80-\xff]", "\xe9", "e"],
  ["\\(ab\\)\\{2,3\\}", "abab", "ab"],
  ["a\\,b\\.", "a,b.", "a,bc"],
])("%j matches %j but not %j", (source, yes, no) => {
  expect([yes, no].map((text) => matches(pattern(source), text as Bytes))).toEqual([true, false]);
});

test.each([
  ["a\\+", "\\{1,\\}"],
  ["a\\?", "\\{0,1\\}"],
  ["a\\|b", "commas"],
  ["\\w", "[[:alnum:]_]"],
  ["\\<a", "whole text"],
  ["\\n", "not part of POSIX"],
  ["a\\", "ends in a backslash"],
  ["[a", "never closed"],
  ["[z-a]", "backwards"],
  ["[a-c-e]", "each end"],
  ["[:digit:]", "[[:digit:]]"],
  ["[[:digti:]]", "did you mean [:digit:]"],
  ["\\(a", "never closed"],
  ["a\\)", "closes no group"],
  ["\\(a\\)\\1", "its own pattern"],
  ["\\(a\\1\\)", "its own pattern"],
  ["a**", "follows another"],
  ["\\{2\\}", "nothing to repeat"],
  ["a\\{,2\\}", "not well formed"],
  ["a\\{3,2\\}", "backwards"],
  ["a\\{1001\\}", "at most 1000"],
  ["\\(a\\{100\\}\\)\\{100\\}", "over 1000 parts"],
  ["\\1\\{17\\}", "back-references"],
  ["\\(".repeat(40), "nested"],
])("%j is refused with %j", (source, words) => {
  const read = readPattern(source as Bytes);
  expect(read.kind === "flaw" && `${read.message}; ${read.mend}`).toContain(words);
});

test("a pattern is plain data and knows its literal", () => {
  expect(["^a\\.[b]$", "a.b"].map((source) => pattern(source).literal)).toEqual(["a.b", undefined]);
  expect(matches(structuredClone(pattern("a.b")), "a-b" as Bytes)).toBe(true);
});

test("the largest patterns compile, and nested repeats take linear time", () => {
  expect(matches(pattern(".\\{1,1000\\}"), "a".repeat(1000) as Bytes)).toBe(true);
  expect(matches(pattern("\\(.\\{0,30\\}\\)\\{32\\}"), "a".repeat(900) as Bytes)).toBe(true);
  expect(matches(pattern("\\(a*\\)*\\(a*\\)*b"), "a".repeat(50_000) as Bytes)).toBe(false);
});

test.each("alnum alpha blank cntrl digit graph lower print punct space upper xdigit".split(" "))(
  "[:%s:] holds the same bytes as in grep",
  (name) => {
    const bytes = Array.from({ length: 256 }, (_, byte) => String.fromCharCode(byte)).filter((byte) => byte !== "\n");
    const source = `[[:${name}:]]`;
    expect(bytes.filter((byte) => matches(pattern(source), byte as Bytes))).toEqual(grep(source, bytes));
  },
);

test("valid patterns match what grep -x matches", { timeout: 60_000 }, () => {
  const alphabet = [..."ab*^$]-+|(\\\xe9"];
  const longer = (texts: readonly string[]): string[] => [
    "",
    ...texts.flatMap((text) => alphabet.map((c) => text + c)),
  ];
  const texts = [...longer(longer(longer([""]))), "aaaa", "abab", "aabb", "ababab"];
  const atom = fc.constantFrom(
    ..."a a b b . . * ^ $ + | ( ] - \\* \\\\ \\^ \\$ [ab] [^a] []a] [^]-] [*-a] [\\] [[:alpha:]$] [ \\.".split(" "),
  );
  const repeat = fc.constantFrom("", "", "", "*", "*", "\\{2\\}", "\\{0,1\\}", "\\{1,\\}", "\\{0\\}");
  const sequenceOf = (item: fc.Arbitrary<string>): fc.Arbitrary<string> =>
    fc.array(fc.tuple(item, repeat), { maxLength: 3 }).map((items) => items.flat().join(""));
  const orGroupOf = (body: fc.Arbitrary<string>): fc.Arbitrary<string> =>
    fc.oneof(
      atom,
      body.map((inside) => `\\(${inside}\\)`),
    );
  fc.assert(
    fc.property(sequenceOf(orGroupOf(sequenceOf(orGroupOf(sequenceOf(atom))))), (source) => {
      const read = readPattern(source as Bytes);
      // GNU grep takes a $ before a plain | or ) for an anchor; POSIX does not.
      fc.pre(read.kind === "pattern" && !/\$[|)]/.test(source));
      expect(texts.filter((text) => matches(read, text as Bytes))).toEqual(grep(source, texts));
    }),
    { seed: 1, numRuns: 300 },
  );
});
