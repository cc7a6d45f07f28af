import { statSync } from "node:fs";
import { codeOf, messageOf } from "../../errors.ts";
import { STORE_FILE } from "../../paths.ts";
import { type Engine, migrate } from "./engine.ts";
import { SqliteEngine } from "./sqlite.ts";

export async function openSqlite(path: string): Promise<SqliteEngine> {
  const engine = new SqliteEngine(path);
  try {
    await migrate(engine);
    return engine;
  } catch (error) {
    await engine.close();
    throw error;
  }
}

/** The host's store. It is opened again after a failure, or when a restore has put another file in its place. */
export class Store {
  #open: { readonly engine: Promise<Engine>; inode?: number } | undefined;

  engine(): Promise<Engine> {
    const inode = (): number | undefined => statSync(STORE_FILE, { throwIfNoEntry: false })?.ino;
    if (this.#open?.inode !== undefined && this.#open.inode !== inode()) void this.close();
    if (!this.#open) {
      const open: { engine: Promise<Engine>; inode?: number } = { engine: openSqlite(STORE_FILE) };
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

export function isDamage(error: unknown): boolean {
  return /^SQLITE_(CORRUPT|NOTADB)/.test(codeOf(error) ?? "");
}

/** A failure of the store, with its mend. */
export function describeStoreError(error: unknown): string {
  const code = codeOf(error) ?? "";
  if (isDamage(error)) return `${STORE_FILE} is damaged (${messageOf(error)}); as root, run \`opd restore BACKUP\``;
  if (code === "SQLITE_FULL")
    return `the disk that holds ${STORE_FILE} is full, and nothing was changed; free some space`;
  if (/^SQLITE_(CANTOPEN|READONLY|IOERR)/.test(code)) {
    return `${STORE_FILE} cannot be used (${messageOf(error)}); check the disk, and that the account opd owns the file`;
  }
  return messageOf(error);
}
