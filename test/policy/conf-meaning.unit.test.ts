import { expect, test } from "vitest";
import { parseAccessFile } from "../../policy/op/access/parse.ts";
import { covers } from "../../policy/op/admission.ts";
import { commandLine } from "../../policy/op/arguments.ts";
import { parseConfFiles } from "../../policy/op/conf/parse.ts";
import { combine } from "../../policy/op/policy.ts";
import type { Bytes } from "../../policy/text/bytes.ts";
import { argvOf, confOf, ruleX, said } from "./conf-sample.ts";

test.each<[string, string[], string[] | undefined]>([
  ["x /p a;", ["dropped"], ["/p", "a"]],
  ["x /p $1;", ["a", "b"], undefined],
  ["x /p '\n  a \\'$1\\';\n\n# b\nfi\n';", ["1"], ["/p", "\n  a '1';\n\n# b\nfi\n"]],
  ['x /p a#b "" $HOME \\$1 # c\n ;', [], ["/p", "a#b", "", "$HOME", "\\$1"]],
  ["x /p $1 '<$*>' $*;", ["$2", "b", "c"], ["/p", "$2", "<b c>", "b", "c"]],
  ["x /p -$*; $*=a|b", ["a", "c"], undefined],
  ["x MAGIC_SHELL;", [], ["/bin/zsh"]],
  ["x MAGIC_SHELL $*;", ["id", "-u"], ["/bin/zsh", "-c", "id -u"]],
  ["x MAGIC_SHELL; $*=id", ["rm"], undefined],
  ["x /p $1; $1=a|b", ["ab"], undefined],
  ['x /p $1; $1="a,b"', ["b"], ["/p", "b"]],
  ["x /p $*; $*=a\\,b,c{1,2},d{2\\,},[,]", ["a,b", "cc", "ddd", ","], ["/p", "a,b", "cc", "ddd", ","]],
  ["x /p $1; $1=[a\\,]", ["\\"], undefined],
  ["x /p $1 $2; $1=(.+)-(.) $2=\\3\\2\\1", ["a.-b", "ba.a.-b"], ["/p", "a.-b", "ba.a.-b"]],
  ["x /p $1 $2; $1=(.+)-(.) $2=\\2", ["a.-b", "ax"], undefined],
  ["x /p $1 $2; $1=(a)|b $2=\\2|c", ["b", "c"], ["/p", "b", "c"]],
  ["x /p $1 $2; $1=(a)|b $2=\\2|c", ["b", ""], undefined],
  ["x /p $1; $1=b|/a/.*", ["/a/../c"], undefined],
  ["x /p $1; $1=b|/a/.* dotdot=allow", ["/a/../c"], ["/p", "/a/../c"]],
  ["A=1 2 \nB=A;A\nx /p B 'xAy' MYA AS;", [], ["/p", "1 2;1 2", "x1 2y", "MY1 2", "AS"]],
  ["A=$1\\t\\\\A\nx /p A;", ["v"], ["/p", "v\t\\A"]],
  ["x /p A;\nA=late", [], ["/p", "A"]],
])("%j with %j runs %j", (text, args, argv) => {
  const policy = confOf(text);
  expect(said(policy)).toBe("");
  expect(argvOf(ruleX(policy), ...args)).toEqual(argv);
});

test("users are tried with the host, until their local time of expiry", () => {
  const [element] = ruleX(confOf("WHO=(ann|bob)\nx /p; users=WHO@h[12]/203001021530")).users;
  const end = new Date(2030, 0, 2, 15, 30).getTime() / 1000;
  const admits = (name: string, host: string, now: number): boolean | undefined =>
    element && covers(element, name as Bytes, { host: host as Bytes, now });
  expect(admits("bob", "h1", end - 1)).toBe(true);
  expect([admits("bob", "h1", end), admits("bob", "h3", 0), admits("eve", "h1", 0)]).toEqual([false, false, false]);
});

test("the options reach the rule", () => {
  const options = "netgroups=n,m password environment xauth=ann nolog nowarn=nolog timeout=2m confined=allow";
  const policy = confOf(`x /p; ${options} help="a b" fowners=root:(bin|adm) fperms=7[05]5;`);
  expect(said(policy)).toBe("");
  expect(ruleX(policy)).toMatchObject({
    netgroups: ["n", "m"],
    password: { kind: "callers" },
    baseEnvironment: "callers",
    xauth: { user: "ann" },
    isLogged: false,
    timeoutSeconds: 120,
    allowConfined: true,
    help: "a b",
    fileOwners: [{ user: { source: "root" }, group: { source: "(bin|adm)" } }],
    fileModes: [{ source: "7[05]5" }],
  });
});

test("any word is a mnemonic", () => {
  expect([...confOf("- /p;\n-- /p;\nhelp /p;\na+b /p;").rules.keys()]).toEqual(["-", "--", "help", "a+b"]);
});

test("the first macro and option count, and the last mnemonic and DEFAULT, across files", () => {
  const policy = confOf(
    "A=ann\nDEFAULT dir=/a umask=7\nx /old;",
    "A=eve\nx /new; user=A users=eve group=g",
    "DEFAULT dir=/c",
  );
  const rule = ruleX(policy);
  expect(argvOf(rule)).toEqual(["/new"]);
  expect(rule).toMatchObject({
    users: [{ pattern: { source: "ann" } }],
    groups: [{ pattern: { source: "g" } }],
    dir: "/c",
    umask: { mask: 0o22 },
  });
  expect(policy.problems.map(({ severity, file, at }) => `${severity} ${file}:${at?.line}:${at?.column}`)).toEqual(
    ["b:1:1", "b:2:1", "b:2:9", "b:2:16", "b:2:26", "c:1:1"].map((place) => `warning ${place}`),
  );
});

test("a mnemonic in both dialects is off, even if one of them is broken", () => {
  const conf = parseConfFiles([{ path: "c", content: Buffer.from("x /p;\ny /p; bad\nz /p;\nz /q;") }]);
  const policy = combine([parseAccessFile("a", Buffer.from("x /p;\ny /p;")), conf]);
  expect([...policy.rules.keys()]).toEqual(["z"]);
});

test("a file means the same from Windows", () => {
  const text = "A=bob\nx /p 'a\n b';\n\tusers=A\n";
  expect(confOf(Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`, "utf16le"))).toEqual(confOf(text));
});

test("a mnemonic that is not ASCII is shown as it was written", () => {
  const [rule] = confOf("größe /p $1;").rules.values();
  expect(commandLine(rule, [])).toMatchObject({ reason: "größe takes 1 argument, not 0; usage: op größe <any>" });
});
