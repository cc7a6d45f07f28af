import { expect, test } from "vitest";
import { fits, stepsOf } from "./transcript.ts";

const block = (...lines: string[]) => ["```console", ...lines, "```"].join("\n");

test("a block is read as commands and their output", () => {
  const page = `\`\`\`sh\nroot# no\n\`\`\`\n${block("root# cat <<'E'", "ann$ text", "E", "ann$ echo \\", "  a", "a")}`;
  expect(stepsOf(page)).toEqual([
    { line: 5, user: "root", command: "cat <<'E'\nann$ text\nE", output: [] },
    { line: 8, user: "ann", command: "echo \\\n  a", output: ["a"] },
  ]);
});

test("a prompt may name a host", () => {
  expect(stepsOf(block("root@db# id", "ann@www1$ id", "ann@example.org# mail"))).toEqual([
    { line: 2, user: "root", host: "db", command: "id", output: [] },
    { line: 3, user: "ann", host: "www1", command: "id", output: ["ann@example.org# mail"] },
  ]);
});

test("a block that could not be run is an error", () => {
  expect(() => stepsOf(block("$ id"))).toThrow("line 2: a console block starts with a prompt");
  expect(() => stepsOf(block("ann$ cat <<E"))).toThrow("does not end");
});

test.each([
  [[], "", true],
  [[], "a\r\n", false],
  [["a:", "b"], "a: \r\nb\r\n", true],
  [["a"], "a\nb", false],
  [["a.c"], "abc", false],
  [["a ... d"], "a b\nc d", true],
  [["a", "...", "d"], "a\nd", true],
  [["...", "d"], "a\nb", false],
])("%j against %j: %s", (shown, printed, expected) => {
  expect(fits(shown, printed)).toBe(expected);
});
