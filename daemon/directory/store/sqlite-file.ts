import { type Stats, statSync } from "node:fs";
import { STORE_FILE } from "../../system/paths.ts";
import { fillReserve, withReserve } from "./reserve.ts";
import type { SqliteEngine } from "./sqlite.ts";
import { createStoreIfMissing } from "./store.ts";

interface Open {
  readonly engine: Promise<SqliteEngine>;
  /** As it was last seen, once the engine is open. */
  file?: Stats;
}

/** The host's file. It is opened again after a failure, or when it has been cut off or replaced. */
export class SqliteFile {
  readonly #opener: () => Promise<SqliteEngine>;
  readonly #path: string;
  #open: Open | undefined;

  constructor(opener: () => Promise<SqliteEngine>, path = STORE_FILE) {
    this.#path = path;
    this.#opener = opener;
  }

  engine(): Promise<SqliteEngine> {
    const closed = this.#isStillTheFile() ? Promise.resolve() : this.close();
    if (!this.#open) {
      const open: Open = {
        engine: closed.then(() => createStoreIfMissing(this.#path)).then(() => withReserve(this.#opener)),
      };
      this.#open = open;
      open.engine.then(
        () => Object.assign(open, { file: statSync(this.#path, { throwIfNoEntry: false }) }),
        () => this.close(),
      );
    }
    if (this.#open.file) fillReserve();
    return this.#open.engine;
  }

  #isStillTheFile(): boolean {
    if (!this.#open?.file) return true;
    const before = this.#open.file;
    const file = statSync(this.#path, { throwIfNoEntry: false });
    this.#open.file = file;
    return file?.ino === before.ino && file.size >= before.size;
  }

  async close(): Promise<void> {
    const open = this.#open;
    this.#open = undefined;
    await open?.engine.then((engine) => engine.close()).catch(() => {});
  }
}
