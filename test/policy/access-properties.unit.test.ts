import fc from "fast-check";
import { expect, test } from "vitest";
import { commandLine } from "../../policy/op/arguments.ts";
import { bytesOf } from "../../policy/text/bytes.ts";
import { describeProblem } from "../../policy/text/problem.ts";
import { policyOf, ruleOf, words } from "./access-sample.ts";

const RUNS = { seed: 1, numRuns: 300 };

// A backslash cannot come last inside quotes, where it would escape the closing one.
const text = fc
  .string({ unit: fc.constantFrom(..."ab1 \t\"'\\$*;#,=[é"), maxLength: 8 })
  .filter((value) => !value.endsWith("\\"));
const gap = fc.constantFrom(" ", "\t ", "\n ", " # it's é;\n\t", " \\\n  ", "\n\n# note\n ");

const sample = fc
  .record({ argv: fc.array(text, { maxLength: 4 }), value: text, allowed: text, umask: fc.nat(0o777), gap })
  .map((model) => {
    const quote = (value: string): string => `"${value.replace(/["']/g, "\\$&")}"`;
    const fields = [
      "x /p",
      ...model.argv.map((word) => quote(word.replace(/[$]/g, "\\$&"))),
      "$1;",
      `$V=${quote(model.value)}`,
      `$1=${quote(model.allowed.replace(/[\\$*[]/g, "\\$&"))}`,
      `umask=${model.umask.toString(8)}`,
    ];
    return { ...model, file: `DEFAULT users=ann\n${fields.join(model.gap)}\n` };
  });

test("an entry reads back as it was written", () => {
  fc.assert(
    fc.property(sample, ({ file, argv, value, allowed, umask }) => {
      const rule = structuredClone(ruleOf(file));
      expect(commandLine(rule, words(allowed))).toEqual({ kind: "accepted", argv: words("/p", ...argv, allowed) });
      expect(commandLine(rule, words(`${allowed}a`)).kind).toBe("refused");
      expect(rule.environment.get(bytesOf("V"))).toEqual({ kind: "set", value: bytesOf(value) });
      expect(rule.umask).toEqual({ kind: "mask", mask: umask });
    }),
    RUNS,
  );
});

test("a file means the same however it was saved", () => {
  fc.assert(
    fc.property(sample, ({ file }) => {
      const ascii = file.replaceAll("é", "e");
      expect(ruleOf(Buffer.from(`# é\n${ascii.replaceAll(" ", "\xa0")}`, "latin1"))).toEqual(ruleOf(`#\n${ascii}`));
      for (const saved of [
        file.trimEnd(),
        `\ufeff${file.replaceAll("\n", "\r\n")}\x1a`,
        file.replaceAll(" ", "\u00a0"),
        Buffer.from(`\ufeff${file}`, "utf16le"),
        Buffer.from(file, "utf16le").swap16(),
      ]) {
        expect(ruleOf(saved)).toEqual(ruleOf(file));
      }
    }),
    RUNS,
  );
});

test("nothing makes the parser throw or print a control character, and no rule is lost in silence", () => {
  const fragment = fc.constantFrom(
    ..." \n;#,=\"'\\[]*.^$/a1\0\x1b\xa0\xff",
    ..."$1 $2 $* $1= $*= users= gid= DEFAULT \\( \\) \\{ \\} \\1 [: \xe2\x80\x8b".split(" "),
  );
  const start = fc.constantFrom("x /p ", "x /p $1 $*; ", "x /p $1; $1=", "DEFAULT ", "", "\xff\xfe", "\0\0\xfe\xff");
  fc.assert(
    fc.property(start, fc.string({ unit: fragment, maxLength: 12 }), (head, tail) => {
      const { rules, problems } = policyOf(Buffer.from(head + tail, "latin1"));
      for (const problem of problems) expect(describeProblem(problem)).not.toMatch(/\p{C}/u);
      for (const rule of rules.values()) commandLine(rule, words("a"));
      if (head.startsWith("x") && !rules.has(bytesOf("x"))) expect(problems).not.toEqual([]);
    }),
    { ...RUNS, numRuns: 5000 },
  );
});
