import { once } from "node:events";
import { rmSync } from "node:fs";
import { createServer } from "node:net";
import { describe, expect, onTestFinished, test } from "vitest";
import { addUser, removeUser } from "../host/accounts.ts";
import { directoryPid, directoryState, stopWithDirectory } from "../host/directory.ts";
import { writeSettings } from "../host/files.ts";
import { refused, succeeds } from "../host/outcomes.ts";
import { frame } from "../host/raw-client.ts";
import { run, start } from "../host/run.ts";
import { Terminal } from "../host/terminal.ts";
import { useHost } from "../host/use-host.ts";

const { daemon, syslog } = useHost();

test.each(["SIGTERM", "SIGKILL"] as const)(
  "a command, its status and its record survive %s to the daemon",
  async (signal) => {
    const op = start("bob", ["op", "backup", "sh", "-c", "echo ready; cat; exit 23"]);
    await op.printed(/ready/);
    const id = /id=\S+/.exec(await syslog.record("allowed user=bob", "exit 23"))?.[0];
    await daemon.stop(signal);
    await daemon.start();
    op.process.stdin.end("later\n");
    expect(await op.done).toMatchObject({ status: 23, stdout: "ready\nlater\n" });
    await syslog.record(`${id} finished status=23`);
  },
);

test("a command on a terminal survives the daemon", async () => {
  const terminal = await Terminal.open("bob");
  await terminal.enter("op root sh -c 'echo ready; read a; echo got $a'");
  await terminal.shows(/ready/);
  await daemon.stop("SIGKILL");
  terminal.type("this\n");
  expect(await terminal.prompt()).toContain("got this");
});

test.each(["SIGTERM", "SIGKILL"] as const)(
  "after %s, op says that opd is not running and how to start it",
  async (signal) => {
    await daemon.stop(signal);
    expect(await refused("bob", ["op", "root", "true"])).toMatch(/opd is not running.*(opd serve|systemctl start)/s);
  },
);

test("opd status says whether the daemon runs", async () => {
  expect(await succeeds("bob", ["opd", "status"])).toMatch(/running/);
  expect(JSON.parse(await succeeds("root", ["opd", "status", "--json"]))).toMatchObject({ pid: daemon.pid });
  await daemon.stop();
  const { status, stdout, stderr } = await run("bob", ["opd", "status"]);
  expect([status, stdout + stderr]).toEqual([1, expect.stringContaining("not running")]);
});

test("a second daemon refuses to start, and leaves the first alone", async () => {
  expect(await refused("root", ["opd", "serve"])).toMatch(/already/);
  await succeeds("bob", ["op", "root", "true"]);
});

test("the daemon refuses to start without root", async () => {
  await daemon.stop();
  expect(await refused("bob", ["opd", "serve"])).toMatch(/root/);
});

test.each([
  ["bad syntax", "[log\n", "opd.toml"],
  ["an unknown key", '[log]\nremoat = "udp://127.0.0.1:514"\n', "remoat"],
  ["a bad value", '[log]\nremote = "carrier pigeon"\n', "remote"],
])("settings with %s stop the daemon from starting", async (_, toml, named) => {
  await daemon.stop();
  writeSettings(toml);
  expect(await refused("root", ["opd", "serve"])).toContain(named);
});

test("op works without the opd account, and under any umask of the daemon's", async () => {
  await daemon.stop();
  removeUser("opd");
  await daemon.start({ through: ["sh", "-c", 'rm -r /run/opd; umask 077; exec "$@"', "sh"] });
  expect(await succeeds("bob", ["op", "root", "id", "-u"])).toBe("0\n");
});

test("a directory that cannot be started again at once is started later, with no request to prompt it", async () => {
  await daemon.start();
  const pid = () => directoryPid().catch(() => undefined);
  await expect.poll(pid).toBeDefined();
  removeUser("opd");
  process.kill(await directoryPid(), "SIGKILL");
  await syslog.record("needs the account");
  addUser("opd", 900);
  await expect.poll(pid).toBeDefined();
});

describe("as systemd starts it", () => {
  async function startWith(variable: string) {
    onTestFinished(() => daemon.stop());
    await daemon.start({ through: ["env", variable] });
  }

  test("it says that it is ready even if the queue for that is full at first", async () => {
    await daemon.stop();
    await syslog.stall();
    const fill = "import socket\ns = socket.socket(1, 2); s.setblocking(0)\nwhile True: s.sendto(b'x', '/dev/log')";
    expect((await run("root", ["python3", "-IS", "-c", fill])).stderr).toContain("BlockingIOError");
    await startWith("NOTIFY_SOCKET=/dev/log");
    await syslog.start();
    await syslog.record("READY=1");
  });

  test("a directory that rests is left alone until a request comes, and one that has stopped is not shown", async () => {
    await daemon.stop();
    await daemon.start();
    await directoryPid(); // which makes a store
    await stopWithDirectory(daemon);
    rmSync("/run/opd/directory.sock", { force: true });
    const directory = createServer().listen("/run/opd/directory.sock");
    const connected = once(directory, "connection");
    await startWith("OPD_DIRECTORY=systemd");
    const [link] = await connected;
    link.write(Buffer.concat([{ kind: "hello" }, { kind: "resting", pid: 4241, revision: 0 }].map(frame)));
    const later = [];
    directory.on("connection", (socket) => later.push(socket));
    await expect.poll(directoryState).toMatchObject({ isResting: true });
    expect(later).toEqual([]);

    const request = run("root", ["grpadmin", "showgrps"]);
    // One is the request's, and the other brings the settings.
    await expect.poll(() => later.length).toBe(2);
    const greeting = [{ kind: "hello" }, { kind: "state", state: { revision: 1, pid: 4242 } }];
    for (const socket of later) socket.write(Buffer.concat(greeting.map(frame)));
    await expect.poll(directoryState).toEqual({ revision: 1, pid: 4242 });
    directory.close();
    for (const socket of [link, ...later]) socket.destroy();
    await request;
    await expect.poll(() => directoryPid().catch(String)).toContain("has stopped");
  });
});
