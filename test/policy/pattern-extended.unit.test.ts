import { spawnSync } from "node:child_process";
import fc from "fast-check";
import { expect, test } from "vitest";
import { matches, type Pattern, readPattern } from "../../policy/pattern/pattern.ts";
import type { Bytes } from "../../policy/text/bytes.ts";

function pattern(source: string): Pattern {
  const read = readPattern(source as Bytes, "extended");
  if (read.kind === "flaw") throw new Error(`${source}: ${read.message}`);
  return read;
}

test.each([
  ["a)|(b", "closes no group"],
  ["(a", "never closed"],
  ["*", "nothing to repeat"],
  ["a|+", "nothing to repeat"],
  ["^*", "nothing to repeat"],
  ["a+?", "follows another"],
  ["a{", "not well formed"],
  ["a{2,1}", "backwards"],
  ["(a)\\2", "its own pattern"],
  ["\\d", "not part of"],
  ["\\<a", "not part of"],
  ["(a{100}){100}", "over 1000 parts"],
  ["(".repeat(40), "nested"],
])("%j is refused with %j", (source, words) => {
  const read = readPattern(source as Bytes, "extended");
  expect(read.kind === "flaw" && read.message).toContain(words);
});

test("a pattern is a path if any branch starts with a slash", () => {
  for (const source of ["/a|/b", "(b|/a)", "^(x|)/a", "a?/b"]) expect(pattern(source).startsWith, source).toBe("slash");
  for (const source of ["a/b|c", "a+/b", ".*"]) expect(pattern(source).startsWith, source).toBe("other");
});

test("a pattern is plain data and knows its literal", () => {
  expect(["^(a)\\+$", "a|b"].map((source) => pattern(source).literal)).toEqual(["a+", undefined]);
  expect(matches(structuredClone(pattern("a|b+")), "bb" as Bytes)).toBe(true);
});

test("patterns match what grep -xE matches", { timeout: 60_000 }, () => {
  const longer = (texts: readonly string[]): string[] => [
    "",
    ...texts.flatMap((text) => [..."ab+|( \xe9"].map((c) => text + c)),
  ];
  const texts = [...longer(longer(longer([""]))), "aaaa", "abab", "aabb", "}", "]", "\\"];
  const atom = fc.constantFrom(..."a a a b b . } ] \\+ \\| \\( \\\\ \\w \\W \\s \\S [ab] [^a] [|(]".split(" "));
  const repeat = fc.constantFrom("", "", "", "*", "+", "?", "{2}", "{0,2}", "{1,}");
  const branchesOf = (item: fc.Arbitrary<string>): fc.Arbitrary<string> => {
    const items = fc.array(fc.tuple(item, repeat), { maxLength: 2 }).map((pairs) => pairs.flat().join(""));
    const branch = fc.tuple(fc.constantFrom("", "", "", "^"), items, fc.constantFrom("", "", "", "$"));
    return fc.array(branch, { minLength: 1, maxLength: 3 }).map((all) => all.map((parts) => parts.join("")).join("|"));
  };
  const input = Buffer.from(texts.map((text) => `${text}\n`).join(""), "latin1");
  fc.assert(
    fc.property(
      branchesOf(
        fc.oneof(
          atom,
          branchesOf(atom).map((inside) => `(${inside})`),
        ),
      ),
      (source) => {
        const grep = spawnSync("grep", ["-axE", "-e", source], { input, env: { ...process.env, LC_ALL: "C" } });
        expect([0, 1]).toContain(grep.status);
        const read = pattern(source);
        expect(texts.filter((text) => matches(read, text as Bytes))).toEqual(
          grep.stdout.toString("latin1").split("\n").slice(0, -1),
        );
      },
    ),
    { seed: 1, numRuns: 200 },
  );
});
