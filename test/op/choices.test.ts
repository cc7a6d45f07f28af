import { appendFileSync, chmodSync, mkdirSync, rmSync, symlinkSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { addUser, setGroup } from "../host/accounts.ts";
import { asRoot } from "../host/directory.ts";
import { writeFile, writePolicy } from "../host/files.ts";
import { newGroup } from "../host/groups.ts";
import { refused, succeeds } from "../host/outcomes.ts";
import { typed, usePasswords } from "../host/passwords.ts";
import { run } from "../host/run.ts";
import { useDirectory } from "../host/use-directory.ts";

const { syslog } = useDirectory({
  policy: `DEFAULT users=olive
admin  ANY; as=.* asgroups=.* environment=sudo setenv $PATH=/srv/bin:/usr/bin
others /usr/bin/id -un; as=.*,!root
some   /usr/bin/id $*; as=bob,%tapes asgroups=lab
usual  /usr/bin/id -un; uid=alice as=bob
plain  /usr/bin/env; environment=basic $PG* $KEPT $SECRET=hush
free   /usr/bin/env; environment=sudo setenv $SECRET=hush
safe   ANY; as=bob asgroups=lab setenv password
`,
});
usePasswords("olive");

const op = async (line: string, options = {}) => (await succeeds("olive", ["op", ...line.split(" ")], options)).trim();
const no = (line: string, options = {}) => refused("olive", ["op", ...line.split(" ")], options);
const variables = (text: string) => Object.fromEntries(text.split("\n").map((line) => line.split(/=(.*)/)));

test("-u chooses among as=, by name, number or group", async () => {
  expect(await op("-u bob some -un")).toBe("bob");
  expect(await op("--user=#7004 some -un")).toBe("backup7");
  expect(await no("-u alice some")).toContain("does not run as alice");
  expect(await no("some")).toContain("choose a user with -u");
  expect([await op("usual"), await op("-u alice usual"), await op("-u bob usual")]).toEqual(["alice", "alice", "bob"]);
  await no("-u root usual");
  await no("-u bob plain");
  await op("-u #0 plain");
});

test("rule 2: a ban on root holds for every name and number that means uid 0", async () => {
  addUser("toor", 0);
  expect(await op("-u bob others")).toBe("bob");
  const spellings = [
    "root",
    "toor",
    "0",
    "#0",
    "#00",
    "#-1",
    "#+0",
    "#0x0",
    "#4294967295",
    "#4294967296",
    "#",
    "#9999",
  ];
  for (const user of spellings) await no(`-u ${user} others`);
  await no("others");
  setGroup("wheel7", 8100, ["root"]);
  for (const ban of ["!toor", "!0", '"!#0"', "!ro*t", "!%wheel7"]) {
    writePolicy(`x /usr/bin/id -un; users=olive as=.*,${ban}\n`);
    for (const line of ["-u root x", "-u toor x", "x"]) await no(line);
    expect(await op("-u bob x")).toBe("bob");
  }
});

test("a ban on a group that is missing, or that its members can leave, holds for all", async () => {
  const { name } = await newGroup();
  writePolicy(`DEFAULT users=olive
a /usr/bin/id; as=.*,!%nosuch
b /usr/bin/id; as=.*,!%${name}
c /usr/bin/id; asgroups=.*,!nosuch
`);
  for (const line of ["-u bob a", "-u bob b", "-g lab c"]) await no(line);
  const { stdout, stderr } = await run("root", ["opd", "check"]);
  expect(stdout + stderr).toMatch(/no group nosuch.*could leave it.*no group nosuch/s);
});

test("rule 10: a group of the directory's cannot offer root as a target", async () => {
  const { name } = await newGroup({ members: ["bob", "root"] });
  writePolicy(`x /usr/bin/id -un; users=olive as=%${name}\n`);
  expect(await op("-u bob x")).toBe("bob");
  await no("-u root x");
});

test("rule 13: an inactive account cannot be chosen", async () => {
  const { name } = await newGroup();
  await asRoot("user.create", { name: "leaver", fullName: "Leaver", uid: 20050, group: name });
  expect(await op("-u leaver others")).toBe("leaver");
  await asRoot("user.inactivate", { name: "leaver" });
  expect(await no("-u leaver others")).toContain("inactive");
});

test("-g chooses among asgroups= and the target's own groups, and a ban holds by gid", async () => {
  expect(await op("-u backup7 -g lab some -G")).toBe("8002 7004 8001");
  expect(await op("-u backup7 -g #8001 some -gn")).toBe("tapes");
  expect(await op("-u olive -g lab some")).toMatch(/^uid=7000.* gid=8002/);
  for (const line of ["-u bob -g tapes", "-u olive", "-u olive -g tapes", "-g lab", "-u bob -g #-1"])
    await no(`${line} some`);
  setGroup("lab2", 8002);
  writePolicy("x /usr/bin/id -gn; users=olive asgroups=.*,!lab\ny /usr/bin/id; users=olive gid=lab asgroups=tapes\n");
  expect(await op("-g tapes x")).toBe("tapes");
  for (const line of ["-g lab x", "-g lab2 x", "-g #8002 x", "-u olive -g tapes y"]) await no(line);
});

test("rule 7: a stranger's wishes tell them nothing", async () => {
  for (const wish of [["-u", "nosuch"], ["-g", "nosuch"], ["-E"], ["--login"], ["--set", "A=1"]]) {
    const [real, none] = [
      await refused("bob", ["op", ...wish, "usual"]),
      await refused("bob", ["op", ...wish, "usuax"]),
    ];
    expect(real.replace("usual", "usuax")).toBe(none);
  }
});

test("ANY looks in the entry's PATH, with the target's rights", async () => {
  onTestFinished(() => rmSync("/srv/bin", { recursive: true }));
  const script = (path: string, word: string, mode = 0o755) => writeFile(path, `#!/bin/sh\necho ${word}\n`, mode);
  script("/srv/mine/whoami", "mine");
  script("/srv/bin/whoami", "not runnable", 0o644);
  script("/srv/hidden/tool", "hidden");
  chmodSync("/srv/hidden", 0o700);
  symlinkSync("../hidden/tool", "/srv/bin/tool");
  mkdirSync("/srv/bin/id");
  expect(await op("-E --set PATH=/srv/mine admin whoami", { env: { PATH: `/srv/mine:${process.env.PATH}` } })).toBe(
    "root",
  );
  expect([await op("-u bob admin id -un"), await op("admin tool")]).toEqual(["bob", "hidden"]);
  expect(await op("admin ./whoami", { cwd: "/srv/mine" })).toBe("mine");
  for (const name of ["tool", "nosuch", "..", "EDIT"]) {
    const outcome = await run("olive", ["op", "-u", "bob", "admin", name]);
    expect(outcome).toMatchObject({ status: 127, stderr: `op: ${name}: command not found\n` });
  }
  expect((await run("olive", ["op", "admin"])).status).toBe(2);
  writePolicy("x ANY; users=olive dir=/srv/hidden\n");
  expect(await op("x ./whoami", { cwd: "/srv/mine" })).toBe("mine");
  expect(await op("--login x pwd")).toBe("/srv/hidden");
});

test("--login runs the target's shell at home, and each word stays one", async () => {
  writeFile("/home/bob/.profile", "export FROM=profile\n");
  const words = ["printf", "<%s>", "a b", "", "c\nd", "; id", "`id`", "é", "$FROM", "$PWD", "$HOME"];
  expect(await succeeds("olive", ["op", "--login", "-u", "bob", "admin", ...words])).toBe(
    "<a b><><c\nd><; id><`id`><é><profile></home/bob></home/bob>",
  );
  expect(await op("--login -u bob admin", { input: "id -un\n" })).toBe("bob");
  expect(await op("--login -u bob admin", { input: "echo $0\n" })).toMatch(/^-\w*sh$/);
  expect(await op("--login -u bob admin echo $0")).toMatch(/^-\w*sh$/);
  expect(await op("--login -u nobody --dry-run admin")).toMatch(/directory +\/\n/);
  await no("--login plain");
  expect((await run("olive", ["op", "--login", "-E", "admin"])).status).toBe(2);
});

test("rule 5: without setenv, only what the entry passes anyway can be named", async () => {
  const env = { PGHOST: "db", PGF: "() { id; }", OTHER: "1" };
  const seen = variables(
    await op("--set KEPT=1 --set PGPORT=2 --set LANG=C --preserve-env=PGHOST,UNSET plain", { env }),
  );
  expect(seen).toMatchObject({ KEPT: "1", PGPORT: "2", LANG: "C", PGHOST: "db", SECRET: "hush" });
  expect([seen.PGF, seen.OTHER]).toEqual([undefined, undefined]);
  for (const wish of [
    "-E",
    "--preserve-env=OTHER",
    "--set A=1",
    "--set LANG=../x",
    "--set SECRET=hush",
    "--set PATH=/tmp",
  ])
    await no(`${wish} plain`, { env });
});

test("rule 5: -E drops what sudo drops, and nobody sets the names of the caller", async () => {
  const unsafe = {
    LD_BIND_NOW: "1",
    BASH_ENV: "/x",
    IFS: "x",
    PERL5OPT: "-w",
    "BASH_FUNC_f%%": "() { id; }",
    LC_TIME: "/x",
  };
  const env = { ...unsafe, A: "1", SECRET: "x", SUDO_USER: "bob", OP_UID: "0" };
  const seen = variables(await op("-E --set B=x --set B=a=b free", { env }));
  expect(Object.keys(unsafe).filter((name) => name in seen)).toEqual([]);
  expect(seen).toMatchObject({ A: "1", B: "a=b", SECRET: "hush", USER: "root", HOME: "/home/olive", OP_UID: "7000" });
  expect(seen).toMatchObject({ SUDO_USER: "olive", SUDO_UID: "7000", SUDO_GID: "7000", SUDO_COMMAND: "/usr/bin/env" });
  expect(seen.PATH).toMatch(/^\/usr\/local\/sbin:/);
  for (const name of ["PATH", "SECRET", "SUDO_USER", "OP_USER"]) await no(`--set ${name}=x free`);
});

test("the wishes outlast the password, and are logged without values", async () => {
  const argv = [
    "op",
    "-S",
    "-u",
    "#7002",
    "-g",
    "lab",
    "--set",
    "A=hush",
    "safe",
    "sh",
    "-c",
    "id -un; id -gn; echo $A",
  ];
  expect(await succeeds("olive", argv, typed("olive"))).toBe("bob\nlab\nhush\n");
  await syslog.record("allowed", / target=bob group=lab set=A command=\S*\/sh /);
  await no("-u toor others");
  await syslog.record("refused", "target=toor");
  expect(syslog.records("hush")).toEqual([]);
});

test("an op.conf mnemonic that looks like an option runs for those whom it admits", async () => {
  onTestFinished(() => rmSync("/etc/op.conf"));
  writePolicy(
    ["-u", "-E", "--login"].map((word) => `${word} /usr/bin/echo ran $*; users=bob\n`).join(""),
    "/etc/op.conf",
  );
  for (const word of ["-u", "-E", "--login"])
    expect(await succeeds("bob", ["op", "-n", word, "a", "b"])).toBe("ran a b\n");
  expect(await op("-u bob others")).toBe("bob");
});

test("the listing, completion, explain, who, diff and a policy's tests know the choices", async () => {
  expect(await op("-l")).toContain("some [<any> ...]\n    -u may choose bob,%tapes\n    -g may choose lab\n");
  expect(JSON.parse(await op("-l --json"))[0]).toMatchObject({
    program: "ANY",
    rest: { patterns: [] },
    as: [".*"],
    setenv: true,
  });
  expect([await op("--complete -u"), await op("--complete -g")]).toEqual(["bob", "lab"]);
  expect(await op("--complete -u bob")).toContain("some\n");
  const explain = [
    "opd",
    "explain",
    "--json",
    "--user",
    "olive",
    "-u",
    "bob",
    "-g",
    "lab",
    "--set",
    "A=1",
    "admin",
    "id",
    "-u",
  ];
  const { plan } = JSON.parse(await succeeds("root", explain));
  expect(plan).toMatchObject({ command: ["/usr/bin/id", "-u"], uid: 7002, gid: 8002 });
  expect(plan.environment).toContain("A=1");
  expect(await succeeds("root", ["opd", "who", "others"])).toContain("-u may choose .*,!root");
  const draft = writePolicy("others ANY; users=olive as=.* setenv $LC_*\n", "/srv/draft");
  expect(await succeeds("root", ["opd", "diff", "/etc/op.access", draft])).toMatch(
    /-> ANY\n.*targets kept out: root -> none.*prefixes: none -> \$LC_\*.*setenv: no -> yes/s,
  );
  const tests = writeFile(
    "/srv/tests",
    'allow olive -u bob others\ndeny olive -u "#0" others\nallow olive admin not-here\ndeny olive --preserve-env=A plain\n',
  );
  await succeeds("root", ["opd", "check", "--tests", tests]);
  appendFileSync(tests, "deny olive -u rooot others\n");
  const { status, stdout, stderr } = await run("root", ["opd", "check", "--tests", tests]);
  expect([status, stdout + stderr]).toEqual([1, expect.stringContaining("there is no user rooot")]);
});
