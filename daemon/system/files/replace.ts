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

/** Puts new content in place in one step, and on disk. False if the file held it already. */
export function replaceFile(path: string, content: string | Buffer, mode: number): boolean {
  if (holds(path, content)) return false;
  const draft = join(dirname(path), `.${basename(path)}.new`);
  rmSync(draft, { force: true });
  const file = openSync(draft, "wx", 0o600);
  try {
    writeFileSync(file, content);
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

function holds(path: string, content: string | Buffer): boolean {
  try {
    return statSync(path).size === Buffer.byteLength(content) && readFileSync(path).equals(Buffer.from(content));
  } catch {
    return false;
  }
}
