import { setTimeout as sleep } from "node:timers/promises";
import type { Bytes } from "../../../../policy/text/bytes.ts";

const FORGET_MS = 15 * 60_000;
const MOST_KEYS = 10_000;

interface Failures {
  /** By whose password was tried, so that knowing one's own does not wipe the slate. */
  readonly counts: Map<Bytes, number>;
  notBefore: number;
}

/** Spaces the guesses under one key further apart after each failure, however many connections they come on. */
export class Throttle<Key> {
  readonly #pauseMs: (failures: number) => number;
  readonly #byKey = new Map<Key, Failures>();

  constructor(pauseMs: (failures: number) => number) {
    this.#pauseMs = pauseMs;
  }

  /** For a guesser who is made to wait. The signal ends the wait early. */
  async awaitTurn(key: Key, signal: AbortSignal): Promise<void> {
    const failures = this.#recent(key);
    if (!failures) return;
    const turn = Math.max(performance.now(), failures.notBefore);
    this.#pauseFrom(turn, failures);
    await sleep(turn - performance.now(), undefined, { signal }).catch(() => {});
  }

  /** For a guesser who is turned away instead, and who may be making keys up. */
  isTurn(key: Key): boolean {
    const failures = this.#recent(key);
    return failures ? performance.now() >= failures.notBefore : this.#byKey.size < MOST_KEYS;
  }

  failed(key: Key, owner: Bytes): void {
    const failures = this.#recent(key) ?? { counts: new Map(), notBefore: 0 };
    failures.counts.set(owner, (failures.counts.get(owner) ?? 0) + 1);
    this.#pauseFrom(performance.now(), failures);
    this.#byKey.set(key, failures);
  }

  succeeded(key: Key, owner: Bytes): void {
    const failures = this.#byKey.get(key);
    if (failures?.counts.delete(owner) && failures.counts.size === 0) this.#byKey.delete(key);
  }

  #recent(key: Key): Failures | undefined {
    const longAgo = performance.now() - FORGET_MS;
    for (const [each, { notBefore }] of this.#byKey) if (notBefore < longAgo) this.#byKey.delete(each);
    return this.#byKey.get(key);
  }

  #pauseFrom(start: number, failures: Failures): void {
    const total = [...failures.counts.values()].reduce((sum, count) => sum + count, 0);
    failures.notBefore = Math.max(failures.notBefore, start + this.#pauseMs(total));
  }
}
