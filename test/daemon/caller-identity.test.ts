import { chownSync, rmSync } from "node:fs";
import { dirname } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { uidOf } from "../host/accounts.ts";
import { SOCKET } from "../host/daemon.ts";
import { writeFile, writePolicy } from "../host/files.ts";
import { refused, succeeds } from "../host/outcomes.ts";
import { frame, opRequest, RawClient } from "../host/raw-client.ts";
import { start } from "../host/run.ts";
import { useHost } from "../host/use-host.ts";

const { daemon, syslog } = useHost("who /usr/bin/printenv OP_USER; users=olive\n");
const DENIED = expect.stringMatching(/^(done|closed)$/);

test("rule 1: what a request says about its sender counts for nothing", async () => {
  const honest = await RawClient.connect("olive");
  await honest.send(frame(opRequest("who")));
  expect((await honest.receive()).kind).toBe("granted");

  const liar = await RawClient.connect("mallory");
  await liar.send(frame({ ...opRequest("who"), uid: 7000, user: "olive", caller: { uid: 0 } }));
  expect((await liar.receive()).kind).toEqual(DENIED);
  await refused("mallory", ["op", "who"], { env: { USER: "olive", LOGNAME: "olive", OP_USER: "olive" } });
});

test("rule 1: root in a user namespace is still the user who made it", async () => {
  writePolicy("who /usr/bin/printenv OP_USER; confined=allow\n");
  const client = await RawClient.connect("mallory", { prefix: ["unshare", "--map-root-user"] });
  await client.send(frame(opRequest("who")));
  expect(await client.receive()).toMatchObject({ kind: "done", status: 1 });
  await syslog.record("refused user=mallory uid=7003");
});

test("rule 1: a caller with no account is refused, even by users=.*", async () => {
  writePolicy("who /usr/bin/true; users=.*\n");
  await refused(7999, ["op", "who"]);
  await syslog.record("refused", "uid=7999");
});

test("rule 1: a connection whose maker has gone is refused", async () => {
  const orphan = `
import os, socket, sys
connection = socket.socket(socket.AF_UNIX)
if os.fork() == 0:
    connection.connect("/run/opd/opd.sock")
    os._exit(0)
os.wait()
try:
    connection.sendall(sys.stdin.buffer.read())
    print(b"granted" in connection.recv(4096))
except ConnectionError:
    print(False)`;
  expect(await succeeds("olive", ["python3", "-c", orphan], { input: frame(opRequest("who")) })).toBe("False\n");
});

test("rule 1: so is one whose maker's pid has passed to another process of theirs", async () => {
  // The host has pids of its own, so root can choose the next one.
  const script = `
import os, socket, subprocess, sys
while True:
    connection = socket.socket(socket.AF_UNIX)
    maker = os.fork()
    if maker == 0:
        os.setgid(7000)
        os.setuid(7000)
        connection.connect("${SOCKET}")
        os._exit(0)
    os.waitpid(maker, 0)
    with open("/proc/sys/kernel/ns_last_pid", "w") as last:
        last.write(str(maker - 1))
    heir = subprocess.Popen(["cat"], stdin=subprocess.PIPE, user=7000, group=7000)
    if heir.pid == maker:
        break
connection.sendall(sys.stdin.buffer.read())
print(connection.recv(4096))`;
  expect(await succeeds("root", ["python3", "-c", script], { input: frame(opRequest("who")) })).toContain("has gone");
});

test("rule 1: a caller whose real and effective uids differ is refused", async () => {
  const setuid = ["setpriv", "--ruid=7003", "--euid=7000", "--regid=7000", "--clear-groups"];
  expect(await refused("root", [...setuid, "op", "who"])).toContain("ids differ");
});

describe("a server that is not root", () => {
  /** Gives a way to ask how many bytes its first client sent. */
  async function impostorAt(path: string) {
    const impostor = start("mallory", [
      "node",
      "-e",
      `net.createServer((peer) => peer.on("data", () => peer.destroy()).on("close", () => {
         console.log("bytes:", peer.bytesRead);
         process.exit();
       })).listen({ path: "${path}", writableAll: true }, () => console.log("ready"))`,
    ]);
    await impostor.printed(/ready/);
    return async () => Number((await impostor.printed(/bytes: (\d+)\n/))[1]);
  }

  test.each(["op who", "grpadmin showgrps"])("rule 1: %s sends nothing to it", async (line) => {
    const path = `/tmp/${line}.sock`;
    const received = await impostorAt(path);
    const reason = await refused("olive", line.split(" "), { env: { OPD_SOCKET: path } });
    expect(await received()).toBe(0);
    expect(reason).toContain("root");
  });

  test("rule 1: the PAM module sends nothing to it", async () => {
    await daemon.stop();
    onTestFinished(() => rmSync(dirname(SOCKET), { recursive: true }));
    chownSync(dirname(SOCKET), uidOf("mallory"), 0);
    const received = await impostorAt(SOCKET);
    const permits = ["auth", "account", "session"].map((stage) => `${stage} required pam_permit.so\n`).join("");
    writeFile("/etc/pam.d/su", `${permits}session optional /run/project/dist/native/pam_opd.so\n`);
    await succeeds("root", ["su", "olive", "-c", "true"]);
    expect(await received()).toBe(0);
  });
});

describe("before Linux 6.5", () => {
  async function challenged() {
    onTestFinished(() => daemon.stop());
    await daemon.start({ env: { OPD_FORCE_CHALLENGE: "1" } });
    const client = await RawClient.connect("olive");
    await client.send(frame(opRequest("who")));
    const { kind, nonce } = await client.receive();
    expect(kind).toBe("challenge");
    return { client, nonce };
  }

  test("rule 1: the caller is pinned by a challenge, which op and opd status answer", async () => {
    const { client, nonce } = await challenged();
    await client.send(frame({ kind: "answer", nonce }));
    expect((await client.receive()).kind).toBe("granted");
    expect(await succeeds("olive", ["op", "who"])).toBe("olive\n");
    await succeeds("olive", ["opd", "status"]);
  });

  test("rule 1: a wrong answer is refused", async () => {
    const { client, nonce } = await challenged();
    await client.send(frame({ kind: "answer", nonce: Buffer.alloc(nonce?.length ?? 0) }));
    expect((await client.receive()).kind).toEqual(DENIED);
  });

  test("rule 1: an answer from another process is refused", async () => {
    const { client, nonce } = await challenged();
    await client.send(frame({ kind: "answer", nonce }), { fromChild: true });
    expect((await client.receive()).kind).toEqual(DENIED);
  });
});
