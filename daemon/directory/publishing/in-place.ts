import { lstatSync } from "node:fs";

/** Knows which published files still hold their text, without reading them all after each change. */
export class InPlace {
  readonly #written = new Map<string, { readonly text: string; readonly stamp: string }>();

  holds(path: string, text: string): boolean {
    const written = this.#written.get(path);
    return written?.text === text && written.stamp === stampOf(path);
  }

  note(path: string, text: string): void {
    this.#written.set(path, { text, stamp: stampOf(path) });
  }
}

/** It changes when anyone writes, replaces or removes the file. */
function stampOf(path: string): string {
  const file = lstatSync(path, { bigint: true, throwIfNoEntry: false });
  return `${file?.ino} ${file?.size} ${file?.ctimeNs}`;
}
