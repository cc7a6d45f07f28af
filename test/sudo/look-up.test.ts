import { mkdirSync, rmSync, symlinkSync } from "node:fs";
import { expect, test } from "vitest";
import { writeFile, writePolicy } from "../host/files.ts";
import { refused, succeeds } from "../host/outcomes.ts";
import { run } from "../host/run.ts";
import { useHost } from "../host/use-host.ts";

const { syslog } = useHost();
const sudo = (line: string) => ["opd-sudo", "-n", ...line.split(" ")];

function plant(path: string, says: string) {
  mkdirSync(path.slice(0, path.lastIndexOf("/")), { recursive: true, mode: 0o755 });
  writeFile(path, `#!/bin/sh\necho ${says}\n`, 0o755);
}

test("rule 15: a command line gets the command, identity and variables of the op call, and no more", async () => {
  writePolicy(`say  /usr/bin/echo $1 $2.service; users=olive $1=start,stop $2=web
show /usr/bin/env; users=olive $KEPT
who  /usr/bin/id -un; users=olive uid=backup7
`);
  const env = { KEPT: "1", OTHER: "2" };
  expect(await succeeds("olive", sudo("env"), { env })).toBe(await succeeds("olive", ["op", "show"], { env }));
  expect(await succeeds("olive", sudo("echo stop web.service"))).toBe("stop web.service\n");
  expect(await succeeds("olive", sudo("-u backup7 id -un"))).toBe("backup7\n");
  expect(syslog.records(" allowed user=olive ").join("\n")).toMatch(/opd-sudo.*mnemonic=say/);
  const others = ["echo stop db.service", "echo stop web.service x", "env id", "-E env", "A=1 env", "id -un"];
  for (const line of [...others, "-u bob id -un", "-g lab env", "-s", "-i", "-e /etc/passwd"])
    await refused("olive", sudo(line), { env });
  await refused("bob", sudo("env"));
});

test("rule 15: the last entry that fits has the last word", async () => {
  writePolicy(`a /usr/bin/printenv N; users=olive $N=first setenv confined=allow
b /usr/bin/printenv $1; users=olive $N=second
c /usr/bin/printenv N; users=bob $N=third
d /usr/bin/printenv N; users=olive uid=backup7 $N=fourth
e /usr/bin/id; users=olive
f /usr/bin/id; users=olive password
`);
  expect(await succeeds("olive", sudo("printenv N"))).toBe("second\n");
  expect(await refused("olive", sudo("A=1 printenv N"))).toContain("setenv");
  expect(await refused("olive", ["setpriv", "--no-new-privs", ...sudo("printenv N")])).toContain("confined");
  expect(await refused("olive", sudo("id"))).toBe("opd-sudo: a password is required\n");
});

test("rule 15: the program is the entry's own, however it is named", async () => {
  plant("/srv/planted/echo", "planted");
  plant("/srv/tools/echo", "tool");
  plant("/srv/tools/rare", "rare");
  rmSync("/srv/linked", { force: true });
  symlinkSync("/usr/bin", "/srv/linked");
  writePolicy("usual /usr/bin/echo $1; users=olive\ntools /srv/tools/$1 $*; users=olive $1=[a-z]*\n");
  expect(await succeeds("olive", ["sh", "-c", "PATH=/srv/planted:$PATH opd-sudo echo a"])).toBe("a\n");
  expect(await succeeds("olive", sudo("/srv/linked/echo a"))).toBe("a\n");
  expect(await succeeds("olive", sudo("./linked/../bin/echo a"), { cwd: "/srv" })).toBe("a\n");
  expect(await succeeds("olive", sudo("/srv/tools/echo a"))).toBe("tool\n");
  expect(await succeeds("olive", sudo("rare"))).toBe("rare\n");
  await refused("olive", sudo("/srv/planted/echo a"));
  expect(await refused("olive", sudo("absent"))).toContain("not allowed");

  writePolicy("all ANY; users=olive $PATH=/srv/tools\ntool /srv/tools/echo; users=olive password\n");
  expect(await refused("olive", sudo("echo"))).toContain("a password is required");
});

test("rule 7: a refusal shows nothing of entries, nor of files that the caller cannot see", async () => {
  mkdirSync("/srv/closed/there", { recursive: true, mode: 0o700 });
  writePolicy("say /usr/bin/echo; users=olive\n");
  const words = async (user: string, path: string) => (await refused(user, sudo(path))).replace(path, "PATH");
  expect(await words("bob", "/usr/bin/echo")).toBe(await words("bob", "/usr/bin/absent"));
  const through = (folder: string) => words("olive", `/srv/closed/${folder}/../../../usr/bin/echo`);
  expect(await through("there")).toBe(await through("absent"));
});

test("-l lists command lines, tests one, and answers for others only to root", async () => {
  writePolicy(`say /usr/bin/echo $1.service; groups=operators $1=web,db password
gone /srv/absent; users=olive as=backup7
`);
  expect((await succeeds("root", sudo("-l -U olive"))).split("\n").slice(1)).toEqual([
    "    (root) /usr/bin/echo {web|db}.service",
    "    (backup7) NOPASSWD: /srv/absent",
    "",
  ]);
  expect(await succeeds("root", sudo("-l -U olive echo db.service"))).toBe("/usr/bin/echo db.service\n");
  for (const line of ["-U bob echo db.service", "-U olive -u bob echo db.service", "-U olive -u backup7 /srv/absent"])
    expect(await run("root", sudo(`-l ${line}`)), line).toMatchObject({ status: 1, stdout: "" });
  expect(await refused("bob", sudo("-l -U olive"))).toContain("only root");
  expect((await run("bob", sudo("-l"))).status).toBe(1);
});
