import { chmodSync, existsSync, readFileSync, rmSync } from "node:fs";
import { beforeEach, expect, test } from "vitest";
import { makeCgroups } from "../host/cgroups.ts";
import { writeFile, writePolicy } from "../host/files.ts";
import { refused, succeeds } from "../host/outcomes.ts";
import { run, start } from "../host/run.ts";
import { Terminal } from "../host/terminal.ts";
import { until } from "../host/until.ts";
import { useHost } from "../host/use-host.ts";

const { daemon } = useHost();

const SHIPPED = readFileSync("systemd/pam.d/op", "utf8");
const RELEASED = "@include common-auth\n@include common-account\n";
const TRACE = "/run/session-trace";
const trace = () => (existsSync(TRACE) ? readFileSync(TRACE, "utf8") : "");

/** Makes a script the whole session stack. */
function sessionRuns(script: string): void {
  writeFile("/run/session-hook", `#!/bin/sh\nexec >>${TRACE}\n${script}\n`);
  chmodSync("/run/session-hook", 0o755);
  writeFile("/etc/pam.d/op", `${RELEASED}session required pam_exec.so /run/session-hook\n`);
}

beforeEach(() => {
  rmSync(TRACE, { force: true });
  writePolicy(`DEFAULT users=bob uid=alice
with /usr/bin/env $*; session $OWN=entry $PASSED
without /usr/bin/env $*;
brief /bin/sleep 60; session timeout=1
unnamed /bin/true; session uid=54321 gid=54321
`);
});

test.each([
  ["shipped", SHIPPED],
  ["released", RELEASED],
])("with the %s PAM file, the target's limits and pam_env apply, and the entry wins", async (_, stack) => {
  writeFile("/etc/pam.d/op", stack);
  writeFile(
    "/etc/security/limits.d/test.conf",
    "alice - nofile 4000\nalice - priority 19\nalice - nonewprivs 1\nbob - nofile 300\n",
  );
  writeFile("/etc/environment", "SITE=pam\nOWN=pam\nOP_USER=pam\nOP_NEW=pam\n");
  const look = ["sh", "-c", "echo $(ulimit -n) $SITE $OWN $OP_USER $OP_NEW; nice; grep NoNewPrivs /proc/self/status"];
  expect(await succeeds("bob", ["op", "with", ...look])).toBe("4000 pam entry bob\n19\nNoNewPrivs:\t1\n");
  expect(await succeeds("bob", ["op", "without", ...look])).toMatch(/^1024 bob\n/);
});

test("the modules are told the target, the caller and the pty, before and after the command", async () => {
  sessionRuns("echo $PAM_TYPE $PAM_SERVICE $PAM_USER $PAM_RUSER $PAM_TTY");
  const terminal = await Terminal.open("bob");
  const pty = (await terminal.run("op with tty")).trim();
  expect(trace()).toBe(`open_session op alice bob ${pty}\nclose_session op alice bob ${pty}\n`);
});

test("rule 5: the modules get neither the caller's environment nor their descriptors", async () => {
  sessionRuns("env; cat /proc/$PPID/environ; ls -l /proc/$PPID/fd");
  await succeeds("bob", ["sh", "-c", "PASSED=marker OTHER=marker op with true >/tmp/marker"]);
  expect(trace()).toContain("PAM_USER=alice");
  expect(trace()).not.toContain("marker");
});

test("rule 9: a module that moves its process to other cgroups does not move the command", async () => {
  const [callers, modules] = [makeCgroups(), makeCgroups()];
  const folders = `$(find /sys/fs/cgroup -type d -name ${modules.name})`;
  sessionRuns(`for each in ${folders}; do echo $PPID >$each/cgroup.procs; done; cat /proc/$PPID/cgroup`);
  const look = ["cat", "/proc/self/cgroup"];
  const { through } = callers;
  expect(await succeeds("bob", ["op", "with", ...look], { through })).toBe(await succeeds("bob", look, { through }));
  expect(trace()).toContain(modules.name);
});

test("a session that cannot be opened runs nothing", async () => {
  writeFile("/etc/pam.d/denies", "session required pam_deny.so\n");
  writeFile("/etc/pam.d/op", `${RELEASED}@include denies\n`);
  expect(await refused("bob", ["op", "with", "echo", "ran"])).toContain("its session cannot be opened; PAM says");
  expect(await refused("bob", ["op", "unnamed"])).toContain("has no account");
});

test("it is closed after a time limit", async () => {
  sessionRuns("echo $PAM_TYPE");
  expect((await run("bob", ["op", "brief"])).stderr).toContain("timed out");
  expect(trace()).toBe("open_session\nclose_session\n");
});

test("it is closed though the daemon has gone, and then the caller", async () => {
  sessionRuns("echo $PAM_TYPE");
  const running = start("bob", ["op", "with", "sh", "-c", "echo started; exec sleep 60"]);
  await running.printed(/started/);
  await daemon.stop("SIGKILL");
  expect(trace()).toBe("open_session\n");
  running.process.kill("SIGKILL");
  await until(
    () => "the session to close",
    () => trace() === "open_session\nclose_session\n",
  );
});
