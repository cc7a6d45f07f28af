import { setImmediate as turn } from "node:timers/promises";
import { expect, onTestFinished, test, vi } from "vitest";
import type { Channel } from "../../daemon/root/connection/channel.ts";
import { Ticket } from "../../daemon/root/connection/shares.ts";
import { LIMITS } from "../../daemon/system/limits.ts";
import type { Uid } from "../../policy/ids.ts";

vi.mock("node:timers/promises", async (real) => ({ ...(await real<object>()), setTimeout: async () => {} }));

const [HOG, OTHER] = [7003, 7001];
const times = <T>(count: number, make: (index: number) => T) => Array.from({ length: count }, (_, at) => make(at));

/** A connection that has announced a request of this length, and sends no more of it. */
function connect(uid: number, bytes = 1) {
  const connection = { ticket: new Ticket(uid as Uid), isRefused: false };
  const channel = {
    interrupt(_: object) {},
    receive: ({ admit }) =>
      new Promise((resolve) => {
        channel.interrupt = resolve;
        const objection = admit(bytes);
        if (objection) resolve(objection);
      }),
  };
  const ended = connection.ticket.receiveRequest(channel as unknown as Channel).then(({ kind }) => {
    connection.isRefused = kind === "refused";
  });
  onTestFinished(async () => {
    channel.interrupt({ kind: "end" });
    await ended;
    connection.ticket.release();
  });
  return connection;
}

async function refusedAmong(connections: { isRefused: boolean }[]): Promise<number[]> {
  await turn();
  return connections.flatMap(({ isRefused }, index) => (isRefused ? index : []));
}

test("rule 11: a request's size is capped", async () => {
  expect(await refusedAmong([connect(HOG, LIMITS.requestBytes), connect(HOG, LIMITS.requestBytes + 1)])).toEqual([1]);
});

test.each([
  ["number", LIMITS.connectionsPerUser, 1],
  ["size", LIMITS.bytesPerUser / LIMITS.requestBytes, LIMITS.requestBytes],
])("rule 11: the total %s of a user's requests is capped, for that user alone", async (_, most, bytes) => {
  expect(await refusedAmong([...times(most + 1, () => connect(HOG, bytes)), connect(OTHER, bytes)])).toEqual([most]);
});

test.each([
  ["number", LIMITS.unfinishedConnections, 1],
  ["size", LIMITS.unfinishedBytes / LIMITS.requestBytes, LIMITS.requestBytes],
])("rule 11: past the total %s of everyone's unfinished requests, the oldest is dropped", async (_, most, bytes) => {
  expect(await refusedAmong(times(most + 1, (index) => connect(100_000 + index, bytes)))).toEqual([0]);
});

test.each([
  ["decisions", "inTurn", 1, LIMITS.decisionsPerUser],
  ["decisions on large requests", "inTurn", LIMITS.lightRequestBytes + 1, 1],
  ["directory calls", "inDirectoryTurn", 1, LIMITS.directoryCallsPerUser],
  ["password prompts", "whileAuthenticating", 1, LIMITS.authenticationsPerUser],
] as const)("rule 11: a user's %s at once are capped, for that user alone", async (_, method, bytes, most) => {
  const started: number[] = [];
  for (const uid of [...times(most + 1, () => HOG), OTHER])
    void connect(uid, bytes).ticket[method](() => new Promise(() => started.push(uid)));
  await turn();
  expect(started).toEqual([...times(most, () => HOG), OTHER]);
});
