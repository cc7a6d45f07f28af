import { appendFileSync, rmSync } from "node:fs";
import { expect, test } from "vitest";
import { resetAccounts } from "../host/accounts.ts";
import { writeFile } from "../host/files.ts";
import { run } from "../host/run.ts";

test("includes are read as sudo reads them, and one that cannot be read stops the conversion", async () => {
  resetAccounts();
  const grant = (program: string) => `olive ALL = NOPASSWD: /bin/${program}\n`;
  writeFile("/srv/s/main", `${grant("gone")}#includedir d\n@include "for %h"\n@includedir /srv/none\n`);
  writeFile("/srv/s/for throwaway", grant("here"));
  writeFile("/srv/s/d/10", `${grant("ten")}olive ALL = !/bin/gone\n`, 0o600);
  writeFile("/srv/s/d/9", grant("nine"));
  for (const name of ["old.bak", "old~"]) writeFile(`/srv/s/d/${name}`, grant("old"));
  writeFile("/srv/s/d/open", grant("open"), 0o666);

  const [root, olive] = await Promise.all(
    ["root", "olive"].map((user) => run(user, ["opd", "import-sudoers", "/srv/s/main"])),
  );
  expect(root.status).toBe(0);
  expect(root.stdout.match(/^[a-z]+/gm)).toEqual(["ten", "nine", "here"]);
  expect(root.stderr).toContain("/srv/s/main:1: left out: /bin/gone: /srv/s/d/10:2 refuses it");
  expect(root.stderr).toContain("/srv/s/main:2: note: /srv/s/d/open is not read");
  expect(olive).toMatchObject({ status: 1, stdout: "" });
  expect(olive.stderr).toContain("/srv/s/main:2:1: error: cannot read /srv/s/d/10");
});

test("opd check has nothing to say about the patterns of a conversion, nor about root's own rule", async () => {
  resetAccounts();
  const globs = ["*.service", "*", "a*", "a|b*", "(a)+?", "x{1}*", "/srv/*/?", "--u=*", "[!a]*"];
  const rules = globs.map((glob, at) => `olive ALL = /bin/true ${at} -- ${glob} end`);
  const others = [
    "root ALL = (ALL:ALL) ALL",
    "olive ALL = (backup7) sudoedit",
    "olive ALL = /bin/true a+, /bin/true b|c",
  ];
  writeFile("/srv/plain", `${[...others, ...rules].join("\n")}\n`);
  const { stdout, stderr } = await run("root", [
    "sh",
    "-c",
    "opd import-sudoers /srv/plain >/srv/p.access 2>/dev/null; opd check /srv/p.access",
  ]);
  expect(stdout + stderr).toMatch(/^\d+ working entries, 0 errors, 0 warnings\n$/);
});

test("PAM checks that only sudo makes are named by the conversion, by setup and by doctor", async () => {
  const shared = "@include common-auth\n@include common-account\n";
  writeFile("/etc/sudoers", "olive ALL = /bin/id\n", 0o440);
  writeFile("/etc/pam.d/sudo", `${shared}auth  required\tpam_oath.so window=5\nsession required pam_motd.so\n`);
  writeFile("/etc/pam.d/sudo-i", "@include sudo\n@include more\n");
  writeFile("/etc/pam.d/more", "account required pam_access.so # by host\n");
  rmSync("/etc/pam.d/op", { force: true });
  const factor = '/etc/pam.d/sudo has "auth required pam_oath.so window=5"';
  const access = '/etc/pam.d/more has "account required pam_access.so"';
  const named = (text: string) => text.match(/\S+ has "[^"]*"/g);

  const { stdout, stderr } = await run("root", ["opd", "import-sudoers"]);
  expect(named(stderr)).toEqual([factor, access]);
  expect(stdout.startsWith(`# WARNING: ${factor}`)).toBe(true);
  expect(named((await run("root", ["opd", "setup", "--sudo"])).stderr)).toEqual([factor, access]);
  appendFileSync("/etc/pam.d/op", "auth required pam_oath.so window=5\n");
  expect(named((await run("root", ["opd", "doctor"])).stdout)).toEqual([access]);
});

test("converting one file of /etc/sudoers.d says that it may grant more than sudo", async () => {
  const part = writeFile("/etc/sudoers.d/late", "olive ALL = NOPASSWD: /usr/bin/id\n", 0o440);
  expect((await run("root", ["opd", "import-sudoers", part])).stderr).toContain("may grant more than sudo does");
  expect((await run("root", ["opd", "import-sudoers"])).stderr).not.toContain("may grant more");
});
