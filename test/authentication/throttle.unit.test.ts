import { beforeEach, expect, test, vi } from "vitest";
import { Throttle } from "../../daemon/root/services/auth/throttle.ts";

// The pauses that are asked for, without taking them.
const pauses: number[] = [];
vi.mock("node:timers/promises", () => ({ setTimeout: async (ms: number) => void pauses.push(Math.round(ms)) }));
let now = 0;
vi.spyOn(performance, "now").mockImplementation(() => now);

const { signal } = new AbortController();
const QUIET_MS = 16 * 60_000;
let throttle: Throttle<number>;
beforeEach(() => {
  pauses.length = 0;
  throttle = new Throttle((failures) => 250 * 2 ** failures);
});

test("a uid's guesses are spaced by its failures, across connections, and its own password does not wipe the slate", async () => {
  await throttle.awaitTurn(7002, signal);
  throttle.failed(7002, "alice");
  throttle.failed(7002, "alice");
  throttle.succeeded(7002, "bob");
  await Promise.all([7002, 7002, 7001].map((uid) => throttle.awaitTurn(uid, signal)));
  throttle.succeeded(7002, "alice");
  await throttle.awaitTurn(7002, signal);
  expect(pauses).toEqual([1000, 2000]);
});

test("old failures do not lengthen the pause after a new one", async () => {
  for (let count = 0; count < 5; count++) throttle.failed(7002, "bob");
  now += QUIET_MS;
  await throttle.awaitTurn(7002, signal);
  throttle.failed(7002, "bob");
  await throttle.awaitTurn(7002, signal);
  expect(pauses).toEqual([500]);
});

test("a guesser who does not wait has a turn once the pause is over", () => {
  throttle.failed(1, "bob");
  expect([throttle.isTurn(1), throttle.isTurn(2)]).toEqual([false, true]);
  now += 500;
  expect(throttle.isTurn(1)).toBe(true);
});
