import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, rmSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { writeFile } from "../host/files.ts";
import { refused, succeeds } from "../host/outcomes.ts";
import { newPag, PAM_UNIX, passwordOf, typed, usePasswords } from "../host/passwords.ts";
import { run, start } from "../host/run.ts";
import { KEY, Terminal } from "../host/terminal.ts";
import { useHost } from "../host/use-host.ts";

const HASH = execFileSync("openssl", ["passwd", "-6", "open sesame"], { encoding: "utf8" }).trim();
const { syslog } = useHost(
  `DEFAULT users=bob,alice,olive password
ask   /usr/bin/env $*;
keep  /usr/bin/env $*; remember=5m
brief /usr/bin/env $*; remember=1s
free  /usr/bin/env $*; password=no
short /usr/bin/env $*; remember=3s
own   /usr/bin/env $*; password=${HASH}
`,
  '[pam]\nvariables = ["SSH_AUTH_SOCK"]\n',
);
usePasswords("bob", "alice", "olive");

async function answer(terminal: Terminal, prompt = /password for bob: /, text = passwordOf("bob")) {
  await terminal.shows(prompt);
  expect(terminal.modes).toContain("-echo");
  terminal.type(`${text}\n`);
}

function usePamScript(script: string, rest = "account required pam_unix.so\n") {
  const path = writeFile("/etc/module", `#!/bin/sh\n${script}\n`, 0o755);
  writeFile("/etc/pam.d/op", `auth required pam_exec.so quiet ${path}\n${rest}`);
}

test("the calls of a pipeline take turns, and no command starts before the last answer", async () => {
  const terminal = await Terminal.open("bob");
  await terminal.enter("op ask sh -c 'echo one >&2' | op ask sh -c 'cat; echo two'");
  await answer(terminal);
  const { input, index } = await terminal.shows(/password for bob: /);
  expect(input.slice(0, index)).toBe("\r\n[op] ");
  await answer(terminal, /^/);
  expect(await terminal.prompt()).toMatch(/^\s+one\s+two\s+$/);
  expect(terminal.modes).toContain("echo");
});

test("an op that needs no password leaves another's alone, even in the pause after a wrong one", async () => {
  writeFile("/etc/pam.d/op", `auth optional pam_faildelay.so delay=2500000\n${PAM_UNIX.replace(" nodelay", "")}`);
  const terminal = await Terminal.open("bob");
  await terminal.enter("op free sh -c 'echo; read a; echo got $a' | { read go; op ask cat; }");
  await answer(terminal, /password for bob: /, `wrong\n${passwordOf("bob")}`);
  const { input } = await terminal.shows(/again.*password for bob: \s+/s);
  expect(input).not.toContain(passwordOf("bob"));
  terminal.type("mine\n");
  expect(await terminal.prompt()).toMatch(/^\s*(mine\s+)?got mine\s+$/);
});

test("one password does for a pipeline whose entries remember it", async () => {
  const terminal = await Terminal.open("bob");
  await terminal.enter("op keep echo hi | op keep cat | op keep cat");
  await answer(terminal);
  expect(await terminal.prompt()).toMatch(/^\s+hi\s+$/);
  await syslog.record("allowed user=bob", "auth=remembered");
});

test("a job that is stopped at its prompt gives the echo back, and holds up no other", async () => {
  const terminal = await Terminal.open("bob");
  await terminal.enter("op ask echo first");
  await terminal.shows(/password for bob: /);
  terminal.type(KEY.suspend);
  await terminal.prompt();
  await terminal.enter("op ask echo second");
  await answer(terminal);
  expect(await terminal.prompt()).toContain("second");
  await terminal.enter("fg");
  await answer(terminal);
  expect(await terminal.prompt()).toMatch(/^\s+first\s+$/);
  expect(terminal.modes).toContain("echo");
});

test("echo stays off between prompts, and ^C there puts it back and ends all that the module started", async () => {
  const path = writeFile("/etc/module", "#!/bin/sh\nsetsid sleep 100 &\necho $$ $! >/tmp/waiting\nwait\n", 0o755);
  writeFile("/etc/pam.d/op", `${PAM_UNIX}auth required pam_exec.so quiet ${path}\n`);
  const terminal = await Terminal.open("bob");
  await terminal.enter("sh -c 'trap : INT; op keep true; stty -a'");
  await answer(terminal);
  await expect.poll(() => existsSync("/tmp/waiting") && readFileSync("/tmp/waiting", "utf8")).toMatch(/\n/);
  expect(terminal.modes).toContain("-echo");
  terminal.type(KEY.interrupt);
  expect(await terminal.prompt()).toMatch(/ echo /);
  const pids = readFileSync("/tmp/waiting", "utf8").trim().split(" ");
  await expect.poll(() => pids.filter((pid) => existsSync(`/proc/${pid}`))).toEqual([]);
  writeFile("/etc/pam.d/op", PAM_UNIX);
  expect(await terminal.run("op -n keep true")).toContain("password is needed");
});

test("a caller who has gone earns no token", async () => {
  usePamScript("touch /tmp/asked; until [ -e /tmp/touched ]; do sleep 0.05; done");
  const { inside } = await newPag("bob");
  const op = start("bob", ["op", "-S", "ask", "true"], inside);
  await expect.poll(() => existsSync("/tmp/asked")).toBe(true);
  op.process.kill("SIGKILL");
  await syslog.record("refused user=bob");
  writeFile("/tmp/touched", "");
  expect(JSON.parse(await succeeds("bob", ["pag", "tokens", "--json"], inside))).toEqual([]);
});

test("a module that asks nothing has further tries", async () => {
  usePamScript("[ -e /tmp/tried ] && exit; touch /tmp/tried; exit 1");
  expect(await run("alice", ["op", "-S", "ask", "true"])).toMatchObject({ status: 0, stderr: "Sorry, try again.\n" });
  await syslog.record("authentication-failed user=alice");
});

test("with nobody to ask, no module counts a failure", async () => {
  const count = writeFile("/etc/module", "#!/bin/sh\ntouch /tmp/counted\n", 0o755);
  writeFile("/etc/pam.d/op", `${PAM_UNIX}auth optional pam_exec.so ${count}\n`);
  await refused("bob", ["op", "-n", "ask", "true"]);
  await refused("bob", ["op", "ask", "true"]);
  expect(existsSync("/tmp/counted")).toBe(false);
  expect(syslog.records("authentication-failed")).toEqual([]);
});

test("rule 5: modules get the variables that the settings name, and no others", async () => {
  usePamScript("env >/tmp/seen");
  await succeeds("bob", ["op", "ask", "true"], { env: { SSH_AUTH_SOCK: "/tmp/mine", PLANTED: "by bob" } });
  expect(readFileSync("/tmp/seen", "utf8")).toContain("SSH_AUTH_SOCK=/tmp/mine\n");
  expect(readFileSync("/tmp/seen", "utf8")).not.toContain("PLANTED");
});

test("rule 5: the settings cannot name a variable that steers root's code", async () => {
  writeFile("/etc/opd.toml", '[pam]\nvariables = ["LD_PRELOAD", "KRB5CCNAME", "KRB5_CONFIG", "PATH"]\n');
  const { stdout, stderr } = await run("root", ["opd", "check"]);
  expect((stdout + stderr).match(/\w+(?= would let)/g)).toEqual(["LD_PRELOAD", "KRB5_CONFIG", "PATH"]);
});

test("pam_ssh_agent_auth takes the caller's agent, with no terminal", async () => {
  const agent = start("bob", ["ssh-agent", "-D", "-a", "/tmp/agent"]);
  onTestFinished(() => void agent.process.kill());
  await agent.printed(/SSH_AUTH_SOCK/);
  const env = { SSH_AUTH_SOCK: "/tmp/agent" };
  await succeeds("bob", ["ssh-keygen", "-q", "-t", "ecdsa", "-N", "", "-f", "/tmp/key"]);
  writeFile("/etc/op-keys", readFileSync("/tmp/key.pub", "utf8"));
  writeFile("/etc/pam.d/op", `auth sufficient pam_ssh_agent_auth.so file=/etc/op-keys\n${PAM_UNIX}`);
  await refused("bob", ["op", "-n", "ask", "true"], { env });
  await run("bob", ["ssh-add", "/tmp/key"], { env });
  await succeeds("bob", ["op", "-n", "ask", "true"], { env });
  await refused("alice", ["op", "-n", "ask", "true"], { env });
});

test("pam_oath takes a code once", async () => {
  const secret = "3132333435363738393031323334353637383930";
  writeFile("/etc/users.oath", `HOTP olive - ${secret}\n`, 0o600);
  writeFile("/etc/pam.d/op", `${PAM_UNIX}auth required pam_oath.so usersfile=/etc/users.oath window=5\n`);
  const input = typed("olive").input + execFileSync("oathtool", ["-c", "1", secret], { encoding: "utf8" });
  await succeeds("olive", ["op", "-S", "ask", "true"], { input });
  await refused("olive", ["op", "-S", "ask", "true"], { input });
});

test("an expired password is changed at the prompt, and the rest of the account stack still counts", async () => {
  const expire = () =>
    writeFile("/etc/shadow", readFileSync("/etc/shadow", "utf8").replace(/^(bob:[^:]*):[^:]*/m, "$1:0"), 0o600);
  const stack = `auth required pam_unix.so nodelay
password required pam_unix.so
account [success=ok new_authtok_reqd=done default=bad] pam_unix.so
`;
  expire();
  writeFile("/etc/pam.d/op", stack);
  expect(await refused("bob", ["op", "-S", "ask", "true"], typed("bob"))).toContain("expired, and was not changed");
  const terminal = await Terminal.open("bob");
  await terminal.enter("op ask echo ran");
  await answer(terminal);
  await answer(terminal, /Current password: /);
  await answer(terminal, /New password: /, "a fresh one 1");
  await answer(terminal, /Retype new password: /, "a fresh one 1");
  expect(await terminal.prompt()).toMatch(/^\s+ran\s+$/);

  expire();
  writeFile("/etc/pam.d/op", `${stack}account required pam_deny.so\n`);
  const input = "a fresh one 1\na fresh one 1\nthe next one 2\nthe next one 2\n";
  expect(await refused("bob", ["op", "-S", "ask", "true"], { input })).toContain("cannot be used");
});

test("remember= serves one terminal's session, entries that say so, and each for its own time", async () => {
  const terminal = await Terminal.open("bob");
  const other = await Terminal.open("bob");
  const passes = async (on: Terminal, call: string) => (await on.run(`${call} echo ran`)).includes("ran\r");
  async function give(mnemonic: string) {
    await terminal.enter(`op ${mnemonic} true`);
    await answer(terminal);
    await terminal.prompt();
  }
  await give("ask");
  expect(await passes(terminal, "op -n keep")).toBe(false);
  await give("brief");
  expect(await passes(terminal, "op -n keep")).toBe(true);
  for (const call of ["op -n ask", "op -n own", "setsid -w op -n keep"])
    expect(await passes(terminal, call)).toBe(false);
  expect(await passes(other, "op -n keep")).toBe(false);
  // Using the lenient entry must not keep the strict one alive.
  await terminal.run("for i in 1 2 3 4; do sleep 0.3; op -n keep true; done");
  expect(await passes(terminal, "op -n brief")).toBe(false);
  await other.run("op -k");
  expect(await passes(terminal, "op -n keep")).toBe(true);
  expect(await terminal.run("op -k; echo $?")).toBe("0\r\n");
  expect(await passes(terminal, "op -n keep")).toBe(false);
  await give("keep");
  await succeeds("root", ["usermod", "-L", "bob"]);
  const whileLocked = await passes(terminal, "op -n keep");
  await succeeds("root", ["usermod", "-U", "bob"]);
  expect(whileLocked).toBe(false);
  await succeeds("root", ["pag", "logout", "bob"]);
  expect(await passes(terminal, "op -n keep")).toBe(false);
});

test("using a remembered password starts its time again", async () => {
  const terminal = await Terminal.open("bob");
  await terminal.enter("op short true && for i in 1 2 3 4 5 6 7; do sleep 0.5; op -n short echo ran $i; done");
  await answer(terminal);
  expect(await terminal.prompt()).toContain("ran 7\r");
});

test("op -k drops the token that a prompt earned, and an op.conf entry called -k still runs", async () => {
  const { inside } = await newPag("bob");
  await succeeds("bob", ["op", "-S", "ask", "true"], { ...inside, ...typed("bob") });
  await succeeds("bob", ["op", "-n", "ask", "true"], inside);
  writeFile("/etc/op.conf", "-k /usr/bin/echo odd; users=alice\n", 0o600);
  onTestFinished(() => rmSync("/etc/op.conf"));
  expect(await succeeds("bob", ["op", "-k"], inside)).toBe("");
  await refused("bob", ["op", "-n", "ask", "true"], inside);
  expect(await succeeds("alice", ["op", "-k"])).toBe("odd\n");
});
