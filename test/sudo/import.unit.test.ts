import { expect, test } from "vitest";
import { convert } from "../../daemon/admin/sudoers/convert.ts";
import { statementsOf } from "../../daemon/admin/sudoers/read/includes.ts";
import { commandIndex } from "../../daemon/admin/sudoers/weigh/command-index.ts";
import { commandsMeet, partsOf } from "../../daemon/admin/sudoers/weigh/commands.ts";
import { parseAccessFile } from "../../policy/op/access/parse.ts";
import { commandLine } from "../../policy/op/arguments.ts";
import { combine } from "../../policy/op/policy.ts";
import { PAPER_HOST } from "./paper-host.ts";

const converted = (text: string | Buffer) => convert(statementsOf("sudoers", Buffer.from(text)), PAPER_HOST);

/** Each on one line. */
function lines(text: string): string[] {
  const joined = converted(text).policy.replaceAll("\n    ", " ").replaceAll("  ", " ");
  return joined.split("\n").filter((line) => /^\w/.test(line));
}

function argvOf(text: string, ...args: string[]) {
  const [rule] = combine([parseAccessFile("policy", Buffer.from(converted(text).policy))]).rules.values();
  return commandLine(rule, args).argv;
}

test.each([
  ["ann, %#33, +ops, a.b ALL = NOPASSWD: /bin/id", "id /bin/id $*; users=ann,a\\.b groups=web netgroups=ops"],
  ['#1001 ALL = (postgres) /bin/id "" # why', "id /bin/id; users=bob uid=postgres password remember=15m"],
  [
    "ALL, !Bob ALL = (ALL, !#0 : adm) NOPASSWD: /bin/ls -l *",
    "ls /bin/ls -l $1 $*; users=.*,!bob as=.*,!root asgroups=adm",
  ],
  ["ann ALL = (:adm) NOPASSWD: /bin/id", "id /bin/id $*; users=ann as=!root asgroups=adm"],
  [
    "ann web1.example.org = () CWD=/srv TIMEOUT=1m30s NOPASSWD: /bin/id",
    "id /bin/id $*; users=ann uid= timeout=90s dir=/srv",
  ],
  ["ann 192.0.2.0/255.255.255.0 = NOPASSWD: /opt/t/", "opt-t /opt/t/$1 $*; users=ann $1=[^./][^/]*"],
  ["ann ALL = NOPASSWD: sudoedit /etc/a/*.conf", "ann-edit EDIT $1; users=ann $1=/etc/a/[^/]*\\.conf"],
  [
    "Defaults runas_default=postgres, timestamp_timeout=0\nann ALL = /bin/id",
    "id /bin/id $*; users=ann uid=postgres password",
  ],
  ["Defaults runas_default=bob\nann ALL = (ALL) NOPASSWD: /bin/id", "id /bin/id $*; users=ann as=.*,!root"],
  ["Defaults:ann runas_default=bob\nann, bob ALL = (root) NOPASSWD: /bin/id", "id /bin/id $*; users=bob"],
  ["Defaults runas_default=bob, runas_default=root\nann ALL = NOPASSWD: /bin/id", "id /bin/id $*; users=ann"],
  ["bob ALL = (ann : adm) NOPASSWD: /bin/id", "id /bin/id $*; users=bob uid=ann as=ann asgroups=adm"],
  ["Defaults rootpw\nann ALL = NOPASSWD: /bin/id", "id /bin/id $*; users=ann"],
  ["Defaults:bob noexec\n%web ALL = NOPASSWD: /bin/id", "id /bin/id $*; users=!bob groups=web"],
  ["ann ALL = (ALL) NOPASSWD: /bin/id, (root) !/usr/bin/id", "id /bin/id $*; users=ann as=.*,!root"],
  ["ann ALL = NOPASSWD: /bin/x a*, !/bin/x b*", "x /bin/x $1; users=ann $1=/\\{0\\}a.*"],
  [
    "Cmnd_Alias WEB = /bin/s up a, /usr/bin/s up a, /bin/s up b.c, /bin/s down a, /bin/s down b.c\nann ALL = NOPASSWD: WEB",
    "web /bin/s $1 $2; users=ann $1=up,down $2=a,b\\.c",
  ],
])("translates %j", (text, entry) => {
  expect(lines(text).slice(1)).toEqual([entry]);
});

test("commands that differ in two words do not merge into more than was listed", () => {
  expect(lines("ann ALL = NOPASSWD: /bin/s up a, /bin/s down b").slice(1)).toEqual([
    "s-up /bin/s up a; users=ann",
    "s-down /bin/s down b; users=ann",
  ]);
});

test("a later rule with a password takes its users out of an earlier grant", () => {
  expect(lines("bob ALL = NOPASSWD: /bin/id\n%sudo ALL = (ALL) ALL").slice(1)).toEqual([
    "id /bin/id $*; users=bob groups=!sudo",
    "sudo-all ANY; groups=sudo as=.* setenv password remember=15m",
    "sudo-edit EDIT $1 $*; groups=sudo as=.* password remember=15m",
  ]);
});

test("the environment follows the Defaults, and a checked variable is never passed unchecked", () => {
  const defaults =
    'Defaults env_keep += "A PG* LANG PATH B", env_keep -= B, env_check -= TERM, secure_path=/bin, umask=077';
  expect(lines(`${defaults}\nann ALL = /bin/id`)[0]).toBe(
    "DEFAULT environment=sudo session umask=077 $PATH=/bin $A $PG* $TERM=unknown",
  );
});

test.each([
  ["ann ALL = ALL, !/bin/su", "sudoers:1 refuses it"],
  ["ann ALL = /bin/x a *\n+ops ALL = !/bin/x * b", "sudoers:2 refuses it"],
  ["ann ALL = /bin/id\n%nosuch ALL = !/bin/id", "sudoers:2 refuses it"],
  ["ann ALL = /bin/passwd [A-Za-z]*, !/bin/passwd root", "refuses it with !/bin/passwd root"],
  ["Defaults runas_default=bob\nbob ALL = (root) /bin/id", "sudoers:1 has runas_default"],
  ["ann ALL = NOEXEC: /bin/vi, /bin/less", "noexec"],
  ["ann ALL = ALL\nDefaults!/bin/less noexec", "noexec"],
  ["Defaults targetpw\nann ALL = /bin/id", "targetpw"],
  ["Defaults@web1 requiretty\nann ALL = /bin/id", "requiretty"],
  ["Defaults something_new\nann ALL = /bin/id", "something_new"],
  ["ann ALL = LOG_OUTPUT: /bin/id", "log_output"],
  [`ann ALL = sha224:${"0".repeat(56)} /bin/id`, "digest"],
  ["ann ALL = NOTAFTER=20300101000000Z /bin/id", "NOTAFTER"],
  ["ann ALL = /bin/id ^a,b$", "regular expressions"],
  ["ann ALL, !+lab = /bin/id", "hosts"],
  ["ALL, !+guests ALL = /bin/id", "+guests cannot be banned"],
  ["ann ALL = CHROOT=/jail ALL", "chroot="],
])("leaves out %j", (text, reason) => {
  const { policy, report } = converted(text);
  expect(lines(text)).toEqual([]);
  expect(report.filter((line) => /^sudoers:\d: left out: /.test(line)).join()).toContain(reason);
  expect(policy).toContain("left out:");
});

test("a rule for other hosts gives nothing", () => {
  expect(lines("ann db*, 10.0.0.0/8, web1.example.com = ALL\nbob ALL, !web1 = ALL")).toEqual([]);
});

test("a call that a later () ran as the caller does not become root's", () => {
  expect(
    lines("ann ALL = (ALL) NOPASSWD: /bin/id, () /bin/id")
      .slice(1)
      .map((line) => line.split("; ")[1]),
  ).toEqual(["users=ann as=.*,!root", "users=ann uid="]);
});

test.each([
  ["bob ALL = () /bin/id", "sudoers:1: narrowed: /bin/id: callers must give opd-sudo their own name with -u"],
  ["bob ALL = (:adm) /bin/id", "sudoers:1: narrowed: /bin/id: -g takes only the listed groups"],
  ["Defaults runas_default=bob", "sudoers:1: narrowed: runas_default: callers must give opd-sudo that user with -u"],
  ["bob db1 = ALL", "other hosts, and this is web1.example.org"],
  ["Defaults !fqdn\nbob db1 = ALL", "other hosts, and this is web1\n"],
])("the report on %j says what changes", (text, said) => {
  expect(converted(text).report.join("\n")).toContain(said);
});

test("commands that fare alike share a line of the report", () => {
  const text = "%web ALL = NOPASSWD: /bin/a, /bin/b, /bin/c, /bin/d x*\n%adm ALL = ALL\n%sudo ALL = ALL";
  expect(converted(text).report.slice(0, -1)).toEqual([
    "sudoers:1: narrowed: all 4 commands: anyone in %adm gets it only with a password, because of sudoers:2; " +
      "anyone in %sudo gets it only with a password, because of sudoers:3",
    'sudoers:1: narrowed: /bin/d x*: a * covers one argument, and no ".."',
  ]);
});

test("the index finds every command that meets another, and passes over plain ones that differ", () => {
  const paths = ["/bin/a", "/usr/bin/a", "/bin/ab", "/bin/a*", "/*/a", "/bin/", "^/bin/.$"];
  const lists = [undefined, [], ["x"], ["x", "y"], ["x y"], ["xy"], ["x*"], ["?"], ["\\x"], ["^x$"]];
  const commands = [
    ...paths.flatMap((path) => lists.map((words) => ({ kind: "program", path, words }))),
    ...lists.map((words) => ({ kind: "edit", path: "sudoedit", words })),
    ...partsOf({ kind: "all", path: "ALL" }),
  ];
  const near = commandIndex(commands);
  for (const one of commands) {
    const meets = (at: number) => commandsMeet(one, commands[at], PAPER_HOST);
    expect(near(one).filter(meets)).toEqual([...commands.keys()].filter(meets));
  }
  const plain = ["s1", "s10", "s2"].map((word) => ({ kind: "program", path: "/bin/a", words: [word] }));
  expect(commandIndex(plain)(plain[0])).toEqual([0]);
});

test("text stays text", () => {
  const rule = String.raw`ann ALL = /bin/echo $1 $\* a;b c\,d "e' f\ g \#h uid=0 é`;
  expect(argvOf(rule)).toEqual(["/bin/echo", "$1", "$*", "a;b", "c,d", "\"e'", "f g", "#h", "uid=0", "\xc3\xa9"]);
});

test.each([
  ["/srv/*.log", "/srv/a/b.log", "/srv/../b.log"],
  ["*.log", "a/b.log", "../b.log"],
  ["a+(b|c){1}*", "a+(b|c){1}/d", "a+(b|c){1}/../d"],
  ["--in=logs/*", "--in=logs/a", "--in=logs/../a"],
])("the wildcard in %s takes no ..", (glob, plain, climbing) => {
  expect(argvOf(`ann ALL = /bin/cat ${glob}`, plain)).toEqual(["/bin/cat", plain]);
  expect(argvOf(`ann ALL = /bin/cat ${glob}`, climbing)).toBeUndefined();
});

test("a file as Windows saves it reads like a clean one", () => {
  const text = "# a comment \\\nann ALL = /bin/a, \\\n  /bin/b\n";
  const saved = `\ufeff${text.replaceAll("\n", "\r\n")}`;
  expect(lines(text)).toHaveLength(3);
  for (const encoding of ["utf8", "utf16le"]) expect(converted(Buffer.from(saved, encoding))).toEqual(converted(text));
});

test.each([
  ["\nann ALL = /bin/a, \\\n  ls", "sudoers:3:3: error: expected a command, but found ls"],
  ["ann ALL (root) ALL", "sudoers:1:9: error: expected = after the hosts"],
  ["ann ALL = (root ALL", "sudoers:1:17: error: expected )"],
  ["# old\rann ALL = ALL\n", "sudoers:1:6: error: a carriage return"],
  ["Cmnd_Alias A = B : B = A\nann ALL = A", "sudoers:2:1: error: an alias here contains itself"],
])("says where %j is malformed", (text, message) => {
  expect(() => converted(text)).toThrow(message);
});

test("of a rule that is repeated only the last counts, and rules that differ in anything are all kept", () => {
  const [grant, refusal] = ["ann ALL = NOPASSWD: /bin/id\n", "ann ALL = !/bin/id\n"];
  expect(lines(grant + refusal + grant)).toEqual(lines(grant));
  expect(lines(refusal + grant + refusal)).toEqual([]);
  expect(lines(`${grant}${refusal}bob ALL = !/bin/id\nann ALL = (bob) !/bin/id\n`)).toEqual([]);
});
