// What a caller's own command must not be able to make its launcher, which is root, do.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { succeeds } from "../host/outcomes.ts";
import { isAlive } from "../host/processes.ts";
import { start } from "../host/run.ts";
import { Terminal } from "../host/terminal.ts";
import { useHost } from "../host/use-host.ts";

const { daemon, syslog } = useHost();

test("rule 5: the caller's TZ does not reach the launcher that logs the command's end", async () => {
  await succeeds("root", ["mkfifo", "-m", "600", "/srv/zone"]);
  const running = start("bob", ["pag", "new", "sh", "-c", "echo ready; read line"], { env: { TZ: ":/srv/zone" } });
  await running.printed(/ready/);
  await daemon.stop();
  running.process.stdin.end("\n");
  expect((await running.done).status).toBe(0);
  await expect.poll(() => syslog.records("finished"), { timeout: 10_000 }).toHaveLength(1);
});

test("a hang-up does not reach a stranger who has the number of the terminal's last foreground group", async () => {
  const script = `
import os, signal, time
signal.signal(signal.SIGTTOU, signal.SIG_IGN)
child = os.fork()
if not child: time.sleep(60)
os.setpgid(child, child); os.tcsetpgrp(0, child); os.kill(child, 9); os.wait()
open("/tmp/new", "w").write(f"{child} {os.getpid()}"); os.rename("/tmp/new", "/tmp/pids"); time.sleep(60)`;
  const terminal = await Terminal.open("bob");
  writeFileSync("/tmp/job.py", script);
  terminal.type("echo client=$$; exec op backup python3 /tmp/job.py\n");
  const [, client] = await terminal.shows(/client=(\d+)\s/);
  await expect.poll(() => existsSync("/tmp/pids")).toBe(true);
  const [gone, command] = readFileSync("/tmp/pids", "utf8").split(" ").map(Number);
  writeFileSync("/proc/sys/kernel/ns_last_pid", String(gone - 1));
  const stranger = start("alice", ["sleep", "60"]);
  expect(stranger.pid).toBe(gone);
  process.kill(Number(client), "SIGKILL");
  await expect.poll(() => isAlive(command)).toBe(false);
  stranger.process.kill("SIGTERM");
  expect((await stranger.done).signal).toBe("SIGTERM");
});
