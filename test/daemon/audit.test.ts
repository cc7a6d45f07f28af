import { createSocket } from "node:dgram";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:net";
import { describe, expect, onTestFinished, test } from "vitest";
import { writeFile, writeSettings } from "../host/files.ts";
import { refused, succeeds } from "../host/outcomes.ts";
import { run, start } from "../host/run.ts";
import { Terminal } from "../host/terminal.ts";
import { OPEN_POLICY, useHost } from "../host/use-host.ts";

const { daemon, syslog } = useHost(`${OPEN_POLICY}tape /usr/bin/true $1 $2; users=olive uid=backup7 $1=load\n`);

const LOG_AUTH = 4;
const facilityOf = (record: string) => Number(/^<(\d+)>/.exec(record)?.[1]) >> 3;
const idOf = (record: string) => /\bid=\S+/.exec(record)?.[0] ?? "no id";

test("an allowed call is logged with who, where, what and why, and then how it ended", async () => {
  const terminal = await Terminal.open("olive", { cwd: "/home/olive" });
  await terminal.run("op tape load unit0");
  const record = await syslog.record("mnemonic=tape");
  expect(facilityOf(record)).toBe(LOG_AUTH);
  expect(record).toMatch(/^<\d+>\w{3} [ \d]\d \d\d:\d\d:\d\d op\[\d+\]: id=\S+ allowed user=olive uid=7000 pid=\d+ /);
  expect(record).toContain(
    ` tty=${terminal.path.slice("/dev/".length)} cwd=/home/olive target=backup7 command=/usr/bin/true rule=/etc/op.access:4 mnemonic=tape args=load unit0`,
  );
  expect(await syslog.record(`${idOf(record)} finished`)).toMatch(/ status=0 seconds=\d+\.\d+$/);
});

test("the record is in the log's queue before the command starts", async () => {
  for (let round = 0; round < 10; round++) {
    await succeeds("bob", ["op", "root", "logger", "--socket=/dev/log", "--tag=inside", `round${round}`]);
    await syslog.record("inside:", `round${round}`);
    expect(syslog.records(`round${round}`)[0]).toContain("allowed");
  }
});

test("the ending has the status or the signal, and the duration, under each call's own id", async () => {
  await run("bob", ["op", "root", "sh", "-c", "sleep 0.2; exit 9"]);
  await run("bob", ["op", "root", "sh", "-c", "kill -TERM $$"]);
  const [exited, killed] = [idOf(await syslog.record("exit 9")), idOf(await syslog.record("kill -TERM"))];
  expect(exited).not.toBe(killed);
  const ending = await syslog.record(`${exited} finished status=9`);
  expect(Number(/seconds=(\S+)/.exec(ending)?.[1])).toBeGreaterThanOrEqual(0.2);
  await syslog.record(`${killed} finished signal=15`);
  expect(syslog.records(`${exited} finished`)).toHaveLength(1);
});

test("the ending is logged even if op is killed", async () => {
  const op = start("bob", ["op", "root", "sh", "-c", "echo ready; exec sleep 600"]);
  await op.printed(/ready/);
  op.process.kill("SIGKILL");
  expect(await syslog.record(`${idOf(await syslog.record("sleep 600"))} finished`)).toContain("signal=1 ");
});

test("a refusal is logged with the true reason, which the caller may not be told", async () => {
  const reasons = new Set<string | undefined>();
  for (const [user, mnemonic, arg] of [
    ["mallory", "tape", "load"],
    ["mallory", "nothing", "load"],
    ["olive", "tape", "melt"],
  ] as const) {
    await refused(user, ["op", mnemonic, arg, "unit0"]);
    const record = await syslog.record(`refused user=${user} `, "cwd=/tmp ", `mnemonic=${mnemonic} args=${arg} unit0`);
    expect(facilityOf(record)).toBe(LOG_AUTH);
    reasons.add(/reason="(.+?)" /.exec(record)?.[1]);
  }
  expect(reasons.size).toBe(3);
});

test("rule 8: control bytes in arguments, mnemonics and directories are escaped", async () => {
  const nasty = "a\n<38>op: forged\x1b[2J\r\x7f\u009b";
  await succeeds("bob", ["sh", "-c", 'mkdir "$1"; cd "$1"; op root true "$1"; op "$1"; true', "sh", nasty]);
  const message = await refused("olive", ["op", "tape", nasty, "x"]);
  await expect.poll(() => syslog.records("forged")).toHaveLength(3);
  for (const record of syslog.records("forged")) {
    expect(record).not.toMatch(/#\d{3}|\x9b/);
    expect(record).toContain(String.raw`"a\x0a<38>op: forged\x1b[2J\x0d\x7f`);
  }
  for (const control of ["\x1b", "\r", "\u009b"]) expect(message).not.toContain(control);
});

test("rule 8: an argument cannot pass for two, or for a field", async () => {
  await succeeds("bob", ["op", "root", "true", "one two", "", 'x" user=root "y']);
  expect(await syslog.record("one two")).toMatch(/args=true "one two" "" "x\\(x22|") user=root \\(x22|")y"$/);
});

test("a long command is continued over several records, and none of it is dropped", async () => {
  const names = Array.from({ length: 20_000 }, (_, index) => `f${index}.dat`);
  await succeeds("bob", ["op", "root", "true", ...names]);
  const id = idOf(await syslog.record("allowed", "f0.dat"));
  await syslog.record(`${id} finished`);
  const [first = "", ...rest] = syslog.records(`${id} `).filter((record) => !record.includes(`${id} finished`));
  expect(Math.max(first.length, ...rest.map((record) => record.length))).toBeLessThanOrEqual(1024);
  const text = first + rest.map((record, index) => record.split(` continued=${index + 2} `)[1]).join("");
  expect(text.replaceAll(" ", "").endsWith(`args=true${names.join("")}`)).toBe(true);
});

describe("when syslog fails", () => {
  const calls = (label: string, count: number) =>
    succeeds("bob", ["sh", "-ec", `for n in $(seq ${count}); do op root true ${label}$n; done`]);
  const distinct = (label: string, text: string) => new Set(text.match(new RegExp(`${label}\\d+`, "g"))).size;

  test("records go to standard error while /dev/log is missing, and to /dev/log once it is back", async () => {
    await syslog.remove();
    await calls("missing", 1);
    await expect.poll(() => daemon.stderr).toMatch(/allowed user=bob .*missing1/);
    await syslog.start();
    await calls("back", 1);
    await syslog.record("back1");
  });

  test("a stuck /dev/log blocks no call, and loses no record", async () => {
    await syslog.stall();
    await calls("stuck", 60);
    await expect.poll(() => daemon.stderr).toContain("stuck60");
    await syslog.start();
    await expect.poll(() => distinct("stuck", daemon.stderr + syslog.records().join())).toBe(60);
    await expect.poll(async () => [await calls("again", 1), syslog.records("again1").length][1]).toBeGreaterThan(0);
  });
});

describe("a remote log host", () => {
  async function logTo(url: string) {
    writeSettings(`[log]\nremote = "${url}"\n`);
    onTestFinished(() => daemon.stop());
    await daemon.start();
    await succeeds("bob", ["op", "root", "true", "faraway"]);
  }
  const RFC_5424 = /<3[2-9]>1 \d{4}-\d\d-\d\dT\S+ throwaway op .*allowed user=bob .*faraway/;

  test("gets a copy over UDP, with no look-up of its name for each record", async () => {
    const hosts = readFileSync("/etc/hosts", "utf8");
    writeFile("/etc/hosts", `${hosts}127.0.0.1 loghost\n`);
    let received = "";
    const host = createSocket("udp4", (data) => {
      received += `${data}\n`;
    }).bind(0, "127.0.0.1");
    onTestFinished(() => void host.close());
    await once(host, "listening");
    await logTo(`udp://loghost:${host.address().port}`);
    await expect.poll(() => received).toMatch(RFC_5424);
    await syslog.record("faraway");
    writeFile("/etc/hosts", hosts);
    await succeeds("bob", ["op", "root", "true", "nameless"]);
    await expect.poll(() => received).toContain("nameless");
  });

  test("that is down harms nothing, and gets a copy over TCP once it is up", async () => {
    // The throwaway host has a network of its own, where nothing listens.
    await logTo("tcp://127.0.0.1:514");
    expect(await syslog.record("faraway")).toContain("allowed");
    let received = "";
    const host = createServer((connection) =>
      connection
        .on("error", () => {})
        .on("data", (data) => {
          received += data;
        }),
    ).listen(514, "127.0.0.1");
    onTestFinished(() => void host.close());
    await once(host, "listening");
    await succeeds("bob", ["op", "root", "true", "faraway"]);
    await expect.poll(() => received).toMatch(RFC_5424);
  });

  test.each(["udp://[::1]", "udp://loghost6", "tcp://[::1]:514"])("gets a copy over IPv6 at %s", async (url) => {
    writeFile("/etc/hosts", `${readFileSync("/etc/hosts", "utf8")}::1 loghost6\n`);
    let received = "";
    const note = (data: Buffer) => {
      received += data;
    };
    const host = url.startsWith("udp:")
      ? createSocket("udp6", note).bind(514, "::1")
      : createServer((connection) => connection.on("error", () => {}).on("data", note)).listen(514, "::1");
    onTestFinished(() => void host.close());
    await once(host, "listening");
    await logTo(url);
    await expect.poll(() => received).toMatch(RFC_5424);
  });
});

test("rule 11: without syslog, a huge refused call does not get another user's call refused", async () => {
  await syslog.remove();
  const huge = ["op", "nosuch", ...Array(14).fill("\x01".repeat(120_000))];
  const noise = Promise.all([1, 2, 3].map(() => refused("mallory", huge)));
  for (let call = 0; call < 20; call++) await succeeds("alice", ["op", "root", "true"]);
  await noise;
});
