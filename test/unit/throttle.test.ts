import { expect, test, vi } from "vitest";
import { Throttle } from "../../daemon/auth/throttle.ts";

// The pauses that are asked for, without taking them.
const pauses: number[] = [];
vi.mock("node:timers/promises", () => ({ setTimeout: async (ms: number) => void pauses.push(Math.round(ms)) }));
vi.spyOn(performance, "now").mockReturnValue(1000);

test("a uid's guesses are spaced by its failures, across connections, and its own password does not wipe the slate", async () => {
  const throttle = new Throttle();
  const { signal } = new AbortController();
  await throttle.awaitTurn(7002, signal);
  throttle.failed(7002, "alice");
  throttle.failed(7002, "alice");
  throttle.succeeded(7002, "bob");
  await Promise.all([7002, 7002, 7001].map((uid) => throttle.awaitTurn(uid, signal)));
  throttle.succeeded(7002, "alice");
  await throttle.awaitTurn(7002, signal);
  expect(pauses).toEqual([1000, 2000]);
});
