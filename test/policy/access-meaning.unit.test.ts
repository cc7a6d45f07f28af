import { expect, test } from "vitest";
import { commandLine } from "../../policy/op/arguments.ts";
import { ruleOf, words } from "./access-sample.ts";

test.each<[string, string[]]>([
  [`a" b "'c"' "" ';'`, ['a b c"', "", ";"]],
  [String.raw`%s\n \" "\'" \; a\;b`, ["%s\\n", '"', "'", ";", "a;b"]],
  [String.raw`"find . -exec ls {} \;"`, ["find . -exec ls {} \\;"]],
  [String.raw`$0 $$ $$1 $HOME $((1)) \$1 \$* $`, ["$0", "$$", "$$1", "$HOME", "$((1))", "$1", "$*", "$"]],
  ['a#b "#c" # comment;\n\n# more\n d', ["a#b", "#c", "d"]],
  ["a \\\n b \\ # comment\n c \\ d", ["a", "b", "c", "\\", "d"]],
  ['a\u00a0b\u2003"c\u00a0d" à', ["a", "b", "c d", "à"]],
  ["-o uid=5 'dir=x'", ["-o", "uid=5", "dir=x"]],
])("the command %j", (written, argv) => {
  expect(commandLine(ruleOf(`x /p ${written};# comment`), [])).toEqual({
    kind: "accepted",
    argv: words("/p", ...argv),
  });
});

test.each<[string, string[]]>([
  ["a,,b,", ["a", "b"]],
  ['"",a,""', ["", "a", ""]],
  ['"a,b",c', ["a,b", "c"]],
  [String.raw`[,;],[],],[[:alpha:],],a\{1,2\}`, ["[,;]", "[],]", "[[:alpha:],]", "a\\{1,2\\}"]],
  [String.raw`a\,b,c\\,\[,d`, ["a\\,b", "c\\\\", "\\[", "d"]],
  ["ro,'uid=.*','#'", ["ro", "uid=.*", "#"]],
])("the patterns %j", (written, sources) => {
  expect(ruleOf(`x /p $1; $1=${written}`).arguments[0]?.map(({ source }) => source)).toEqual(sources);
});

test("names split even inside quotes", () => {
  const rule = ruleOf('x /p; users="ann,b\\{1,2\\}" groups="domain users" gid="web,4294967294"');
  expect([...rule.users, ...rule.groups].map(({ pattern }) => pattern.source)).toEqual([
    "ann",
    "b\\{1,2\\}",
    "domain users",
  ]);
  expect(rule.gid).toMatchObject({ groups: [{ name: "web" }, { id: 4294967294 }] });
});

test("an entry that says nothing allows nobody and runs as root", () => {
  expect(ruleOf("a.b_c-1 /p;")).toMatchObject({
    mnemonic: "a.b_c-1",
    users: [],
    groups: [],
    uid: { kind: "id", id: 0 },
    gid: { kind: "targets" },
    umask: { mask: 0o022 },
    dir: undefined,
    allowConfined: false,
    allowDotDot: false,
  });
});

const DEFAULT = "DEFAULT users=ann uid=web gid=web dir=/srv chroot=/jail umask=077 confined=allow dotdot=allow\n";

test("an entry inherits DEFAULT", () => {
  expect(ruleOf(`${DEFAULT}x /p;`)).toMatchObject({
    users: [{ pattern: { source: "ann" } }],
    uid: { name: "web", place: { file: "a", line: 1, column: 23 } },
    dir: "/srv",
    chroot: "/jail",
    umask: { mask: 0o077 },
    allowConfined: true,
    allowDotDot: true,
  });
});

test("null settings override DEFAULT", () => {
  expect(ruleOf(`${DEFAULT}x /p; users= uid= gid= dir= chroot= umask= confined=deny dotdot=deny`)).toMatchObject({
    users: [],
    uid: { kind: "callers" },
    gid: { kind: "callers" },
    umask: { kind: "callers" },
    dir: undefined,
    chroot: undefined,
    allowConfined: false,
    allowDotDot: false,
  });
});

test("the environment is merged variable by variable", () => {
  expect(Object.fromEntries(ruleOf("DEFAULT $A $B=1 $C=1\nx /p; $B $C= $D=a,b#c=$1").environment)).toEqual({
    A: { kind: "inherit" },
    B: { kind: "inherit" },
    C: { kind: "set", value: "" },
    D: { kind: "set", value: "a,b#c=$1" },
  });
});

test("DEFAULT's patterns apply where they fit", () => {
  expect(ruleOf("DEFAULT $1=a $2=b $3=c $*=d\nx /p $2; $2=e")).toMatchObject({
    arguments: [[{ source: "a" }], [{ source: "e" }]],
    rest: undefined,
  });
});

test.each(["DEFAULT; dir=/srv", "DEFAULT ; dir=/srv ;", "DEFAULT dir=/srv;", "DEFAULT\n$1=[^;]* dir=/srv"])(
  "%j",
  (line) => {
    expect(ruleOf(`${line}\nx /p;`).dir).toBe("/srv");
  },
);

test("an old version of an entry's first line may stay as a comment", () => {
  expect(ruleOf("x /new;\n#x /old;\n  dir=/srv").dir).toBe("/srv");
});
