// A store is put in place whole. So one with nothing in it has lost its content, and with that every ban.

/** SQLite's default, which every store has. */
const PAGE_BYTES = 4096;

/** To be asked before opening: SQLite deletes the log of an empty file, and reads the rest of a page as zeros. */
export function isCutOff(size: number): boolean {
  return size === 0 || size % PAGE_BYTES !== 0;
}

export const CUT_OFF = "it is empty or cut off";
