import { execFileSync } from "node:child_process";
import { lstatSync, mkdirSync, readFileSync, rmSync, statSync, symlinkSync } from "node:fs";
import { beforeEach, expect, onTestFinished, test } from "vitest";
import { writeFile, writePolicy } from "../host/files.ts";
import { run } from "../host/run.ts";
import { KEY, Terminal } from "../host/terminal.ts";
import { until } from "../host/until.ts";
import { useHost } from "../host/use-host.ts";

const OLD = "x /usr/bin/true; users=bob\n";
const TO_ALICE = "sed -i s/bob/alice/";
const { syslog } = useHost(OLD);
beforeEach(() => rmSync("/var/lib/opd-edit", { recursive: true, force: true }));

const installed = (path = "/etc/op.access") => readFileSync(path, "utf8");
const keptText = (output: string) => installed(/text is kept in (\S+),/.exec(output)?.[1] ?? "no copy was named");
const script = (body: string) => writeFile("/etc/test-editor", `#!/bin/sh\n${body}\n`, 0o755);
const edit = (editor: string, ...args: string[]) => run("root", ["env", `EDITOR=${editor}`, "opd", "edit", ...args]);

async function onTerminal(editor: string): Promise<Terminal> {
  const terminal = await Terminal.open("root");
  await terminal.enter(`EDITOR='${editor}' opd edit`);
  return terminal;
}

test("after an error it edits again, shows the diff, asks, installs and logs", async () => {
  const terminal = await onTerminal(script('printf "text? "; read -r line; echo "$line" > "$1"'));
  await terminal.shows(/text\? /);
  terminal.type("x /usr/bin/true; usrs=alice\n");
  await terminal.shows(/op\.access:1:.*What now\?/s);
  terminal.type("e\n");
  await terminal.shows(/text\? /);
  terminal.type("x /usr/bin/true; users=alice\n");
  await terminal.shows(/gains x: alice.*loses x: bob.*Install it\?/s);
  expect(installed()).toBe(OLD);
  expect((await edit("true")).stderr).toContain("locked");
  terminal.type("y\n");
  await terminal.prompt();
  expect(installed()).toContain("alice");
  await syslog.record("operation=edit", "changed x");
});

test.each(["^C", "^D", "no", "hang-up"])("after %s the text is offered again", async (how) => {
  const first = await onTerminal(TO_ALICE);
  await first.shows(/Install it\?/);
  if (how === "hang-up") {
    first.hangUp();
    await until("the lock", async () => (await edit("true")).status === 0);
  } else {
    first.type({ "^C": KEY.interrupt, "^D": KEY.endOfFile }[how] ?? "n\n");
    expect(keptText(await first.prompt())).toContain("alice");
  }
  expect(installed()).toBe(OLD);
  const second = await onTerminal("true");
  await second.shows(/earlier edit.*What now\?/s);
  second.type("r\ny\n");
  await second.prompt();
  expect(installed()).toContain("alice");
});

test.each([
  ["an error", 'echo "y alice;" >> "$1"', OLD],
  ["a failing editor", `${TO_ALICE} "$1"; exit 3`, OLD],
  ["a change meanwhile", `${TO_ALICE} "$1"; echo "# other" >> /etc/op.access`, `${OLD}# other\n`],
])("with no terminal, %s keeps the text and installs nothing", async (_, body, left) => {
  const { status, stderr } = await edit(script(body));
  expect(status).toBe(1);
  expect(keptText(stderr)).toContain("alice");
  await edit("true");
  expect(installed()).toBe(left);
});

test("old errors elsewhere do not block, and new ones do", async () => {
  writePolicy("bad relative;\ny /usr/bin/true;\n", "/etc/op.access.d/other.access");
  expect((await edit(TO_ALICE)).status).toBe(0);
  expect(await edit("sed -i s/^x/y/")).toMatchObject({ status: 1, stdout: expect.stringContaining("also defined") });
});

test("a new file gets mode 600; a link is followed and its file keeps its mode", async () => {
  await edit(script('echo "y /usr/bin/true;" > "$1"'), "/etc/op.access.d/new.access");
  expect(statSync("/etc/op.access.d/new.access").mode & 0o777).toBe(0o600);
  rmSync("/etc/op.access");
  symlinkSync(writeFile("/etc/real-policy", OLD, 0o440), "/etc/op.access");
  await edit(TO_ALICE);
  expect(lstatSync("/etc/op.access").isSymbolicLink()).toBe(true);
  expect([installed("/etc/real-policy").includes("alice"), statSync("/etc/op.access").mode & 0o777]).toEqual([
    true,
    0o440,
  ]);
});

test("other files and other users are refused", async () => {
  expect((await edit("true", "/etc/op.access.d/x.conf")).stderr).toContain("not part of the policy");
  expect((await run("bob", ["opd", "edit"])).stderr).toContain("only root");
});

test("a full disk leaves the old file and keeps the text", async () => {
  mkdirSync("/etc/op.access.d");
  execFileSync("mount", ["-t", "tmpfs", "-o", "size=4k,mode=755", "full", "/etc/op.access.d"]);
  onTestFinished(() => void execFileSync("umount", ["/etc/op.access.d"]));
  const path = writePolicy("y /usr/bin/true; users=bob\n", "/etc/op.access.d/full.access");
  const { stderr } = await edit(TO_ALICE, path);
  expect(stderr).toContain("no space left");
  expect(keptText(stderr)).toContain("alice");
  expect(installed(path)).toContain("bob");
});
