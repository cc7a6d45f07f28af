import {
  closeSync,
  fchmodSync,
  fsyncSync,
  openSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname, join } from "node:path";

/** A text in pieces. For a long text, finding the memory to join them costs more than writing them does. */
export type Parts = readonly string[];

/** Puts new content in place in one step, and on disk. False if the file held it already. */
export function replaceFile(path: string, content: string | Buffer | Parts, mode: number): boolean {
  const parts = [content].flat();
  if (holds(path, parts)) return false;
  const draft = join(dirname(path), `.${basename(path)}.new`);
  rmSync(draft, { force: true });
  const file = openSync(draft, "wx", 0o600);
  try {
    for (const part of parts) writeFileSync(file, part);
    fchmodSync(file, mode);
    fsyncSync(file);
    renameSync(draft, path);
  } finally {
    closeSync(file);
    rmSync(draft, { force: true });
  }
  syncFolder(dirname(path));
  return true;
}

export function syncFolder(path: string): void {
  const folder = openSync(path, "r");
  try {
    fsyncSync(folder);
  } finally {
    closeSync(folder);
  }
}

function holds(path: string, parts: readonly (string | Buffer)[]): boolean {
  const size = parts.reduce((sum, part) => sum + Buffer.byteLength(part), 0);
  try {
    if (statSync(path).size !== size) return false;
    const held = readFileSync(path);
    let at = 0;
    for (const part of parts) {
      const bytes = Buffer.from(part);
      if (!bytes.equals(held.subarray(at, at + bytes.length))) return false;
      at += bytes.length;
    }
    return at === held.length;
  } catch {
    return false;
  }
}
