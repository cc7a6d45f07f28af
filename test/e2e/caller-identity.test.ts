import { describe, expect, onTestFinished, test } from "vitest";
import { writePolicy } from "../host/files.ts";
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

test("rule 1: op sends nothing to a server that is not root", async () => {
  const impostor = start("mallory", [
    "node",
    "-e",
    `net.createServer((peer) => peer.on("data", () => peer.destroy()).on("close", () => {
       console.log("bytes:", peer.bytesRead);
       process.exit();
     })).listen({ path: "/tmp/impostor.sock", writableAll: true }, () => console.log("ready"))`,
  ]);
  await impostor.printed(/ready/);
  expect(await refused("olive", ["op", "who"], { env: { OPD_SOCKET: "/tmp/impostor.sock" } })).toContain("root");
  expect((await impostor.done).stdout).toContain("bytes: 0\n");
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
