import { execFileSync } from "node:child_process";
import { mkdtempSync } from "node:fs";
import { expect, test } from "vitest";
import { asRoot } from "../host/directory.ts";
import { writeFile } from "../host/files.ts";
import { revision } from "../host/groups.ts";
import { grpadmin, grpadminRefuses, grpadminScript } from "../host/grpadmin.ts";
import { run } from "../host/run.ts";
import { useDirectory } from "../host/use-directory.ts";

const { startAfresh } = useDirectory({ policy: "go /usr/bin/true; groups=deployers\n" });

const file = (name: string, ...lines: string[]): string => writeFile(`/tmp/${name}`, `${lines.join("\n")}\n`);
const members = async (group: string): Promise<string[] | undefined> =>
  (await asRoot("showmembers", { groups: [group], nested: true }))[0]?.members.map(({ name }) => name);

async function notesOf(line: string): Promise<string> {
  const { status, stderr } = await run("root", ["grpadmin", ...line.split(" ")]);
  expect(status, stderr).toBe(0);
  return stderr;
}

test("a .pdb file brings nesting from either side, owners, lists and ids, once", async () => {
  const path = file(
    "vice.pdb",
    "una 7010 (-301) () () (+) (-) ;",
    "vic 7011 (-204) () () (+) (-) ;",
    "una:inner -301 7010 () () () (+ (7011 4)) (- (-101 16)) ;",
    "System:outer -302 777 () () (-301 7011) (+) (-) ;",
    "System:wheel -303 777 () () (7010) (+) (-) ;",
    "System:deployers -304 777 () () (7010) (+) (-) ;",
    ";",
  );
  const before = await revision();
  expect(await notesOf(`import ${path} -dry-run`)).toMatch(/System:Administrators.*: vic\n/);
  expect(await revision()).toBe(before);
  expect(await notesOf(`import ${path}`)).toMatch(/called System\.wheel.*\n.*called System\.deployers.*op policy/);
  expect(await members("outer")).toEqual(["una", "vic"]);
  expect(await asRoot("showowners", { groups: ["una.inner"] })).toMatchObject([{ owners: ["una"] }]);
  expect((await asRoot("getacl", { object: "%una.inner" })).entries).toEqual([
    { who: "vic", rights: "i", negative: false },
    { who: "%System:AnyUser", rights: "d", negative: true },
  ]);
  expect(await asRoot("showids", { cell: "coda", foreignId: 7010 })).toMatchObject([{ name: "una" }]);
  await grpadmin("root", "renamegrp outer -to renamed");
  const imported = await revision();
  await grpadmin("root", `import ${path}`);
  expect(await revision()).toBe(imported);
});

test("cycles and conflicting ids are refused with file and line", async () => {
  const cycle = file("cycle", "a:x -1 777 () () (-2) (+) (-) ;", "a:y -2 777 () () (-1) (+) (-) ;", ";");
  expect(await grpadminRefuses("root", `import ${cycle}`)).toMatch(/cycle:2:.*a\.y -> a\.x -> a\.y/);
  await grpadmin("root", `import ${file("first", "wes:*:5:500::/:")} -cell clash`);
  const second = file("second", "", "xia:*:5:500::/:");
  expect(await grpadminRefuses("root", `import ${second} -cell clash`)).toMatch(/second:2:.*wes has the id 5/);
});

test("pdbtool's files can come one at a time", async () => {
  const groups = file("groups", "yan%in:*:-7:yan,zoe", "yan%out:*:-8:yan,yan:in,abe");
  await grpadmin("root", `import ${groups} -cell tool`);
  await grpadmin("root", `import ${file("users", "zoe:*:12:500::/:")} -cell tool`);
  expect(await members("yan.out")).toEqual(["abe", "zoe"]);
  expect(await asRoot("showids", { cell: "tool", foreignId: 12 })).toMatchObject([{ name: "zoe" }]);
});

test("a passwd file's users get ids and join their primary groups", async () => {
  const passwd = file("passwd", "root:x:0:0::/root:/bin/sh", "pia:x:4001:9300::/home/pia:/bin/sh");
  expect(await grpadminRefuses("root", `import ${passwd}`)).toMatch(/give its group file too/);
  await grpadmin("root", `import ${passwd} ${file("group", "optics:x:9300:quin")} -cell unix`);
  expect(await members("optics")).toEqual(["pia", "quin"]);
  expect((await asRoot("showids", { cell: "unix" })).map(({ foreignId }) => foreignId)).toEqual([778, 4001]);
});

test.each(["dc=example,dc=org", "o=Café\\, Inc.,c=FR"])("the LDIF loads into OpenLDAP under %s", async (base) => {
  await grpadmin("root", `import ${file("cases", "Team:x:9310:Ann,ann,zoë", "team:x:9311:", "équipe:x:9312:ann")}`);
  const config = file(
    "slapd.conf",
    ...["core", "cosine", "nis"].map((schema) => `include /etc/ldap/schema/${schema}.schema`),
    "modulepath /usr/lib/ldap\nmoduleload back_mdb\ndatabase mdb",
    `suffix "${base.replaceAll("\\", "\\\\")}"`,
    `directory ${mkdtempSync("/tmp/ldap")}`,
  );
  const input = await grpadmin("root", ["export", "ldif", "-base", base]);
  execFileSync("/usr/sbin/slapadd", ["-f", config, "-o", "value-check=yes"], { input });
  const find = (filter: string): string => String(execFileSync("/usr/sbin/slapcat", ["-f", config, "-a", filter]));
  expect(find("(cn=team)").match(/^(gidNumber|memberUid).*/gm)).toEqual([
    "gidNumber: 9310",
    "memberUid: Ann",
    "memberUid: ann",
    "gidNumber: 9311",
  ]);
  expect(find("(cn=équipe)")).toContain("gidNumber: 9312");
});

test("export pdb round-trips, and grants nobody more", async () => {
  await grpadminScript(
    "root",
    "creategrp temps -owners alice,bob",
    "creategrp crew",
    "creategrp Administrators",
    "addmember Administrators -who mallory",
    "addmember temps -who alice,mallory",
    "addmember temps -who bob -until +1d",
    "addmember temps -who olive -scope lab",
    "addmember crew -who %temps",
    "exclude crew -who mallory",
    "setacl %crew -who System:AnyUser -rights i",
    "setacl %crew -who %temps -rights i -negative",
  );
  const { text, notes } = await asRoot("export", { format: "pdb" });
  expect(notes.join("\n")).toMatch(/no ends.*temps\n.*no scopes.*temps\n.*no exclusions.*crew\n.*\n.*one owner.*temps/);
  await startAfresh();
  await grpadmin("root", `import ${writeFile("/tmp/all.pdb", text)}`);
  expect(await grpadmin("root", "export pdb")).toBe(text);
  expect([await members("temps"), await members("crew")]).toEqual([["alice", "mallory"], ["alice"]]);
  expect(await members("System:Administrators")).not.toContain("mallory");
  expect(await asRoot("access", { object: "%crew", who: "bob", rights: "i" })).toMatchObject({ allowed: false });
});

test("thousands of groups are imported in one go", async () => {
  const lines = Array.from(
    { length: 3000 },
    (_, n) => `big%g${n}:*:-${n + 1}:big,u${n}${n % 10 ? `,big%g${n - 1}` : ""}`,
  );
  expect(await grpadmin("root", `import ${file("big", ...lines)} -cell big`)).toContain("3000 new groups");
  expect(await members("big.g2999")).toHaveLength(10);
});
