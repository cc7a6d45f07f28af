import { describe, expect, test } from "vitest";
import { commandLine, usage } from "../../policy/op/arguments.ts";
import type { Bytes } from "../../policy/text/bytes.ts";
import { ruleOf, words } from "./access-sample.ts";

/** The argv, or the reason for the refusal. */
function run(entry: string, ...args: readonly string[]): readonly string[] | string {
  const line = commandLine(ruleOf(`x ${entry}`), words(...args));
  return line.kind === "accepted" ? line.argv : line.reason;
}

function accepts(entry: string, ...args: readonly string[]): boolean {
  return typeof run(entry, ...args) !== "string";
}

test("the number of arguments must fit", () => {
  expect(run("/p;", "a")).toBe("x takes no arguments, not 1; usage: op x");
  expect(run("/p $2;", "a")).toContain("takes 2 arguments, not 1");
  expect(run("/p $1 $*;")).toContain("takes at least 1 argument, not 0");
  expect(run("/p $2;", "a", "b")).toEqual(["/p", "b"]);
  expect(run("/p $* $1;", "a")).toEqual(["/p", "a"]);
});

test("arguments are substituted once and never split", () => {
  expect(run("/p $1:$2 $*;", "$2", "$&", "", "a b", "$*")).toEqual(["/p", "$2:$&", "", "a b", "$*"]);
  expect(run('/p $10 $1"0";', ..."abcdefghij")).toEqual(["/p", "j", "a0"]);
});

test("a refusal names the argument and what is allowed, safely and briefly", () => {
  expect(run("/p $*; $*=on,off", "on", "\x1b[2J")).toBe(
    'argument 2, "\\x1b[2J", is not allowed; it must match {on|off}',
  );
  expect(run("/p $1; $1=on", "z".repeat(100_000))).toMatch(/^argument 1, z{80}\.\.\. \(100000 bytes\), is not/);
  expect(run("/p $1;", "a\0b")).toContain("NUL");
});

test("half a million arguments pass", () => {
  const args = words("d").concat(Array<Bytes>(500_000).fill("d/f" as Bytes));
  const line = commandLine(ruleOf("x /p $1 $*; $1=\\(.*\\) $*=\\1/."), args);
  expect(line.kind === "accepted" && line.argv.length).toBe(500_002);
}, 30_000);

test("usage shows each argument", () => {
  expect(usage(ruleOf('x /p $1 $3 $*; $1=on,"" $3="a b",v[01] $*=/.*'))).toBe(
    'x {on|""} <any> {"a b"|v[01]} [{/.*} ...]',
  );
});

describe("back-references", () => {
  test("stand for literal text", () => {
    const entry = "/p $1 $2; $1=\\(.*\\)@\\(.*\\) $2=\\2-\\1[0-9]*";
    expect(accepts(entry, ".*@é", "é-.*7")).toBe(true);
    expect(run(entry, ".*@h", "h-abc")).toContain('where \\1 is ".*" and \\2 is h');
  });

  test("repeat as a whole", () => {
    expect(["abab", "abb"].map((text) => accepts("/p $2; $1=\\(.*\\) $2=\\1*", "ab", text))).toEqual([true, false]);
  });

  test("use the nearest earlier numbered argument with groups", () => {
    const entry = "/p $3 $*; $1=\\(.\\) $2=\\(.\\) $3=. $*=\\1,-\\(.\\)";
    expect(accepts(entry, "a", "b", "c", "b", "-z", "b")).toBe(true);
    expect(["a", "c", "z"].filter((text) => accepts(entry, "a", "b", "c", "-z", text))).toEqual([]);
  });

  test("match nothing when the group took no part", () => {
    const entry = "/p $3; $1=\\(.\\) $2=none,\\(b\\)* $3=x\\1";
    expect(accepts(entry, "a", "b", "xb")).toBe(true);
    for (const second of ["none", ""]) {
      expect(["x", "xa", "xb"].filter((text) => accepts(entry, "a", second, text))).toEqual([]);
    }
  });

  test("keep nothing from one call to the next", () => {
    const rule = ruleOf("x /p $2; $1=\\(.\\) $2=\\1.");
    expect(["a", "b"].map((first) => commandLine(rule, words(first, "ax")).kind)).toEqual(["accepted", "refused"]);
  });

  test("take at most 4096 bytes", () => {
    const entry = "/p $2; $1=\\(.*\\) $2=\\1.";
    expect(accepts(entry, "a".repeat(4096), "a".repeat(4097))).toBe(true);
    expect(run(entry, "a".repeat(4097), "a".repeat(4098))).toContain("over 4096 bytes");
  });
});

describe("a .. component", () => {
  test.each(["/.*", "^/.*", "\\(/.*\\)", "\\/.*", "[/].*", ".*,/srv", "\\(-f\\)*/.*"])(
    "is refused by %s",
    (patterns) => {
      const entry = `/p $*; $*=${patterns}`;
      expect(["/a/../b", "/a/..", "/a..b/...", "/a"].map((path) => accepts(entry, path))).toEqual([
        false,
        false,
        true,
        true,
      ]);
      expect(accepts(`${entry} dotdot=allow`, "/a/../b")).toBe(true);
    },
  );

  test("passes other patterns", () => {
    expect(accepts("/p $1 $2; $1=.*", "/a/../b", "..")).toBe(true);
  });

  test("is refused behind a back-reference to a path", () => {
    const entry = "/p $2; $1=\\(.*\\) $2=\\1/.*";
    expect([accepts(entry, "/a", "/a/../b"), accepts(entry, "a", "a/../b")]).toEqual([false, true]);
  });

  test("cannot be brought into the program's path", () => {
    expect(run("/opt/$1;", "../bin/sh")).toContain("program's path");
    expect(accepts("/opt/$1$2/sh;", ".", ".")).toBe(false);
    expect(accepts("/opt/..$1/sh;", "")).toBe(false);
    expect(accepts("/opt/../lib/$1;", "tool")).toBe(true);
    expect(accepts("/opt/$1; dotdot=allow", "../bin/sh")).toBe(true);
  });
});
