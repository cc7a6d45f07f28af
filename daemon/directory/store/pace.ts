// How long a host waits before it asks the database again. Much is random, so that a site's hosts do not ask at once.

const POLL_MS = 5000;
/** It need not be prompt, since the glances between two polls show any change. */
const POOLED_POLL_MS = 15_000;
const GLANCE_MS = 1000;
const LEAST_RETRY_MS = 500;
const FIRST_RETRY_MS = 2000;
const LONGEST_RETRY_MS = 10_000;

const between = (least: number, most: number): number => least + (most - least) * Math.random();

export class Pace {
  /** Three contacts fit into the time after which the cache is too old to grant. */
  readonly #longestMs: number;
  #retryMs = FIRST_RETRY_MS;

  constructor(maxStaleSeconds: number | undefined) {
    this.#longestMs = (1000 * (maxStaleSeconds ?? Number.POSITIVE_INFINITY)) / 3;
  }

  untilPoll(isGlancing: boolean): number {
    return Math.min(isGlancing ? between(0.5, 1) * POOLED_POLL_MS : POLL_MS, this.#longestMs);
  }

  untilGlance(): number {
    return between(0.9, 1.1) * GLANCE_MS;
  }

  /** All of a pooler's hosts lose it together, and it logs them in one by one. */
  untilReconnect(isPooled: boolean): number {
    return isPooled ? between(0, Math.min(FIRST_RETRY_MS, this.#longestMs)) : 0;
  }

  /** In a crowd, each failure in a row doubles the wait. */
  untilRetry(isInCrowd: boolean): number {
    const most = Math.max(FIRST_RETRY_MS, Math.min(this.#retryMs, this.#longestMs));
    this.#retryMs = isInCrowd ? Math.min(2 * most, LONGEST_RETRY_MS) : FIRST_RETRY_MS;
    return between(LEAST_RETRY_MS, most);
  }

  noteSuccess(): void {
    this.#retryMs = FIRST_RETRY_MS;
  }
}
