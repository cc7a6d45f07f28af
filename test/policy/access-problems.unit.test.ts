import { expect, test } from "vitest";
import { describeProblem } from "../../policy/text/problem.ts";
import { policyOf } from "./access-sample.ts";

function outcome(...files: readonly string[]): { working: string[]; said: string } {
  const { rules, problems } = policyOf(...files);
  return { working: [...rules.keys()], said: problems.map(describeProblem).join("\n") };
}

test.each([
  ["x /p; grups=a", "2:7: error: unknown option grups; did you mean groups?"],
  ["x /é\u00a0'é'; $A='é' gid=é,-1", "2:24: error: -1 is not an id"],
  ["x /p $1; $1=a,'b'\\+", "2:18: error: \\+ is not part"],
  ["x /p; PATH=/bin", "did you mean $PATH?"],
  ["x /p; users=ann, bob", "no blank or line break inside a value"],
  ["x /p; uid = web", "uid has no value"],
  ["x /p; uid=4294967295", "not an id"],
  ["x /p; uid=0x0", "not an id"],
  ["x /p; uid='#0'", "not an id"],
  ["x /p; uid=#0", "could be a comment"],
  ["x /p; users=ann#,bob", "could be a comment"],
  ["x /p; uid=a,b", "one user"],
  ["x /p; gid=,", "names no group"],
  ["x /p; umask=1000", "not a umask"],
  ["x /p; umask=8", "not a umask"],
  ["x /p; dir=srv", "not an absolute path"],
  ["x /p; chroot=srv", "not an absolute path"],
  ["x /p; dotdot=yes", "allow or deny"],
  ["x /p; users=.*,!!eve", "cannot start with !"],
  ['x /p; users=".*, !eve"', "start or end with a blank"],
  ['x /p; users=".*,!eve ,!mal"', "start or end with a blank"],
  ['x /p; users=ann groups="ops, !guests"', "start or end with a blank"],
  ["x /p; users=.*,!%guests", "groups=!NAME"],
  ["x /p; groups=a\\1", "no earlier argument"],
  ["x /p; users=a users=b", "given twice"],
  ["x /p; $A $A=1", "given twice"],
  ["x /p; $OP_UID=0", "always names the caller"],
  ["x /p; $A,$B", "not a variable"],
  ["x /p; users=a,b;uid=web", "; stands among the options"],
  ["x /p; $A=1;uid=web", "; stands among the options"],
  ["x /p; users=a,uid=web", "looks like an option"],
  ["x /p $1; $1=", "no pattern"],
  ["x /p $1; $2=a", "has no $2"],
  ["x /p $1; $*=a", "has no $*"],
  ["x /p $1; $01=a", "not an argument"],
  ["x /p $1000;", "highest argument"],
  ["x /p a$*;", "word of its own"],
  ["x /p $2; $2=\\1", "no earlier argument has a group"],
  ["x /p $3; $1=\\(a\\)\\(b\\) $2=\\(c\\) $3=\\2", "$2 has no group 2"],
  ["x p; users=a", "not an absolute path"],
  ["x $1;", "not an absolute path"],
  ["x ;", "no command"],
  ["x: /p;", "not a mnemonic"],
  ["x /p users=a", "2:5: error: the command has no ;"],
  ['x /p; dir="/srv\n  "', "2:11: error: this quote is never closed"],
  ["x /p; $A=1\\\n  $B", "backslash"],
  ["x /p '\0';", "NUL"],
  ["x /p $1; $\u200b1=a", "U+200B"],
  ["x /p; # note\u2028 uid=web", "U+2028"],
  ["x /p;\nuid=web", "3:1: error: an option cannot start a line, so x is off"],
  ["x /p;\nuid = web", "so x is off"],
  ["x /p; users=ann,\nbob uid=web", "so x is off"],
  ["x /p;\n  y /q; users=eve", "a new entry starts in the first column"],
  ["x /p; ann", "an option looks like users=ann"],
  ["x /p; users=ann bob", "join it with a comma"],
  ["x /p; users:ann", "write users= in place of users:"],
  ["x /p; runas=bob", "uid= names the user"],
  ["x /p; NOPASSWD:", "leave it out"],
  ["x /p;\n/q; users=ann", "an entry starts with its name"],
  ...["/q", '"/my tools/q"', "'/q' a", "MAGIC_SHELL", 'EDIT "/etc/a b"', "$1"].map((command) => [
    `x /p;\n#y ${command};\n  users=.*`,
    "follows the commented-out y",
  ]),
  ["x /p;\n#y:z+ /q;\n  users=.*", "follows the commented-out y:z+"],
  ["x /p;\n#y\u2003/q;\n  users=.*", "follows the commented-out y"],
  ["x /p;\n#y /q a\n#\tb;\n  users=.*", "follows the commented-out y"],
  ...[
    "# y\n#   /q;",
    '#y "ANY";',
    '#y "EDIT" /q;',
    "#y EDIT \\\n#   /q;",
    "#y \\\n#  EDIT\n#  /q; password",
    "# y /q a\n#\tb;",
    "# y /q a\n# b; uid=bin",
    "#y /q a\n  #b; # why",
    "#y /q a\n#\n\n#  b;",
    "#y /q\n#  x /b;",
    "#y /q;\n#x /old;",
    "#~ y /q;",
    "#~ y /q a\n#~   b;",
    "#x /old;\n#y /q;",
    "#y # why\n#  /q;",
    "#y\n#  # why\n#  /q;",
    "#y ANY # why\n#  ;",
    "# retired\n#y\n#  /q;",
  ].map((comment) => [`x /p;\n${comment}\n  users=.*`, "follows the commented-out y"]),
])("%j is off, and its neighbours work", (entry, said) => {
  expect(outcome(`before /p;\n${entry}\nafter /p;`)).toEqual({
    working: ["before", "after"],
    said: expect.stringContaining(said),
  });
});

test.each([
  "DEFAULT udi=web\nx /p;",
  "DEFAULT\nuid=web\nx /p;",
  "DEFAULT users=ann,\nbob uid=web\nx /p;",
  "DEFAULT\nDEFAULT uid=web\nx /p;",
  "x /p;\nDEFAULT uid=web\ny /p;",
  "x /p;\n DEFAULT uid=web\ny /p;",
  " DEFAULT uid=web\nx /p;",
  "\u200bDEFAULT uid=web\nx /p;",
  "Defaults; uid=web\nx /p;",
  "DEAFULT uid=web\nx /p;",
  "uid=web\nx /p;",
  "# note\u2028DEFAULT uid=web\nx /p;",
])("%j switches off its own file only", (file) => {
  expect(outcome(file, "other /p;")).toEqual({ working: ["other"], said: expect.stringContaining("this file is off") });
});

test("DEFAULT covers its own file only", () => {
  expect([...policyOf("DEFAULT dir=/srv\nx /p;", "y /p;").rules.values()].map(({ dir }) => dir)).toEqual([
    "/srv",
    undefined,
  ]);
});

test.each([
  [["x /p;\ny /p;\nx /q;"]],
  [["x /p;\ny /p;", "x /q;"]],
  [["x broken", "x /q;\ny /p;"]],
  [["DEFAULT broken\nx /p;", "x /q;\ny /p;"]],
])("a repeated mnemonic is off everywhere: %j", (files) => {
  expect(outcome(...files)).toEqual({ working: ["y"], said: expect.stringContaining("x is also defined at a:") });
});

test("every problem is reported, in order", () => {
  const { problems } = policyOf("x p; umask=9 $1=a\n  grups=a\nx /p; dir=d");
  expect(problems.map(({ at }) => `${at?.line}:${at?.column}`)).toEqual(["1:3", "1:12", "1:14", "2:3", "3:1", "3:11"]);
});

test("an option before the ; draws a warning", () => {
  expect(outcome("x /p uid=web; users=a")).toEqual({ working: ["x"], said: expect.stringContaining("1:6: warning") });
});

test.each(["#x /old;", "#x /old\n#  a; users=bob\n# x /older;"])("the old copy %j of an entry does no harm", (copy) => {
  expect(outcome(`x /p;\n${copy}\n  users=ann`)).toEqual({ working: ["x"], said: "" });
});

test("a NUL in a comment does no harm", () => {
  expect(outcome("x /p; # \0")).toEqual({ working: ["x"], said: "" });
});

test.each([
  "# ask DBA first; they know",
  "# not ANY user; just ann",
  "# see /srv/notes\n#   (or ask; we know)",
  "# owner\n# ann;",
  "# - /srv/notes; ask",
  "# note: /srv/notes; ask",
])("the comment %j inside an entry is prose", (comment) => {
  expect(outcome(`x /p;\n${comment}\n  users=ann`).working).toEqual(["x"]);
});
