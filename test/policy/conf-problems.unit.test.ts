import fc from "fast-check";
import { expect, test } from "vitest";
import { confOf, said } from "./conf-sample.ts";

const working = (...files: readonly string[]): string => [...confOf(...files).rules.keys()].join(" ");

test.each([
  ["x /p; colour=red", "unknown option"],
  ["x /p; securid", "/etc/pam.d/op"],
  ["x /p; users=.*,!eve", "cannot start with !"],
  ["x /p; users=bob/20270230", "not a date"],
  ["x /p; users=bob/2027", "not a date"],
  ["x /p; users=bob/20200101,.*", "keep admitting"],
  ["x /p; users=(ann|bob)/20200101,bob@h", "keep admitting"],
  ["x /p; users=(a,b)", "never closed"],
  ["x /p; users=a;password", "a ; stands"],
  ["x /p; password=no", "not a setting"],
  ["x /p; password=yes", "not a setting"],
  ["JAIL=\nx /p; chroot=JAIL", "not a setting"],
  ["x /p; nolog=no", "takes no value"],
  ["x /p users=a", "no ;"],
  ["x /p $1; $1=.* $1=a", "two lists"],
  ["x /p $*; $1=a", "has no $1"],
  ["DEFAULT $1=a\nx /p $*;", "cannot restrict"],
  ["x /p $1 $2; $1=a $2=\\2", "refers to nothing"],
  ["x MAGIC_SHELL -r;", "not these words"],
  ["x /p;\nx p;", "absolute"],
  ["x /p;\nx\u200b /q;", "invisible"],
  ["x /p; users=a\npassword", "rest of an entry"],
  ["x /p $1; users=a\n$1=b", "rest of an entry"],
  ...["/q", "MAGIC_SHELL", "PROG", "BIN/q start", "P"].map((command) => [
    `x /p; users=a\n#y ${command};\n groups=b`,
    "commented-out",
  ]),
  ...["#DEFAULT", "# DEFAULT users=c", "#DEFAULT password", "#DEFAULT \\", "#DEFAULT # why", "#y PROG a\n#  b;"].map(
    (comment) => [`x /p; users=a\n${comment}\n groups=b`, "commented-out"],
  ),
  ...[
    "#y /q\n#  x /b;",
    "#DEFAULT\n#x /old;",
    "#y /q 'a\n#  # b';",
    "#_y /q;",
    "#.y /q;",
    "#\u00e9 /q;",
    "#y\u00e0 /q;",
  ].map((comment) => [`x /p; users=a\n${comment}\n groups=b`, "commented-out"]),
  ["O=users=a,b password\nx /p; O", "several options"],
  ['A="a"\nB=A\nx /p; users=B', "B is broken"],
  [
    `A=aaaaaaaa\n${[..."BCDEFGHIJK"].map((name, at) => `${name}=${`${"ABCDEFGHIJ"[at]}-`.repeat(9)}\n`).join("")}x /p K;`,
    "macros give over",
  ],
])("%j switches off that entry alone", (text, words) => {
  expect(said(confOf(text))).toContain(words);
  expect(working("before /p;", `${text}\nafter /p;`)).toBe("before after");
});

test.each([
  "DEFAULT pasword",
  "DEFAULT users=a\npassword",
  "DEFUALT password",
  "DEFAULT; password",
  " DEFAULT password",
  "x /p;\n DEFAULT password",
  "x /p 'a;\nDEFAULT password",
  "x /p 'a;\nDEFAULT password # the admins'",
  "# a\u2028DEFAULT password",
])("%j switches off every file", (text) => {
  expect(working("DEFAULT users=.*\nbefore /p;", text, "after /p;")).toBe("");
});

test.each([
  "x /p 'a; users=a\nold /p; users=a",
  "x /p 'a; users=a\nold /p 'b; users=eve",
  "x /p 'a;\nold /p b'; users=eve",
  "x /p; users=a help='a\n password # the admins'\nold /p;",
  "x /bin/sh -c '\nrm /tmp/a;\nold /p;",
  "x /bin/sh -c '\n a\ny /bin/sh -c '\n b\n';\nold /p;",
])("nothing after the stray quote of %j works, nor what it would have replaced", (text) => {
  expect(working("DEFAULT users=.*\nold /p;", `before /p;\n${text}`, "after /p;")).toBe("before after");
});

test("a macro behind a stray quote cannot be defined again", () => {
  expect(working("x /p ';\nA=ann", "A=eve\ny /p; users=A\nz /p;")).toBe("z");
});

test.each([
  ["x /p; nolog", "nolog leaves no record", "nolog"],
  ["DEFAULT nolog\nx /p;", "nolog leaves no record", "nolog"],
  ["x /p “a b”;", "curly", "curly-quotes"],
  ["A=a\\.b\nx /p;", "backslash", undefined],
  ["A=a # b\nx /p;", "part of this macro", undefined],
  ["x /p; users=a/20200101 netgroups=n", "may keep admitting", undefined],
])("%j works with a warning", (text, words, code) => {
  const { rules, problems } = confOf(text);
  expect(rules.size).toBe(1);
  expect(problems.map((problem) => [problem.message, problem.code])).toEqual([[expect.stringContaining(words), code]]);
  if (code) expect(said(confOf(`${text} nowarn=${code}`))).toBe("");
});

test("nothing makes the parser throw, print a control character, or drop a rule in silence", () => {
  const part = fc.constantFrom(
    ..."\n|\n|\nx /p |\ny /p;| |;|'|\"|\\|#|A|\nA=|DEFAULT|users=|user=|$1|$*|=|,|(|[|{|/|\0|\x1b|é".split("|"),
  );
  fc.assert(
    fc.property(fc.array(part, { maxLength: 20 }), (parts) => {
      const policy = confOf(`x /p;${parts.join("")}`);
      expect(said(policy).replaceAll("\n", "")).not.toMatch(/\p{Cc}/u);
      if (![...policy.rules.keys()].join().includes("x")) expect(said(policy)).toContain("error");
    }),
    { seed: 1, numRuns: 3000 },
  );
});
