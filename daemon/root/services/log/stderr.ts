import { write } from "node:fs";
import { codeOf } from "../../../system/errors.ts";

const STDERR = 2;
const STUCK_MS = 2000;
const MOST_QUEUED_BYTES = 64 * 1024 * 1024;

interface Pending {
  data: Buffer;
  readonly resolve: (written: boolean) => void;
}

const queue: Pending[] = [];
let queuedBytes = 0;

/** False if the line could not be written soon. process.stderr would block the daemon on a full pipe. */
export function writeToStderr(line: string): Promise<boolean> {
  return new Promise((resolve) => {
    const data = Buffer.from(`${new Date().toISOString()} ${line}\n`);
    if (queuedBytes + data.length > MOST_QUEUED_BYTES) return resolve(false);
    const timer = setTimeout(resolve, STUCK_MS, false);
    queuedBytes += data.length;
    queue.push({
      data,
      resolve: (written) => {
        clearTimeout(timer);
        resolve(written);
      },
    });
    if (queue.length === 1) writeNext();
  });
}

export function isStderrBusy(): boolean {
  return queue.length > 0;
}

function writeNext(): void {
  const [next] = queue;
  if (!next) return;
  write(STDERR, next.data, (error, written) => {
    if (codeOf(error) === "EAGAIN") return void setTimeout(writeNext, 10);
    const done = error ? next.data.length : written;
    queuedBytes -= done;
    next.data = next.data.subarray(done);
    if (next.data.length === 0) queue.shift()?.resolve(!error);
    writeNext();
  });
}
