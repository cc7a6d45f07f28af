import { setTimeout as sleep } from "node:timers/promises";

const PATIENCE_MS = 20_000;

type Nothing = false | null | undefined;

/** Waits for `probe` to give something. `wanted` finishes the sentence "gave up waiting for". */
export async function until<T>(
  wanted: string | (() => string),
  probe: () => T | Nothing | Promise<T | Nothing>,
  patienceMs = PATIENCE_MS,
): Promise<T> {
  const deadline = performance.now() + patienceMs;
  for (let pause = 1; performance.now() < deadline; pause = Math.min(2 * pause, 25)) {
    const found = await probe();
    if (found !== false && found !== null && found !== undefined) return found;
    await sleep(pause);
  }
  throw new Error(`gave up waiting for ${typeof wanted === "string" ? wanted : wanted()}`);
}
