// Where the result of `site.export` goes. It is here because both gash and the publisher write such a folder.
import { lstatSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { codeOf } from "../system/errors.ts";
import { type Parts, replaceFile } from "../system/files/replace.ts";

/** Names the files that gash wrote, which are the only ones that it replaces or removes. */
const LEDGER = ".gash-files";
const PLAIN_NAME = /^\w[\w.-]*$/;

export interface FolderChanges {
  readonly written: readonly string[];
  readonly removed: readonly string[];
}

export class ExportFolder {
  readonly #path: string;
  readonly #own: ReadonlySet<string>;

  constructor(path: string) {
    this.#path = path;
    this.#own = new Set(readLedger(path).filter((name) => PLAIN_NAME.test(name)));
  }

  get isInUse(): boolean {
    return this.#own.size > 0;
  }

  /** Those of the names that someone else's files have. */
  foreign(names: readonly string[]): string[] {
    return names.filter((name) => !this.#own.has(name) && lstatSync(join(this.#path, name), { throwIfNoEntry: false }));
  }

  /** Makes these gash's files there. One with no text is left as it is. */
  update(files: Readonly<Record<string, string | Parts | undefined>>): FolderChanges {
    const names = Object.keys(files).filter((name) => files[name] !== undefined || this.#own.has(name));
    const odd = names.find((name) => !PLAIN_NAME.test(name));
    if (odd !== undefined) throw new Error(`${JSON.stringify(odd)} cannot be the name of a file`);
    const removed = [...this.#own].filter((name) => !Object.hasOwn(files, name));
    // First, so that a crash leaves no file that the next run takes for someone else's.
    this.#record([...names, ...removed]);
    const written = names.sort().filter((name) => {
      const text = files[name];
      return text !== undefined && replaceFile(join(this.#path, name), text, name === "shadow" ? 0o600 : 0o644);
    });
    for (const name of removed) rmSync(join(this.#path, name), { force: true });
    this.#record(names);
    return { written, removed };
  }

  #record(names: readonly string[]): void {
    replaceFile(join(this.#path, LEDGER), `${names.toSorted().join("\n")}\n`, 0o644);
  }
}

function readLedger(folder: string): string[] {
  try {
    return readFileSync(join(folder, LEDGER), "utf8").split("\n");
  } catch (error) {
    if (codeOf(error) === "ENOENT") return [];
    throw error;
  }
}
