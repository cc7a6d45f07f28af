import { existsSync, readFileSync, readlinkSync, rmSync } from "node:fs";
import { createServer } from "node:net";
import { expect, onTestFinished, test } from "vitest";
import { encodeFrame } from "../../daemon/wire/frames.ts";
import { writeFile } from "../host/files.ts";
import { refused, succeeds } from "../host/outcomes.ts";
import { passwordOf, typed, usePasswords } from "../host/passwords.ts";
import { run } from "../host/run.ts";
import { Terminal } from "../host/terminal.ts";
import { until } from "../host/until.ts";
import { useHost } from "../host/use-host.ts";

const { syslog } = useHost(`DEFAULT as=.* asgroups=.* environment=sudo setenv
free  ANY; users=bob
asked ANY; users=alice password remember=15m
`);
usePasswords("alice");

const sudo = (...words: string[]) => ["opd-sudo", ...words];

test("targets, shells and variables", async () => {
  const env = { B: "2", C: "3", HOME: "/elsewhere" };
  const cases: [string[], string][] = [
    [["-nHubackup7", "--", "id", "-un"], "backup7"],
    [["--user=backup7", "--gr", "lab", "id", "-gn"], "lab"],
    [["-g", "lab", "id", "-un"], "bob"],
    [["-s", "echo", "a;b", "c\\", "$USER"], "a;b c\\ root"],
    [["-s", "printf", "<%s>\\n", "", "a\nb"], "<>\n<a\nb>"],
    [["-iu", "backup7", "pwd"], "/home/backup7"],
    [["A=1", "-EH", "sh", "-c", "echo $A$B$C $HOME"], "123 /root"],
    [["--preserve-env=B", "sh", "-c", "echo $B$C"], "2"],
  ];
  for (const [words, said] of cases) expect(await succeeds("bob", sudo(...words), { env })).toBe(`${said}\n`);
});

test("the status is the command's, and 1 for everything else", async () => {
  expect((await run("bob", sudo("sh", "-c", "exit 127"))).status).toBe(127);
  const cases: [string[], string][] = [
    [["absent"], "command not found"],
    [["-l", "absent"], "absent: command not found"],
    [["/absent"], "/absent"],
    [["/etc/passwd"], "/etc/passwd"],
    [["-nP", "id"], "-P is not supported"],
    [["--chdir=/", "id"], "--chdir is not supported"],
    [["--pre", "id"], "more than one option"],
    [["-u"], "-u needs a value"],
    [["-u", "bob", "-u", "root", "id"], "twice"],
    [["-is"], "-s does not go with -i"],
    [["-U", "bob", "id"], "-U needs -l"],
    [["-K", "id"], "takes no command"],
    [["-u", "#-1", "id"], "unknown user"],
    [[], "usage:"],
  ];
  for (const [words, said] of cases) expect(await refused("bob", sudo(...words))).toContain(said);
  expect(await succeeds("bob", sudo("-n", "-V"))).toMatch(/^opd-sudo \(opd\) \d/);
});

test("programs get sudo's prompts and phrases", async () => {
  const input = `wrong\n${passwordOf("alice")}\nthe rest\n`;
  expect(await run("alice", sudo("-S", "-p", "%u>%U 9%%:", "cat"), { input })).toMatchObject({
    stdout: "the rest\n",
    stderr: "alice>root 9%:\nSorry, try again.\nalice>root 9%:\n",
  });
  expect(await run("alice", sudo("-Sp", "", "true"), typed("alice"))).toMatchObject({ status: 0, stderr: "" });
  expect(await refused("alice", sudo("id"))).toMatch(/a terminal is required.*\nsudo: a password is required\n/);
  expect(await refused("alice", sudo("-S", "id"))).toContain("no password was provided");

  writeFile("/tmp/askpass", `#!/bin/sh\necho "$(id -un) $1" >&2\necho "${passwordOf("alice")}"\n`, 0o755);
  expect(await run("alice", sudo("-A", "id", "-un"), { env: { SUDO_ASKPASS: "/tmp/askpass" } })).toMatchObject({
    stdout: "root\n",
    stderr: "alice [sudo] password for alice: \n",
  });
  expect(await refused("alice", sudo("-A", "id"))).toContain("no askpass program specified");
});

test("-v has the password remembered, -k ignores it or forgets it here, and -K everywhere", async () => {
  const terminal = await Terminal.open("alice");
  async function answering(line: string) {
    await terminal.enter(line);
    await terminal.shows(/password for alice: /);
    await terminal.run(passwordOf("alice"));
  }
  const attempt = () => terminal.run("opd-sudo -n id -un");
  await answering("opd-sudo -v");
  await succeeds("alice", sudo("-k"));
  expect(await attempt()).toContain("root");
  await answering("opd-sudo -k true");
  expect(await attempt()).toContain("root");
  await terminal.run("opd-sudo -k");
  await answering("opd-sudo -k true");
  expect(await attempt()).toContain("a password is required");
  await answering("opd-sudo true");
  await succeeds("alice", sudo("-K"));
  expect(await attempt()).toContain("a password is required");
  expect(await refused("mallory", sudo("-v"))).toContain("may not run sudo");
});

test("-b returns once the call is allowed", async () => {
  const waits = "until [ -e /tmp/go ]; do sleep 0.02; done; id -un >/tmp/went";
  await succeeds("alice", ["sh", "-c", `opd-sudo -bS sh -c '${waits}' >/dev/null 2>&1`], typed("alice"));
  writeFile("/tmp/go", "");
  await until("the command", () => existsSync("/tmp/went") && readFileSync("/tmp/went", "utf8") === "root\n");
  await refused("mallory", sudo("-b", "true"));
});

test("rule 13: a disabled account gets nothing by command line", async () => {
  await succeeds("root", ["usermod", "-e", "1", "bob"]);
  expect(await refused("bob", sudo("true"))).toContain("cannot be used");
  await refused("root", sudo("-l", "-U", "bob", "true"));
});

test("the value of a variable stays out of the log, whatever stops the call", async () => {
  await succeeds("root", ["usermod", "-e", "1", "bob"]);
  const calls = [
    ["alice", "opd-sudo -P V=hush id"],
    ["alice", "opd-sudo -l V=hush id"],
    ["alice", "op --set V=hush -u"],
    ["alice", "op --set=V=hush -l"],
    ["alice", "op --bogus --set V=hush asked id"],
    ["bob", "opd-sudo V=hush id"],
    ["bob", "op --set V=hush free id"],
  ];
  for (const [n, [user, line]] of calls.entries()) {
    expect((await run(user, line.replace("V=", `V${n}=`).split(" "))).status, line).toBeGreaterThan(0);
    await syslog.record(" refused ", `V${n}=...`);
  }
  expect(syslog.records("hush")).toEqual([]);
});

test("a daemon from before opd-sudo is named as the cause", async () => {
  const stderr = Buffer.from("opd: the request is malformed\n");
  const reply = encodeFrame({ kind: "done", status: 1, stdout: Buffer.alloc(0), stderr });
  const old = createServer((client) => client.once("data", () => client.end(reply))).listen("/tmp/old.sock");
  onTestFinished(() => void old.close());
  expect(await refused("root", sudo("id"), { env: { OPD_SOCKET: "/tmp/old.sock" } })).toContain("restart opd");
});

test("opd setup --sudo makes the links, spares another program, and can be undone", async () => {
  const [link, editLink] = ["/usr/local/bin/sudo", "/usr/local/bin/sudoedit"];
  const doctor = async () => (await run("root", ["opd", "doctor"])).stdout;
  expect(await succeeds("root", ["opd", "setup", "--sudo"])).toContain("daemon is down");
  expect(readlinkSync(editLink)).toMatch(/opd-sudo$/);
  expect(await refused("alice", [link, "-n", "id"])).toBe("sudo: a password is required\n");
  expect(await refused("alice", [editLink, "-n"])).toContain("sudoedit: name a file");
  rmSync(editLink);
  writeFile(editLink, "another");
  expect(await doctor()).toMatch(/warning +sudo: .*sudoedit/);
  expect(await refused("root", ["opd", "setup", "--sudo"])).toContain("another program");
  await succeeds("root", ["opd", "setup", "--no-sudo"]);
  expect([link, editLink].map(existsSync)).toEqual([false, true]);
});
