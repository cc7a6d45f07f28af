// A file that only takes up room beside the store, and gives way when a removal would not fit on the disk.
import { randomBytes } from "node:crypto";
import { appendFileSync, rmSync, statfsSync, statSync } from "node:fs";
import { codeOf } from "../../system/errors.ts";
import { STATE_FOLDER } from "../../system/paths.ts";

const RESERVE_FILE = `${STATE_FOLDER}/reserve`;
const RESERVE_BYTES = 16 << 20;
const LARGEST_SHARE_OF_DISK = 1 / 8;
const STEP_BYTES = 256 << 10;

let borrowers = 0;

/** Takes what is missing from the reserve, or as much of it as the disk has. */
export function fillReserve(): void {
  if (borrowers > 0) return;
  try {
    let size = statSync(RESERVE_FILE, { throwIfNoEntry: false })?.size ?? 0;
    if (size >= RESERVE_BYTES) return;
    const { blocks, bsize } = statfsSync(STATE_FOLDER);
    const wanted = Math.min(RESERVE_BYTES, blocks * bsize * LARGEST_SHARE_OF_DISK);
    if (size >= wanted) return;
    // Random, since a file system that compresses would keep no room for zeros.
    const step = randomBytes(STEP_BYTES);
    for (; size < wanted; size += STEP_BYTES) appendFileSync(RESERVE_FILE, step);
  } catch {
    // The next use of the store tries again.
  }
}

/** If the disk is too full for `work`, and it deserves the reserve, it gets a second try with that room. */
export async function withReserve<T>(work: () => Promise<T>, deserves: () => boolean = () => true): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (!isOutOfRoom(error) || !deserves()) throw error;
  }
  borrowers++;
  try {
    rmSync(RESERVE_FILE, { force: true });
    return await work();
  } finally {
    borrowers--;
    // At once, or whatever filled the disk would take the rest.
    fillReserve();
  }
}

/** A quota shows as a failed write, and no room for the log's index as a failure to size it. */
function isOutOfRoom(error: unknown): boolean {
  return /^SQLITE_(FULL|IOERR_(WRITE|SHMSIZE))$/.test(codeOf(error) ?? "");
}
