import { describe, expect, test } from "vitest";
import { writePolicy } from "../host/files.ts";
import { refused, succeeds } from "../host/outcomes.ts";
import { useHost } from "../host/use-host.ts";

useHost();

/** Installs `say`, which prints each argument that it gets in brackets. */
const entry = (args: string, options = "") => writePolicy(`say /usr/bin/printf [%s] ${args}; users=bob ${options}\n`);
const say = (...args: string[]) => succeeds("bob", ["op", "say", ...args]);
const cannotSay = (...args: string[]) => refused("bob", ["op", "say", ...args]);
/** For bytes that are not UTF-8, which Node cannot put in an argument. */
const sayBytes = (octal: string) => ["sh", "-c", `exec op say "$(printf '${octal}')"`];

describe("substitution", () => {
  test("$n may be reordered, repeated and part of a word", async () => {
    entry("$2 unit$1 $1:$2");
    expect(await say("3", "x")).toBe("[x][unit3][3:x]");
  });

  test("$10 is the tenth argument", async () => {
    entry("$10 $1 $2 $3 $4 $5 $6 $7 $8 $9", "$10=j");
    expect(await say(..."abcdefghij")).toBe("[j][a][b][c][d][e][f][g][h][i]");
    await cannotSay(..."abcdefghik");
  });

  test("the count is exactly the highest $n", async () => {
    entry("$1 $2");
    await cannotSay("a");
    expect(await say("a", "")).toBe("[a][]");
    await cannotSay("a", "b", "c");
    entry("fixed");
    await cannotSay("a");
  });

  test("$* takes what follows the highest $n, which may be nothing", async () => {
    entry("$1 $* end");
    await cannotSay();
    expect(await say("a")).toBe("[a][end]");
    expect(await say("a", "b", "c")).toBe("[a][b][c][end]");
  });

  test("everything after the mnemonic is an argument", async () => {
    entry("$*");
    expect(await say("-l", "--help", "--", "-V", "--json")).toBe("[-l][--help][--][-V][--json]");
  });

  test("rule 4: arguments are substituted once, and never joined or split", async () => {
    entry("$1-$2 $*");
    const rest = ["", " two  words ", "ends\\", "$1", "$(id)", "*", "'\"", "a\nb", "$&"];
    expect(await say("$2", "$*", ...rest)).toBe(["$2-$*", ...rest].map((arg) => `[${arg}]`).join(""));
  });

  test("rule 4: every byte but NUL arrives unchanged", async () => {
    entry("$1");
    const bytes = Array.from({ length: 255 }, (_, index) => index + 1);
    const printed = await succeeds("bob", sayBytes(bytes.map((byte) => `\\${byte.toString(8)}`).join("")), {
      encoding: "latin1",
    });
    expect(printed).toBe(`[${String.fromCharCode(...bytes)}]`);
  });

  test("20,000 file names get through, each one checked", async () => {
    entry("$*", "$*=/srv/data/[a-z0-9-]*");
    const names = Array.from({ length: 20_000 }, (_, index) => `/srv/data/measurement-${index}`);
    expect((await say(...names)) === `[${names.join("][")}]`).toBe(true);
    await cannotSay(...names, "/etc/shadow");
  });

  test("the longest argument that the kernel passes gets through", async () => {
    entry("$1");
    expect(await say("x".repeat(128 * 1024 - 1))).toHaveLength(128 * 1024 + 1);
  });
});

describe("patterns", () => {
  test.each([
    ["up,unit[01]", ["up", "unit1"], ["", "unit2", "xup", "upx", "up\n", "up\nup", "UP"]],
    ["+[1-9][0-9]*", ["+5", "+30"], ["5", "+0"]],
    ["a+b?(c|d)", ["a+b?(c|d)"], ["aabc", "ad"]],
    [String.raw`\(ab\)*c`, ["c", "ababc"], ["(ab)c", "abbc"]],
    [String.raw`[[:digit:]]\{2\}\.`, ["42."], ["4.", "42x"]],
  ])("%s is a basic regular expression over the whole argument", async (pattern, good, bad) => {
    entry("$1", `$1=${pattern}`);
    for (const arg of good) await say(arg);
    for (const arg of bad) await cannotSay(arg);
  });

  test("a dot is one byte", async () => {
    entry("$1", "$1=caf.");
    await succeeds("bob", sayBytes("caf\\351"));
    await cannotSay("café");
  });

  test("a pattern that would make a backtracking matcher hang is answered", async () => {
    entry("$1", String.raw`$1=\(a*\)*\(a*\)*b`);
    await cannotSay("a".repeat(50_000));
    await say("aab");
  });

  test("a back-reference is the literal text captured in an earlier argument", async () => {
    entry("$1 $2", String.raw`$1=\([a-z]*\):\(.*\) $2=/net/\1\2`);
    await say("files:/a.*", "/net/files/a.*");
    await cannotSay("files:/a.*", "/net/files/abc");
    await cannotSay("files:/a", "/net/other/a");
  });

  test("a back-reference looks to the nearest earlier pattern that has groups", async () => {
    entry("$1 $2 $3 $4", String.raw`$1=\(.*\) $2=\(.*\) $3=.* $4=\1`);
    await say("far", "near", "plain", "near");
    await cannotSay("far", "near", "plain", "far");
  });

  test("a path pattern refuses a .. component", async () => {
    entry("$1 $*", "$1=/srv/.* $*=/srv/.*");
    await say("/srv/..a/b../...");
    await cannotSay("/srv/../etc/shadow");
    await cannotSay("/srv/a/..");
    await cannotSay("/srv/a", "/srv/../etc");
  });

  test("dotdot=allow, or a pattern that is no path, lets .. through", async () => {
    entry("$1", "$1=/srv/.* dotdot=allow");
    expect(await say("/srv/../etc")).toBe("[/srv/../etc]");
    entry("$1", "$1=.*");
    expect(await say("/srv/../etc")).toBe("[/srv/../etc]");
  });

  test("a refusal names the wrong argument and what is allowed there", async () => {
    entry("$1 $2", "$1=load,eject $2=left,right");
    const message = await cannotSay("load", "middle");
    for (const word of ["middle", "left", "right"]) expect(message).toContain(word);
  });
});
