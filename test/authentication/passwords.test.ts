import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, renameSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { writeFile, writePolicy } from "../host/files.ts";
import { refused, succeeds } from "../host/outcomes.ts";
import { newPag, PAM_UNIX, passwordOf, typed, usePasswords } from "../host/passwords.ts";
import { run, start } from "../host/run.ts";
import { KEY, Terminal } from "../host/terminal.ts";
import { useHost } from "../host/use-host.ts";

const HASH = execFileSync("openssl", ["passwd", "-6", "open sesame"], { encoding: "utf8" }).trim();
const { syslog } = useHost(`DEFAULT users=bob,alice,olive password
safe /usr/bin/id -u;
cat  /usr/bin/cat;
one  /usr/bin/echo $1; $1=yes
open /usr/bin/id -u; password=no
own  /usr/bin/id -u; password=${HASH}
`);
usePasswords("bob", "alice", "olive");

test("the prompt is on the terminal with echo off, and leaves piped input alone", async () => {
  const terminal = await Terminal.open("bob");
  await terminal.enter("echo piped | op cat");
  await terminal.shows(/password for bob: /);
  expect(terminal.modes).toContain("-echo");
  terminal.type(`${passwordOf("bob")}\n`);
  expect(await terminal.prompt()).toBe("\r\npiped\r\n");
  expect(terminal.modes).toContain("echo");
  await syslog.record("allowed user=bob", "auth=password");
  expect(syslog.records("secret")).toEqual([]);
});

test("^C at the prompt puts the echo back", async () => {
  const terminal = await Terminal.open("bob");
  await terminal.enter("sh -c 'trap : INT; op safe; stty -a'");
  await terminal.shows(/password for bob: /);
  terminal.type(KEY.interrupt);
  expect(await terminal.prompt()).toMatch(/ echo /);
});

test("-S takes one line of standard input, and leaves the rest to the command", async () => {
  expect(await succeeds("bob", ["op", "-S", "cat"], { input: `${passwordOf("bob")}\r\nthe rest\n` })).toBe(
    "the rest\n",
  );
});

test("-n, and having no terminal, fail at once; password=no lifts DEFAULT's", async () => {
  expect(await refused("bob", ["op", "-n", "safe"])).toContain("password is needed");
  expect(await refused("bob", ["op", "safe"], typed("bob"))).toContain("-S");
  await succeeds("bob", ["op", "-n", "open"]);
});

test("rule 7: nobody is asked who would be refused anyway", async () => {
  expect(await refused("mallory", ["op", "-S", "safe"], typed("bob"))).not.toContain("password");
  expect(await refused("bob", ["op", "-S", "one", "no"], typed("bob"))).not.toContain("password");
});

test("there are three tries, each failure is logged, and another user's password is no good", async () => {
  const wrong = `guess\n${passwordOf("bob")}\n`;
  await refused("alice", ["op", "-S", "safe"], { input: `${wrong}guess\n${passwordOf("alice")}\n` });
  await syslog.record("refused user=alice", "wrong 3 times");
  expect(syslog.records("authentication-failed user=alice")).toHaveLength(3);
  await succeeds("olive", ["op", "-S", "safe"], { input: `${wrong}${passwordOf("olive")}\n` });
});

test("an answer that can be no password is a wrong one, and not the account's fault", async () => {
  await succeeds("olive", ["op", "-S", "safe"], { input: `${passwordOf("olive")}\0\n${passwordOf("olive")}\n` });
  await syslog.record("authentication-failed user=olive");
});

test("rule 12: a right taken away during the prompt is gone", async () => {
  const op = start("bob", ["op", "-S", "safe"]);
  await op.printed(/password/, "stderr");
  writePolicy("safe /usr/bin/id -u; users=alice password\n");
  op.process.stdin.end(typed("bob").input);
  expect(await op.done).toMatchObject({ status: 1, stdout: "" });
});

test("rule 5: the caller's environment does not reach PAM", async () => {
  const op = start("bob", ["op", "-S", "safe"], { env: { PLANTED: "by bob" } });
  await op.printed(/password/, "stderr");
  const holders = await run("root", ["sh", "-c", "grep -ls PLANTED= /proc/[0-9]*/environ"]);
  op.process.stdin.end(typed("bob").input);
  await op.done;
  expect(holders.stdout).toBe(`/proc/${op.pid}/environ\n`);
});

test("the account check counts", async () => {
  writeFile("/etc/shadow", readFileSync("/etc/shadow", "utf8").replace(/^(bob:[^:]*):.*/m, "$1:20000:::::1:"), 0o600);
  expect(await refused("bob", ["op", "-S", "safe"], typed("bob"))).toMatch(/expired/);
});

test("any conversation works, such as a notice and a second question", async () => {
  writeFile(
    "/etc/pam.d/op",
    `auth required pam_echo.so Have your code ready\n${PAM_UNIX}auth required pam_stress.so\n`,
  );
  const { stdout, stderr } = await run("bob", ["op", "-S", "cat"], {
    input: `${passwordOf("bob")}\n123456\nthe rest\n`,
  });
  expect(stderr).toMatch(/Have your code ready.*password for bob.*STRESS Password/s);
  expect(stdout).toBe("the rest\n");
});

test("pam_rootok does not take the daemon for the caller", async () => {
  writeFile("/etc/pam.d/op", `auth sufficient pam_rootok.so\n${PAM_UNIX}`);
  await refused("bob", ["op", "-S", "safe"], { input: "" });
});

test("rule 11: a module that hangs delays nobody else", async () => {
  const hang = writeFile(
    "/etc/hang",
    '#!/bin/sh\n[ "$PAM_USER" = bob ] && exit\ntouch /tmp/hung; exec /bin/sleep 100\n',
    0o755,
  );
  writeFile("/etc/pam.d/op", `auth required pam_exec.so quiet ${hang}\n${PAM_UNIX}`);
  const stuck = start("olive", ["op", "-S", "safe"]);
  onTestFinished(() => void stuck.process.kill());
  await expect.poll(() => existsSync("/tmp/hung")).toBe(true);
  await succeeds("bob", ["op", "-S", "safe"], typed("bob"));
  expect(stuck.process.exitCode).toBeNull();
});

test("an entry's own password is not the user's, takes no token and earns none", async () => {
  const { inside } = await newPag("bob");
  await succeeds("bob", ["op", "-S", "own"], { ...inside, input: "open sesame\n" });
  await refused("bob", ["op", "-n", "safe"], inside);
  await succeeds("bob", ["pag", "login", "-S"], { ...inside, ...typed("bob") });
  await refused("bob", ["op", "-n", "own"], inside);
  await refused("bob", ["op", "-S", "own"], { ...inside, ...typed("bob") });
});

test("a build without PAM refuses such entries with the reason, and runs the others", async () => {
  const helper = "/run/project/dist/native/authenticate";
  renameSync(helper, `${helper}.away`);
  onTestFinished(() => renameSync(`${helper}.away`, helper));
  expect(await refused("bob", ["op", "-S", "safe"], typed("bob"))).toContain("built without PAM");
  await succeeds("bob", ["op", "open"]);
});
