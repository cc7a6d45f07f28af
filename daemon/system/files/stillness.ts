import { type Failure, native } from "../../../native/addon.ts";

/** A file that was written this recently could be written again and keep its time, which may count whole seconds. */
const SETTLING_MS = 2500;

/** Tells, for a fraction of the cost of reading some files again, that a new reading would be the same as the last. */
export class Stillness {
  #paths: Buffer = Buffer.alloc(0);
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
    const joined = listOf(paths);
    this.#isRead = this.#hadSettled && joined.equals(this.#paths) && native.stateOfFiles(joined) === this.#state;
    this.#paths = joined;
  }
}

/** A text that differs once one of the files has changed, come or gone. Undefined if they are too many. */
export function stateOf(paths: readonly string[]): string | undefined {
  const state = native.stateOfFiles(listOf(paths));
  return typeof state === "string" ? state : undefined;
}

function listOf(paths: readonly string[]): Buffer {
  return Buffer.from(`${[...new Set(paths)].join("\0")}\0`);
}
