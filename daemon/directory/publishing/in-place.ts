import { lstatSync } from "node:fs";
import type { Parts } from "../../system/files/replace.ts";
import { isSame } from "../formats/gash-writers/remembering.ts";

/** Knows which published files still hold their text, without reading them all after each change. */
export class InPlace {
  readonly #written = new Map<string, { readonly text: Parts; readonly stamp: string }>();

  holds(path: string, text: Parts): boolean {
    const written = this.#written.get(path);
    return written !== undefined && isSame(written.text, text) && written.stamp === stampOf(path);
  }

  note(path: string, text: Parts): void {
    this.#written.set(path, { text, stamp: stampOf(path) });
  }
}

/** It changes when anyone writes, replaces or removes the file. */
function stampOf(path: string): string {
  const file = lstatSync(path, { bigint: true, throwIfNoEntry: false });
  return `${file?.ino} ${file?.size} ${file?.ctimeNs}`;
}
