import { writeSync } from "node:fs";
import { causeOf } from "./failure.ts";

/** Whoever read our output has gone, as `head` does. */
export class OutputClosed extends Error {}

export function print(text: string): void {
  try {
    writeAll(1, text);
  } catch (error) {
    const message = `cannot write the output: ${causeOf(error)}`;
    throw (error as NodeJS.ErrnoException).code === "EPIPE" ? new OutputClosed(message) : new Error(message);
  }
}

export function printAside(text: string): void {
  try {
    writeAll(2, text);
  } catch {
    // There is nowhere left to complain.
  }
}

// process.stdout would lose what a pipe has not taken at exit, and overlook a short write to a full disk.
function writeAll(descriptor: number, text: string): void {
  const bytes = Buffer.from(text);
  for (let at = 0; at < bytes.length; ) {
    try {
      at += writeSync(descriptor, bytes, at);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "EAGAIN") throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
    }
  }
}
