import { statSync } from "node:fs";
import { STORE_FILE } from "../../paths.ts";
import type { SqliteEngine } from "./sqlite.ts";

/** The host's file. It is opened again after a failure, or when another file has taken its place. */
export class SqliteFile {
  readonly #opener: () => Promise<SqliteEngine>;
  #open: { readonly engine: Promise<SqliteEngine>; inode?: number } | undefined;

  constructor(opener: () => Promise<SqliteEngine>) {
    this.#opener = opener;
  }

  engine(): Promise<SqliteEngine> {
    const inode = (): number | undefined => statSync(STORE_FILE, { throwIfNoEntry: false })?.ino;
    const closed = this.#open?.inode !== undefined && this.#open.inode !== inode() ? this.close() : Promise.resolve();
    if (!this.#open) {
      const open: { engine: Promise<SqliteEngine>; inode?: number } = { engine: closed.then(this.#opener) };
      this.#open = open;
      open.engine.then(
        () => Object.assign(open, { inode: inode() }),
        () => this.close(),
      );
    }
    return this.#open.engine;
  }

  async close(): Promise<void> {
    const open = this.#open;
    this.#open = undefined;
    await open?.engine.then((engine) => engine.close()).catch(() => {});
  }
}
