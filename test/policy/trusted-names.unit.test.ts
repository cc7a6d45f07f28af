import { expect, test } from "vitest";
import { parseAccessFile } from "../../policy/op/access/parse.ts";
import { parseConfFiles } from "../../policy/op/conf/parse.ts";
import { combine } from "../../policy/op/policy.ts";
import { NameSet } from "../../policy/op/trusted/matching.ts";
import type { NameKind } from "../../policy/op/trusted/mention.ts";
import { trustedNamesOf } from "../../policy/op/trusted/written.ts";
import { bytesOf } from "../../policy/text/bytes.ts";

function namesIn(dialect: string, text: string) {
  const [path, content] = [`op.${dialect}`, Buffer.from(text)];
  const flavour = dialect === "conf" ? "extended" : "basic";
  const parsed = dialect === "conf" ? parseConfFiles([{ path, content }]) : parseAccessFile(path, content);
  return trustedNamesOf(combine([parsed]), [{ path, content, flavour }]);
}

function guards(dialect: string, text: string, what: NameKind, key: string | number) {
  return new NameSet(namesIn(dialect, text).mentions).has(what, typeof key === "number" ? key : bytesOf(key));
}

test.each([
  ["x ANY; as=webops", "user"],
  ["x /p; as=a,!web.*", "user"],
  ["x /p; as=a,%webops", "group"],
  ["x /p; as=.*,!%webops", "group"],
  ["x /p; asgroups=webops", "group"],
  ["x ANY; as=webops umask=999", "user"],
  ["x EDIT /a; as=%webops umask=999", "group"],
  ["x /p; asgroups=web.* umask=999", "group"],
] as const)("rule 10: %j guards the %s webops", (text, what) => {
  expect([guards("access", text, what, "webops"), guards("access", text, what, "other")]).toEqual([true, false]);
});

test("rule 10: a number in as= or asgroups= is guarded", () => {
  const text = 'x /p; as=a,"#40007" asgroups=40008';
  expect([guards("access", text, "user", 40007), guards("access", text, "group", 40008)]).toEqual([true, true]);
});

const IN_BOTH = [
  "x /p; groups=webops",
  "x /p; groups=web.* umask=999",
  "x /p; groups=webops\nx /q; groups=other",
  "x /p; groups=webops/20010101",
  "x /p; groups=webops/2001",
  "x /p; groups=!webops",
  "x /p; groups=a groups=webops",
  "x /p; groups=%webops",
  "x /p; users=%webops",
  "x /p; users=@webops",
  "x /p; groups=ops|webops",
  "x /p; groups=(ops|webops)",
  "x /p; groups=web[a-z]+",
  "x /p; groups=web*",
  "x /p; groups=webops.",
  "x /p; groupswebops",
  "x /p; grups=web[a-z]*",
  "x /p; GROUPS=webops",
  "x /p; users=a umask=022 groups web.*",
  "x /p; groups = web.*",
  "x /p; groups:webops",
  "x /p; groups=a, web.*",
  "x /p; groups=a,\nwebops",
  "x /p;\ngroups=webops",
  "x /p groups=webops",
  "x /p;groups=webops;",
  'x /p; help="open groups=webops',
  'x /p; help="a # b" groups=webops umask=9',
  'x /p "open;\ny /q; groups=webops',
  'x /p; groups="webops',
  "x /p; groups=\u201cwebops\u201d umask=9",
  "x /p; groups=web\u200bops",
  "x /p;\u00a0groups=webops\u00a0umask=9\r\n",
  "x /p; $1=a,groups=webops",
  "x /p; umask=022groups=webops",
  "x /p; groups=web[a-z",
  "x /p; groups=webops@www[0-9]",
  "x /p; groups=w.*s@www1 umask=9",
  "x /p; gid=a,webops umask=9",
  "x /p; fowners=root:web.*",
  "x /p; fowners=root:webops umask=9",
  "DEFAULT groups=webops\nx /p; groups=other",
  "DEFAULT groups=webops",
  "DEFALT groups=webops\nx /p;",
  "  x /p; groups=webops",
];

test.each([
  ...IN_BOTH.flatMap((text) => [
    ["access", text],
    ["conf", text],
  ]),
  ["conf", "G=web\nx /p; groups=G.* umask=9"],
  ["conf", "x /p; groups=G.*\nG=web"],
  ["conf", 'G="dba|webops\nx /p; groups=(G)@www1'],
  ["conf", "G=dba\nG=webops\nx /p; groups=G"],
  ["conf", "OPS=webops\nx /p; groups=OSP"],
  ["conf", "O=groups=web.* password\nx /p; O"],
  ["conf", "x /p; groups=(dba|web.*"],
  ["conf", "x /p; groups=(dba|webops)@(a|b)"],
  ["conf", "x /p; groups=webops.www1"],
])("rule 10: in op.%s, %j guards webops and not everything", (dialect, text) => {
  expect(guards(dialect, text, "group", "webops")).toBe(true);
  expect(guards(dialect, text, "group", "chess")).toBe(false);
});

test.each<[string, NameKind, string | number]>([
  ["users=release@www[0-9]", "user", "release"],
  ["users=.*,!j\u00f6rg", "user", "j\u00f6rg"],
  ["uid=backups", "user", "backups"],
  ["uid=40007", "user", 40007],
  ["gid=a,40007", "group", 40007],
  ["gid=#040007", "group", 40007],
  ["netgroups=ops-u", "netgroup", "ops-u"],
  ["netgrops=ops-u", "netgroup", "ops-u"],
])("rule 10: %s guards the %s %s, whether or not the entry works", (option, what, key) => {
  for (const dialect of ["access", "conf"])
    for (const rest of ["", " umask=999"]) expect(guards(dialect, `x /p; ${option}${rest}`, what, key)).toBe(true);
});

test.each([
  "x /p; users=.*",
  "x /p; users=.* groups=.* umask=999",
  "x /p; users=.*@www1",
  "x /p; users=.*ops",
  "x /p; users=.* fowners=root:.*",
  "x /p; groups=ann",
  "x /p $1; $1=[a-z]* umask=999",
  "# x /p; users=ann",
  "x /p; users=bob # once users=ann",
  'x /p ann; help="ask ann"',
  'x /bin/sh -c "uid=$(id -u)"; users=bob',
])("%j leaves the user ann free", (text) => {
  for (const dialect of ["access", "conf"]) expect(guards(dialect, text, "user", "ann")).toBe(false);
});

test.each(["password=$6$salt$SECRETSECRET", "pasword=SECRETSECRET1", "password = SECRETSECRET1", "$KEY=SECRET"])(
  "the secret in %s stays in the root process",
  (option) => {
    expect(JSON.stringify(namesIn("access", `x /p; users=ann ${option} umask=999`))).not.toContain("SECRET");
  },
);
