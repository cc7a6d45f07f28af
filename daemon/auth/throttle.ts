import { setTimeout as sleep } from "node:timers/promises";
import type { Bytes } from "../../policy/bytes.ts";
import type { Uid } from "../../policy/ids.ts";

const FORGET_MS = 15 * 60_000;
const LONGEST_PAUSE_MS = 30_000;

interface Failures {
  /** By whose password was tried, so that knowing one's own does not wipe the slate. */
  readonly counts: Map<Bytes, number>;
  notBefore: number;
}

/** Spaces one uid's guesses further apart after each failure, however many connections they come on. */
export class Throttle {
  readonly #byUid = new Map<Uid, Failures>();

  async awaitTurn(uid: Uid, signal: AbortSignal): Promise<void> {
    const failures = this.#byUid.get(uid);
    if (!failures) return;
    const turn = Math.max(performance.now(), failures.notBefore);
    failures.notBefore = turn + pauseAfter(failures);
    await sleep(turn - performance.now(), undefined, { signal });
  }

  failed(uid: Uid, secret: Bytes): void {
    const now = performance.now();
    for (const [other, { notBefore }] of this.#byUid) if (now - notBefore > FORGET_MS) this.#byUid.delete(other);
    const failures = this.#byUid.get(uid) ?? { counts: new Map(), notBefore: 0 };
    failures.counts.set(secret, (failures.counts.get(secret) ?? 0) + 1);
    failures.notBefore = Math.max(failures.notBefore, now + pauseAfter(failures));
    this.#byUid.set(uid, failures);
  }

  succeeded(uid: Uid, secret: Bytes): void {
    const failures = this.#byUid.get(uid);
    if (failures?.counts.delete(secret) && failures.counts.size === 0) this.#byUid.delete(uid);
  }
}

function pauseAfter({ counts }: Failures): number {
  const total = [...counts.values()].reduce((sum, count) => sum + count, 0);
  return Math.min(LONGEST_PAUSE_MS, 250 * 2 ** total);
}
