import type { Framing } from "../../connection/channel.ts";

const LONGEST_CALL = 4096;

/** Varlink's: each message is JSON, and ends in a NUL. */
export class VarlinkFraming implements Framing {
  #buffered: Buffer = Buffer.alloc(0);

  push(chunk: Buffer): void {
    this.#buffered = Buffer.concat([this.#buffered, chunk]);
  }

  get isEmpty(): boolean {
    return this.#buffered.length === 0;
  }

  /** Known only at the NUL. A message that runs on for too long counts as endless. */
  get announced(): number | undefined {
    const end = this.#buffered.subarray(0, LONGEST_CALL).indexOf(0);
    return end >= 0 ? end : this.#buffered.length >= LONGEST_CALL ? Number.POSITIVE_INFINITY : undefined;
  }

  next(): Buffer | undefined {
    const end = this.#buffered.indexOf(0);
    if (end < 0) return undefined;
    const message = this.#buffered.subarray(0, end);
    this.#buffered = this.#buffered.subarray(end + 1);
    return message;
  }
}
