import { expect, test } from "vitest";
import { lint } from "../../daemon/admin/review/lint/lint.ts";
import { parseAccessFile } from "../../policy/op/access/parse.ts";
import { commandLine } from "../../policy/op/arguments.ts";
import { parseConfFiles } from "../../policy/op/conf/parse.ts";
import { readWishes } from "../../policy/op/wishes.ts";
import { bytesOf } from "../../policy/text/bytes.ts";

const parse = (text: string) => parseAccessFile("op.access", Buffer.from(text));
const words = (line: string) => line.split(" ").map(bytesOf);

function ruleOf(text: string) {
  const { rules, problems } = parse(text);
  const [rule] = rules;
  if (!rule || problems.length > 0) throw new Error(JSON.stringify(problems));
  return rule;
}

test.each([
  ["x ANY $*;", "not these words"],
  ["x ANY; $1=a", "has no $1"],
  ["x ANY; chroot=/srv", "chroot= does not go with ANY"],
  ["DEFAULT fowners=root:root\nx ANY;", "fowners= does not go with ANY"],
  ["x EDIT /etc/a; fperms=644", "fperms= does not go with EDIT"],
  ["x EDIT;", "names no file"],
  ["x EDIT etc/a;", "not an absolute path"],
  ["x /p; as=!%db.*", "plain name"],
  ["x /p; asgroups=.*,!ad.*", "plain name"],
  ["x /p; as=.*,%!dba", "comes first"],
  ["x /p; as=.*,!%", "names no group"],
  ["x /p; $LC_*=C", "cannot set"],
  ["x /p;\n# y ANY;\n  users=bob", "commented-out y"],
])("%j is off", (text, message) => {
  const { rules, problems } = parse(text);
  expect([rules, problems[0]?.message]).toEqual([[], expect.stringContaining(message)]);
});

test.each(["as=bob", "asgroups=lab", "setenv", "$LC_*", "environment=sudo"])("op.conf has no %s", (option) => {
  const { rules, problems } = parseConfFiles([{ path: "op.conf", content: Buffer.from(`x /p; ${option}\n`) }]);
  expect([rules, problems[0]?.message]).toEqual([[], expect.stringContaining("op.access only")]);
});

test("the new keywords are ordinary words in a command", () => {
  expect(ruleOf("x /p as=a asgroups=b setenv ANY EDIT;").command).toHaveLength(6);
});

test("DEFAULT's bans and prefixes stay, and its uid= does not widen an entry's as=", () => {
  const rule = ruleOf("DEFAULT uid=www as=.*,!root $LC_*\nx /p; as=ann,!bob $PG*");
  expect(rule.bannedTargets.users.map(({ pattern }) => pattern.source)).toEqual(["root", "bob"]);
  expect(rule).toMatchObject({ prefixes: ["LC_", "PG"], checksUsualTarget: true });
  expect(ruleOf("DEFAULT as=ann\nx /p; uid=www").checksUsualTarget).toBe(false);
  expect(ruleOf("DEFAULT as=ann\nx /p; as=")).toMatchObject({ targets: undefined, checksUsualTarget: false });
});

test("EDIT gives absolute paths, with no .. from the arguments", () => {
  const rule = ruleOf("x EDIT /etc/site/$1 $*;");
  expect(commandLine(rule, words("a /etc/b"))).toEqual({ kind: "accepted", argv: ["EDIT", "/etc/site/a", "/etc/b"] });
  for (const line of ["../shadow", "a b", "a /etc/../b"]) expect(commandLine(rule, words(line)).kind).toBe("refused");
});

test.each([
  ["x ANY; setenv", ["any-command"]],
  ["x ANY; nowarn=any-command", []],
  ["x /usr/bin/id; setenv", ["setenv"]],
  ["x /usr/bin/id; $LD_* $PY* $L*", ["environment", "environment", "environment"]],
  ["x /usr/bin/id; $LC_* $PG*", []],
  ["x /usr/bin/id; as=j.doe", ["dot-in-name"]],
  ["x EDIT /etc/site/$1; $1=[a-z]*", []],
])("%j draws the warnings %j", (text, codes) => {
  expect(lint([ruleOf(text)], () => ({ links: [] })).map(({ code }) => code)).toEqual(codes);
});

test.each(["-u", "--user=", "-u a -u b x", "--set A x", "--set =1 x", "--preserve-env=A=1 x", "--login -E x"])(
  "op %s is wrong usage",
  (line) => expect(readWishes(words(line))).toMatchObject({ kind: "refused", status: 2 }),
);
