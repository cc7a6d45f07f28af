import { expect, test } from "vitest";
import { readGashFiles } from "../../daemon/directory/formats/gash-readers/files.ts";
import { Report } from "../../daemon/directory/formats/gash-readers/lines.ts";
import { readAddress } from "../../policy/gash/addresses.ts";
import { whyNotRead } from "../../policy/gash/file-names.ts";
import { whyNot } from "../../policy/gash/syntax.ts";
import { describeProblem } from "../../policy/text/problem.ts";

function read(files: Record<string, string>, save: (text: string) => Buffer = Buffer.from) {
  const report = new Report();
  const sources = Object.entries(files).map(([name, text]) => ({ name, content: save(text) }));
  const site = readGashFiles(sources, report, { domain: "example.org", now: 86_400 * 1000, users: ["ann"] });
  return { ...site, problems: report.problems.map(describeProblem) };
}

const ORDINARY = {
  passwd: "zoe:x:2000:2000:Zoë,B2:/home/zoe:/bin/sh\n",
  shadow: "zoe:$1$a$b:5::::::\n",
  group: "lab:x:2000:zoe\n",
  netgroup: "lab (-,zoe,) \\\n  ( - , ann , )\n",
  aliases: "all: zoe,\n\tann\n",
  hosts: "192.0.2.1 one.example.org one www # the web\n",
  ethers: "2:0:0:0:0:1 one\n",
  "auto.vol": "data -ro \\\n one:/data\n",
};

test.each<[string, (text: string) => Buffer]>([
  ["a byte-order mark and CRLF", (text) => Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`)],
  ["no final newline", (text) => Buffer.from(text.trimEnd())],
  ["blanks at the ends of lines", (text) => Buffer.from(text.replaceAll("\n", " \n"))],
  ["UTF-16", (text) => Buffer.from(`\ufeff${text}`, "utf16le")],
])("files with %s read like clean ones", (_, save) => {
  expect(read(ORDINARY)).toMatchObject({
    problems: [],
    netgroups: [{ type: "user", members: [{ name: "zoe" }, { name: "ann" }] }],
    aliases: [{ targets: ["zoe", "ann"] }],
    systems: [{ aliases: ["www.example.org"], interfaces: [{ ether: "02:00:00:00:00:01" }] }],
  });
  expect(read(ORDINARY, save)).toEqual(read(ORDINARY));
});

test("a legacy code page is an error, not a guess", () => {
  expect(read(ORDINARY, (text) => Buffer.from(text, "latin1")).problems).toEqual([
    expect.stringMatching(/^passwd:1:1: error: .*not UTF-8/),
  ]);
});

test("a hash or a number in the wrong field is never repeated", () => {
  const { problems, accounts } = read({
    user_info: "a:x:SECRET:1:::\nSECRET\nb:*:2000:2000:B 078-05-1120:/h:/bin/sh\n",
    shadow: "SECRET\nSECRET:x\n",
    admin_info: "a:x:SECRET:0:1:2:3:4:::::\n",
  });
  expect(problems).toHaveLength(6);
  expect(JSON.stringify([problems, accounts])).not.toMatch(/SECRET|078/);
});

test("an expired account arrives inactive and locked", () => {
  expect(read({ ...ORDINARY, shadow: "zoe:$1$a$b:5:::::999:\n" }).accounts).toMatchObject([
    { active: false, hash: "!$1$a$b", shell: "/bin/false" },
  ]);
});

test("a triple is never widened, and a stray part joins nothing", () => {
  const { netgroups, problems } = read({ netgroup: "a (h,u,) (,,) (h,,)\na-ext (other,,)\n" });
  expect(netgroups).toMatchObject([{ name: "a", type: "system", members: [{ name: "h" }] }]);
  expect(problems).toHaveLength(4);
  expect(problems.at(-1)).toContain("no longer match every user");
});

test("names that lead to one user become that user's, except a role's", () => {
  const aliases = "ann: a.lee\na.lee: ann@host.example.org\nlee: a.lee\npostmaster: ann\n";
  expect(read({ aliases }).aliases).toMatchObject([
    { name: "ann", type: "user", signature: "a.lee", aliases: ["a.lee", "lee"], targets: ["ann@host.example.org"] },
    { name: "postmaster", type: "list" },
  ]);
});

test("copies of maps are not read", () => {
  const names = ["auto.home.old", "auto.home.omg.old", "auto.vol~", "auto.master", "passwd-", "auto_home"];
  expect(names.filter((name) => !whyNotRead(name))).toEqual(["auto.home.old", "auto_home"]);
});

test.each([
  ["::192.0.2.1", "::c000:201"],
  ["::ffff:192.0.2.1", "::ffff:c000:201"],
  ["::ffff:010.0.0.1", undefined],
  ["::ffff:0x7f.0.0.1", undefined],
  ["192.0.2", undefined],
  ["3221225985", undefined],
])("the address %s is read as the C library reads it", (text, address) => {
  expect(readAddress(text)).toBe(address);
});

test.each([
  ["name", 64, (length: number) => "a".repeat(length)],
  ["label", 64, (length: number) => "a".repeat(length)],
  ["personnel id", 64, (length: number) => "a".repeat(length)],
  ["host name", 63, (length: number) => `${"a".repeat(length)}.org`],
  ["mail address", 64, (length: number) => `${"a".repeat(length)}@host`],
  ["path", 256, (length: number) => "/".padEnd(length, "a")],
  ["mount options", 31, (count: number) => Array(count).fill("ro").join()],
] as const)("a %s that is too long is told its limit of %i", (form, most, sample) => {
  expect(whyNot(form, sample(most))).toBeUndefined();
  expect(whyNot(form, sample(most + 1))).toContain(`up to ${most}`);
});

test.each([
  ["passwd", "# people\ndn: uid=ann,dc=example\nuid: ann\n", "LDIF"],
  ["passwd", "ann:SECRET:2000:2000::0:0:Ann:/home/ann:/bin/sh\n", "master.passwd"],
  ["passwd", "mira::3001::Mira Quell::\n", "Coda's list of users"],
  ["group", "System:crew\t-230\tmira tobin\n", "Coda's list of groups"],
  ["group", "crew:!::mira\n", "gshadow"],
  ["hosts", "$TTL 3600\n@ IN SOA a b 1 2 3 4 5\n", "DNS zone"],
  ["aliases", "PK\x03\x04", "zip archive"],
])("%s in another format is named as such: %j", (file, text, format) => {
  expect(read({ [file]: text }).problems).toEqual([expect.stringContaining(format)]);
});

test("an expiry that cannot be read is an error, and the passwd file's own lock counts", () => {
  expect(read({ ...ORDINARY, shadow: "zoe:*:5:::::2020-01-01:\n" }).problems).toEqual([
    expect.stringMatching(/^shadow:1:1: error: .*no count of days/),
  ]);
  const locked = read({ ...ORDINARY, passwd: ORDINARY.passwd.replace(":x:", ":*:") });
  expect(locked).toMatchObject({ accounts: [{ hash: "*" }], problems: [expect.stringContaining("write x there")] });
});
