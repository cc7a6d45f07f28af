import { readdirSync } from "node:fs";
import fc from "fast-check";
import { afterEach, beforeEach, describe, expect, test } from "vitest";
import { writeFile } from "../host/files.ts";
import { refused, succeeds } from "../host/outcomes.ts";
import { descriptorCount } from "../host/processes.ts";
import { frame, header, opRequest, RawClient } from "../host/raw-client.ts";
import { run, start } from "../host/run.ts";
import { useHost } from "../host/use-host.ts";

const { daemon, syslog } = useHost();

const MIB = 1024 * 1024;
const VALID = opRequest("root", "true");
const works = (user = "alice") => succeeds(user, ["op", "root", "true"]);

async function expectRefusal(client: RawClient, connection = 0): Promise<void> {
  const reply = await client.receive(connection);
  if (reply.kind === "closed") return;
  expect(reply).toMatchObject({ kind: "done", status: expect.toBeOneOf([1, 2]) });
  expect((await client.receive(connection)).kind).toBe("closed");
}

// Whatever a test sent, the daemon must still work and hold nothing of it. Spare launchers make the count vary a little.
let descriptors: number;
beforeEach(async () => {
  await works();
  descriptors = descriptorCount(daemon.pid);
});
afterEach(async () => {
  await works();
});
const expectNoLeak = () => expect.poll(() => descriptorCount(daemon.pid)).toBeLessThanOrEqual(descriptors + 8);

const framed = (body: Buffer) => Buffer.concat([header(body.length), body]);

test.each([
  ["another protocol", Buffer.from("GET / HTTP/1.1\r\n\r\n")],
  ["an empty frame", header(0)],
  ["a frame over the limit", header(8 * MIB + 1)],
  ["a frame that is not MessagePack", framed(Buffer.from([0xc1, 0xc1, 0xc1]))],
  ["a list that claims four billion items", framed(Buffer.from([0xdd, 0xff, 0xff, 0xff, 0xff]))],
  ["lists nested a million deep", framed(Buffer.alloc(MIB, 0x91))],
  ["a message that is no map", frame([1, "op"])],
  ["an unknown kind", frame({ ...VALID, kind: "constructor" })],
  ["an unknown version", frame({ ...VALID, version: 99 })],
  ["arguments that are not bytes", frame({ ...VALID, args: [Buffer.from("root"), 7] })],
  ["no arguments at all", frame(opRequest())],
  ["a NUL inside an argument", frame(opRequest("root", "true\0x"))],
  ["a NUL inside a variable", frame({ ...VALID, env: [Buffer.from("TERM=x\0LD_PRELOAD=y")] })],
])("%s is refused", async (_, bytes) => {
  const client = await RawClient.connect("mallory", { connections: 20 });
  await client.send(bytes);
  for (let connection = 0; connection < 20; connection++) await expectRefusal(client, connection);
  await expectNoLeak();
});

test("random frames are refused", async () => {
  const bodies = fc.sample(fc.uint8Array({ maxLength: 60 }), { seed: 1991, numRuns: 200 });
  const client = await RawClient.connect("mallory", { connections: bodies.length });
  for (const [connection, body] of bodies.entries()) await client.send(framed(Buffer.from(body)), { connection });
  for (const connection of bodies.keys()) await expectRefusal(client, connection);
  await expectNoLeak();
});

test("a request that arrives a byte at a time is understood", async () => {
  const client = await RawClient.connect("bob");
  for (const byte of frame(VALID)) await client.send(Buffer.from([byte]));
  expect((await client.receive()).kind).toBe("granted");
});

test("rule 11: a request that carries descriptors is refused, and they are not kept", async () => {
  const client = await RawClient.connect("mallory", { connections: 10 });
  await client.send(frame(VALID), { descriptors: 200 });
  for (let connection = 0; connection < 10; connection++) await expectRefusal(client, connection);
  await expectNoLeak();
});

test("rule 11: a descriptor that is slow to close holds no thread", async () => {
  const threads = () => readdirSync(`/proc/${daemon.pid}/task`).length;
  const before = threads();
  const client = await RawClient.connect("mallory", { connections: 20 });
  process.kill(daemon.pid, "SIGSTOP");
  await client.sendLingeringSockets().finally(() => process.kill(daemon.pid, "SIGCONT"));
  for (let connection = 0; connection < 20; connection++) await expectRefusal(client, connection);
  await expect.poll(threads).toBeLessThanOrEqual(before + 4);
});

test("rule 11: a request with too many words says so", async () => {
  const client = await RawClient.connect("mallory");
  await client.send(frame({ ...VALID, args: Array(750_001).fill(0) }));
  expect(String((await client.receive()).stderr)).toContain("over 750000 words");
});

test("rule 11: idle and half-sent connections are dropped, and delay nobody meanwhile", async () => {
  const client = await RawClient.connect("mallory", { connections: 50 });
  await client.send(frame(VALID).subarray(0, 2), { connection: 1 });
  await client.send(frame(VALID).subarray(0, -1), { connection: 2 });
  await works("mallory");
  await expectNoLeak();
  for (let connection = 0; connection < 50; connection++) await expectRefusal(client, connection);
});

test("rule 11: a user who has used up their connections shuts out only themselves", async () => {
  const hog = await RawClient.connect("mallory", { connections: 600 });
  await Promise.all([refused("mallory", ["op", "root", "true"]), works()]);
  await hog.close();
  await expectNoLeak();
  await works("mallory");
});

test("rule 11: a user's half-sent requests are capped in total", async () => {
  const request = frame({ ...VALID, env: Array(70).fill(Buffer.from(`PAD=${"x".repeat(100_000)}`)) });
  const hog = await RawClient.connect("mallory", { connections: 8 });
  await hog.send(request.subarray(0, -1));
  await works();
  await hog.send(request.subarray(-1));
  const kinds: string[] = [];
  for (let connection = 0; connection < 8; connection++) kinds.push((await hog.receive(connection)).kind);
  expect(kinds.filter((kind) => kind === "granted").length).toBeLessThanOrEqual((32 * MIB) / request.length);
});

test("rule 11: callers who are granted and never start leave nothing behind", async () => {
  const client = await RawClient.connect("mallory", { connections: 30 });
  await client.send(frame(VALID));
  for (let connection = 0; connection < 30; connection++) {
    expect((await client.receive(connection)).kind).toBe("granted");
  }
  await works();
  await expectNoLeak();
});

test("200 callers at once all run, and all are logged", async () => {
  // Each waits for the others at a barrier, so they do overlap.
  const script = `
    mkdir /tmp/arrived; exec 9>/tmp/gate; flock 9
    for n in $(seq 200); do op backup sh -c "echo crowd$n; flock -s /tmp/gate true" >/tmp/arrived/$n 9>&- & done
    until [ "$(cat /tmp/arrived/* | wc -l)" = 200 ]; do sleep 0.1; done
    flock -u 9
    for job in $(jobs -p); do wait $job; done`;
  await succeeds("bob", ["bash", "-ec", script]);
  await expect.poll(() => syslog.records("allowed", "crowd").length).toBe(200);
  await expectNoLeak();
});

// Last in the file, since its daemon is kept. The real limits take too long to reach.
describe("with low limits", () => {
  const lower = `
    import { LIMITS } from "file:///run/project/dist/daemon/system/limits.js";
    Object.assign(LIMITS, { commandsPerUser: 5, pagsPerUserPerDay: 2, probesPerCall: 2 });`;
  let restarted: Promise<void> | undefined;
  beforeEach(() => {
    restarted ??= daemon.start({ env: { NODE_OPTIONS: `--import=${writeFile("/run/lower.mjs", lower)}` } });
    return restarted;
  });

  test("rule 11: a user's running commands are capped", async () => {
    const cats = [1, 2, 3, 4, 5].map(() => start("mallory", ["op", "backup", "sh", "-c", "echo ready; exec cat"]));
    for (const cat of cats) await cat.printed(/ready/);
    expect(await refused("mallory", ["op", "root", "true"])).toContain("commands running");
    await works();
    for (const cat of cats) cat.process.stdin.end();
    await expect.poll(async () => (await run("mallory", ["op", "root", "true"])).status).toBe(0);
  });

  test("rule 11: a user's new PAGs are capped", async () => {
    for (const user of ["olive", "olive", "alice"]) await succeeds(user, ["pag", "new", "true"]);
    expect(await refused("olive", ["pag", "new", "true"])).toContain("PAGs today");
  });

  test("rule 11: the steps of chgrpsh --for are capped", async () => {
    expect(await refused("bob", ["chgrpsh", "--for", "/usr/bin/true", "true"])).toContain("too many steps");
  });
});
