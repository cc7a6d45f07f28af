import { type Failure, native } from "../../../native/addon.ts";

/** A file that was written this recently could be written again and keep its time, which may count whole seconds. */
const SETTLING_MS = 2500;

/** Tells, for a fraction of the cost of reading some files again, that a new reading would be the same as the last. */
export class Stillness {
  #paths = Buffer.alloc(0);
  #state: string | Failure = 0;
  #stillSince = 0;
  #hadSettled = false;
  #isRead = false;

  /** If this is false, read the files and then call `noteReading`. */
  isAsRead(): boolean {
    const state = native.stateOfFiles(this.#paths);
    if (typeof state === "string" && state === this.#state && this.#isRead) return true;
    if (typeof state !== "string" || state !== this.#state) this.#stillSince = performance.now();
    this.#state = state;
    this.#hadSettled = performance.now() - this.#stillSince > SETTLING_MS;
    this.#isRead = false;
    return false;
  }

  /** The paths that the reading depended on, also those that were missing. */
  noteReading(paths: readonly string[]): void {
    const joined = Buffer.from(`${paths.join("\0")}\0`);
    this.#isRead = this.#hadSettled && joined.equals(this.#paths) && native.stateOfFiles(joined) === this.#state;
    this.#paths = joined;
  }
}
