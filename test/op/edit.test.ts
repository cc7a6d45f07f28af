import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import * as fs from "node:fs";
import { beforeEach, describe, expect, onTestFinished, test } from "vitest";
import { gidOf, setGroup, uidOf } from "../host/accounts.ts";
import { writeFile, writePolicy } from "../host/files.ts";
import { refused, succeeds } from "../host/outcomes.ts";
import { passwordOf, usePasswords } from "../host/passwords.ts";
import { frame, opRequest, RawClient } from "../host/raw-client.ts";
import { run, start } from "../host/run.ts";
import { useHost } from "../host/use-host.ts";

const { daemon, syslog } = useHost(`\
DEFAULT users=olive
conf   EDIT /srv/edit/$1;
any    EDIT $*;
backup EDIT /srv/edit/$1; uid=backup7
chosen EDIT /srv/edit/$1; as=backup7
secret EDIT /srv/edit/$1; password
show   /usr/bin/cat /srv/edit/a.conf;
`);
usePasswords("olive");

const TOP = "/srv/edit";
const FILE = `${TOP}/a.conf`;
const APPEND = { env: { EDITOR: "/srv/append" } };
const text = (path = FILE) => fs.readFileSync(path, "latin1");
const sh = (script: string) => execFileSync("sh", ["-ec", script], { cwd: TOP, encoding: "utf8" });
const sum = (content: string) => `sha256:${createHash("sha256").update(content).digest("hex")}`;
const copies = () => fs.readdirSync("/var/tmp").filter((name) => name.startsWith("op-edit-"));
const keptText = (stderr: string) => text(/is kept in (.*)/.exec(stderr)?.[1] ?? "/no/copy/was/named");

beforeEach(() => {
  for (const path of [TOP, ...copies().map((name) => `/var/tmp/${name}`)])
    fs.rmSync(path, { recursive: true, force: true });
  writeFile(FILE, "old\n", 0o640);
  writeFile("/srv/append", '#!/bin/sh\nfor file; do [ "$file" = -- ] || id -un >>"$file"; done\n', 0o755);
  writeFile("/srv/wait", '#!/bin/sh\n/srv/append "$@"; echo "editing $1"; read line\n', 0o755);
});

/** Does something while the editor is open. */
async function editWhile(meanwhile: (copy: string) => unknown, args = ["conf", "a.conf"], input = "") {
  const editing = start("olive", ["op", ...args], { env: { EDITOR: "/srv/wait" } });
  editing.process.stdin.write(input);
  const [, copy = ""] = await editing.printed(/editing (.*)\n/);
  await meanwhile(copy);
  editing.process.stdin.end("\n");
  return editing.done;
}

describe("an edit", () => {
  test("is made as the caller on a private copy, and both checksums are logged", async () => {
    const outcome = await editWhile((copy) => {
      expect(copy).toMatch(/^\/var\/tmp\/op-edit-\w+\/a\.conf$/);
      expect(sh(`stat -c '%U %a' ${copy} $(dirname ${copy})`)).toBe("olive 600\nolive 700\n");
    });
    expect(outcome).toMatchObject({ status: 0, stderr: "" });
    expect([text(), copies(), fs.readdirSync(TOP)]).toEqual(["old\nolive\n", [], ["a.conf"]]);
    await syslog.record(" changed user=olive", `file=${FILE} before=${sum("old\n")} after=${sum("old\nolive\n")}`);
  });

  test("keeps owner, group, mode, ACL and attributes, and takes no ACL from the folder", async () => {
    sh(`chown bob:lab a.conf; chmod 2750 a.conf; setfacl -m u:alice:r a.conf; echo old >plain; setfacl -dm u:olive:rw .
      python3 -c 'import os; os.setxattr("a.conf", "user.note", b"kept")'`);
    const look = `stat -c '%U %G %a' a.conf plain; getfacl a.conf plain
      python3 -c 'import os; print(os.getxattr("a.conf", "user.note"))'`;
    const before = sh(look);
    await succeeds("olive", ["op", "any", FILE, `${TOP}/plain`], APPEND);
    expect([sh(look), text(), text(`${TOP}/plain`)]).toEqual([before, "old\nolive\n", "old\nolive\n"]);
  });

  test("that changes nothing leaves the file untouched, and makes none", async () => {
    const { ino, ctimeMs } = fs.statSync(FILE);
    const { status, stderr } = await run("olive", ["op", "any", FILE, `${TOP}/new`], { env: { EDITOR: "touch" } });
    expect([status, stderr]).toEqual([0, `op: ${FILE} unchanged\nop: ${TOP}/new unchanged\n`]);
    expect(fs.statSync(FILE)).toMatchObject({ ino, ctimeMs });
    expect([fs.readdirSync(TOP), copies()]).toEqual([["a.conf"], []]);
  });

  test("makes a new file as the target, whatever its name", async () => {
    sh("chown backup7 .");
    await succeeds("olive", ["op", "-u", "backup7", "chosen", "é $(x) 'y"], APPEND);
    expect(sh("stat -c '%U %G %a %h' é*; cat é*")).toBe("backup7 backup7 644 1\nolive\n");
  });

  test("rule 15: is the same through opd-sudo, with its relative paths, target and password", async () => {
    writePolicy("x EDIT /srv/edit/$1; users=olive as=backup7 password\n");
    sh("chown backup7 a.conf");
    const options = { ...APPEND, cwd: TOP, input: `${passwordOf("olive")}\n` };
    await succeeds("olive", ["opd-sudo", "-S", "-u", "backup7", "-e", "a.conf"], options);
    await refused("olive", ["opd-sudo", "-S", "-e", "a.conf"], options);
    expect(text()).toBe("old\nolive\n");
    await syslog.record(" allowed ", "target=backup7", `save=${FILE} auth=pass`);
  });

  test("carries any bytes up to the limit", async () => {
    const content = Buffer.alloc((7 << 20) - "olive\n".length, "\0\xff\r\n", "latin1");
    writeFile(FILE, content);
    await succeeds("olive", ["op", "conf", "a.conf"], APPEND);
    expect(fs.readFileSync(FILE).equals(Buffer.concat([content, Buffer.from("olive\n")]))).toBe(true);
    expect(await refused("olive", ["op", "conf", "a.conf"], APPEND)).toMatch(/too large\n.*is kept in/);
    fs.appendFileSync(FILE, "x");
    expect(await refused("olive", ["op", "conf", "a.conf"], APPEND)).toContain("over 7 MiB");
  });

  test("takes SUDO_EDITOR, then VISUAL, then EDITOR, with their arguments", async () => {
    const [first, second] = ["sed -i 's/$/ 1/'", "sed -i 's/$/ 2/'"];
    await succeeds("olive", ["op", "conf", "a.conf"], { env: { SUDO_EDITOR: first, VISUAL: second, EDITOR: "false" } });
    await succeeds("olive", ["op", "conf", "a.conf"], { env: { SUDO_EDITOR: "", VISUAL: second, EDITOR: "false" } });
    expect(text()).toBe("old 1 2\n");
  });

  test("names an editor that is not there", async () => {
    const said = await refused("olive", ["op", "conf", "a.conf"], { env: { EDITOR: "nosuch -w" } });
    expect(said).toMatch(/^op: cannot find the editor nosuch; check SUDO_EDITOR/);
  });

  test("rule 3: has the target's rights to the file, even in a folder of root's", async () => {
    const edit = ["op", "backup", "a.conf"];
    for (const mode of [0o600, 0o644]) {
      fs.chmodSync(FILE, mode);
      expect(await refused("olive", edit, APPEND)).toContain("permission denied");
    }
    expect(await refused("olive", ["op", "backup", "new"], APPEND)).toContain("permission denied");
    sh("chgrp tapes a.conf; chmod 660 a.conf");
    await succeeds("olive", edit, APPEND);
    expect(sh("stat -c '%U %G %a' a.conf; cat a.conf")).toBe("root tapes 660\nold\nolive\n");
    sh("chmod 4770 a.conf");
    expect(await refused("olive", edit, APPEND)).toContain("is kept in");
    expect(text()).toBe("old\nolive\n");
  });
});

describe("no other file is reached", () => {
  const OPEN = "you own or can write to the folder";
  test.each([
    ["a link", "ln -s ../a.conf d/f", "it is a symbolic link"],
    ["a link to nothing", "ln -s ../missing d/f", "it is a symbolic link"],
    ["a hard link", "ln a.conf d/f", "other hard links"],
    ["a pipe", "mkfifo d/f", "not a regular file"],
    ["a folder", "mkdir d/f", "not a regular file"],
    ["the caller's folder, though read-only", "chown olive d; chmod 555 d", OPEN],
    ["a sticky folder", "chmod 1777 d", OPEN],
    ["a group's folder", "chgrp operators d; chmod 775 d", OPEN],
    ["a folder with an ACL for the caller", "setfacl -m u:olive:rwx d", OPEN],
    ["a folder with an ACL for a group", "setfacl -m g:operators:rwx d", OPEN],
    ["an open folder higher up", "chmod 777 .", OPEN],
    ["CVE-2015-5602: the caller's link as a parent", "rmdir d; ln -s /etc d; chown -h olive d", "root did not make"],
    ["root's link into an open folder", "rmdir d; ln -s /tmp d", OPEN],
    ["a loop of links", "rmdir d; ln -s d d", "too many symbolic links"],
  ])("rule 3: %s is refused", async (_, setUp, reason) => {
    sh(`mkdir d; ${setUp}`);
    expect(await refused("olive", ["op", "any", `${TOP}/d/f`], APPEND)).toContain(reason);
    expect([text(), copies()]).toEqual(["old\n", []]);
  });

  test("rule 3: nor a device, nor a path through /proc", async () => {
    expect(await refused("olive", ["op", "any", "/dev/null"], APPEND)).toMatch(/not a regular file/);
    expect(await refused("olive", ["op", "any", `/proc/1/root${FILE}`], APPEND)).toContain("root did not make");
  });

  test("root's links as parents are followed, and another group's folder is no obstacle", async () => {
    sh(`chgrp lab .; chmod 775 .; mkdir d; ln -s ${TOP}/d absolute; ln -s .. d/up`);
    await succeeds("olive", ["op", "any", `${TOP}/absolute/up/a.conf`], APPEND);
    expect(text()).toBe("old\nolive\n");
  });

  test("rule 3: a group counts though the caller's process has shed it", async () => {
    sh("chgrp operators .; chmod 775 .");
    expect(await refused("olive", ["chgrpsh", "-operators", "op", "conf", "a.conf"], APPEND)).toContain(OPEN);
  });

  test("CVE-2021-23239: the caller's link does not tell whether a hidden folder exists", async () => {
    sh("mkdir -p mine hidden/there; chmod 700 hidden; chown olive mine");
    const answers = [];
    for (const name of ["there", "absent"]) {
      sh(`ln -sfn ../hidden/${name} mine/link`);
      answers.push(await refused("olive", ["op", "any", `${TOP}/mine/link/new`], APPEND));
    }
    expect(answers[0]).toContain(OPEN);
    expect(answers[1]).toBe(answers[0]);
  });

  test("CVE-2021-23240: a copy that has become a link is read with the caller's rights", async () => {
    const other = writeFile(`${TOP}/other`, "secret\n", 0o600);
    const { status, stderr } = await editWhile((copy) => succeeds("olive", ["ln", "-sf", other, copy]));
    expect([status, stderr]).toEqual([1, expect.stringContaining("Permission denied")]);
    expect([text(), text(other), fs.statSync(other).uid]).toEqual(["old\n", "secret\n", 0]);
  });

  test("CVE-2023-22809: a file named in EDITOR is opened with the caller's rights", async () => {
    const other = writeFile(`${TOP}/other`, "old\n", 0o600);
    await succeeds("olive", ["op", "conf", "a.conf"], { env: { EDITOR: `/srv/append -- ${other}` } });
    expect([text(), text(other)]).toEqual(["old\nolive\n", "old\n"]);
  });

  test("rule 1: a save is judged afresh, and a pass is good for one save of one file", async () => {
    async function save(args: string[], change: Record<string, string> = {}, user = "olive") {
      const fields = {
        path: FILE,
        checksum: sum("old\n"),
        pass: "",
        answers: "none",
        user: "",
        group: "",
        text: "old\n",
      };
      const words = Object.entries({ ...fields, ...change }).map(([name, value]) => [name, Buffer.from(value)]);
      const client = await RawClient.connect(user);
      await client.send(frame({ ...opRequest(...args), kind: "save", ...Object.fromEntries(words) }));
      const { kind, status, stderr } = await client.receive();
      return `${kind} ${status} ${stderr}`;
    }
    const other = writeFile(`${TOP}/other`, "old\n");
    expect(await save(["conf", "a.conf"], {}, "bob")).toContain("not an operation that you may run");
    expect(await save(["conf", "a.conf"], { path: other })).toContain("does not let you edit");
    expect(await save(["show"])).toContain("does not let you edit");
    expect(await save(["secret", "a.conf"], { pass: "guess" })).toMatch(/^done 1 .*password/);

    const opener = await RawClient.connect("olive");
    await opener.send(frame(opRequest("-S", "secret", "a.conf")));
    expect(await opener.receive()).toMatchObject({ kind: "prompt" });
    await opener.send(frame({ kind: "reply", text: Buffer.from(passwordOf("olive")) }));
    expect(await opener.receive()).toMatchObject({ kind: "edit", count: 1 });
    const pass = String((await opener.receive()).pass);
    expect(await opener.receive()).toEqual({ kind: "closed" });
    expect(await save(["secret", "other"], { pass, path: other })).toMatch(/^done 1 .*password/);
    expect(await save(["secret", "a.conf"], { pass })).toBe("done 0 ");
    expect(await save(["secret", "a.conf"], { pass })).toMatch(/^done 1 .*password/);
  });
});

describe("while the editor is open", () => {
  test("the password that was given stays good", async () => {
    const outcome = await editWhile(() => {}, ["-S", "secret", "a.conf"], `${passwordOf("olive")}\n`);
    expect([outcome.status, outcome.stderr.match(/password/gi)?.length, text()]).toEqual([0, 1, "old\nolive\n"]);
    await syslog.record(" allowed ", `save=${FILE} auth=pass`);
  });

  test("a refused save is reported under the name that the caller used", async () => {
    const editing = start("olive", ["opd-sudo", "-S", "-e", FILE], { env: { EDITOR: "/srv/wait" } });
    editing.process.stdin.write(`${passwordOf("olive")}\n`);
    await editing.printed(/editing/);
    fs.writeFileSync(FILE, "new\n");
    editing.process.stdin.end("\n");
    expect((await editing.done).stderr).toMatch(/^opd-sudo: cannot edit /m);
  });

  test("the daemon can be restarted", async () => {
    const outcome = await editWhile(() => daemon.stop().then(() => daemon.start()));
    expect([outcome.status, text()]).toEqual([0, "old\nolive\n"]);
  });

  test.each<[string, () => unknown, string, string]>([
    ["the file changes", () => fs.writeFileSync(FILE, "new\n"), "changed while you were editing", "new\n"],
    ["the file becomes a link", () => sh("mv a.conf b; ln -s b a.conf"), "symbolic link", "old\n"],
    ["the folder is opened", () => sh(`chown ${uidOf("olive")} .`), "you own or can write", "old\n"],
    [
      "the caller joins the folder's group",
      () => sh("chgrp lab .; chmod 775 .") + setGroup("lab", gidOf("lab"), ["olive"]),
      "can write",
      "old\n",
    ],
    [
      "rule 12: the grant is withdrawn",
      () => writePolicy("conf EDIT /srv/edit/$1; users=bob\n"),
      "not an operation",
      "old\n",
    ],
    ["rule 13: the account expires", () => sh("chage -E 1 olive"), "account", "old\n"],
    ["the daemon stops", () => daemon.stop(), "opd is not running", "old\n"],
  ])("%s: nothing is saved, and the text is kept", async (_, meanwhile, reason, left) => {
    const { status, stderr } = await editWhile(meanwhile);
    expect([status, stderr]).toEqual([1, expect.stringContaining(reason)]);
    expect([text(), keptText(stderr)]).toEqual([left, "old\nolive\n"]);
  });

  test("a new file that another has made meanwhile stays theirs, and the other files are saved", async () => {
    const { status, stderr } = await editWhile(() => sh("touch new"), ["any", `${TOP}/new`, FILE]);
    expect([status, text(`${TOP}/new`), keptText(stderr), text()]).toEqual([1, "", "olive\n", "old\nolive\n"]);
  });

  test("the disk fills: the file stays whole, with no draft beside it", async () => {
    sh("mkdir small; mount -t tmpfs -o size=16k,mode=755 none small; echo old >small/f");
    onTestFinished(() => void sh("umount small"));
    const { status, stderr } = await editWhile(() => sh("cat /dev/zero >small/fill 2>&- || :"), ["conf", "small/f"]);
    expect([status, stderr]).toEqual([1, expect.stringContaining("no space left")]);
    expect([sh("ls -A small; cat small/f"), keptText(stderr)]).toEqual(["f\nfill\nold\n", "old\nolive\n"]);
  });

  test("a hang-up ends the editor, and the text is kept", async () => {
    const editing = start("olive", ["op", "conf", "a.conf"], { env: { EDITOR: "/srv/wait" } });
    await editing.printed(/editing/);
    editing.process.kill("SIGHUP");
    const { status, stderr } = await editing.done;
    expect([status, text(), keptText(stderr)]).toEqual([1, "old\n", "old\nolive\n"]);
  });

  test("what an editor rescues beside the copy is kept, and its folder is named", async () => {
    const env = { EDITOR: `sh -c 'echo rescued >"$0.save"; exit 1'` };
    const said = await refused("olive", ["op", "conf", "a.conf"], { env });
    expect(text(`${/left files in (.*)/.exec(said)?.[1]}/a.conf.save`)).toBe("rescued\n");
  });

  test("of several who save at once, one succeeds", async () => {
    const all = [1, 2, 3, 4].map(() => start("olive", ["op", "conf", "a.conf"], { env: { EDITOR: "/srv/wait" } }));
    await Promise.all(all.map((each) => each.printed(/editing/)));
    for (const each of all) each.process.stdin.end("\n");
    const outcomes = await Promise.all(all.map((each) => each.done));
    expect(outcomes.map(({ status }) => status).sort()).toEqual([0, 1, 1, 1]);
  });
});
