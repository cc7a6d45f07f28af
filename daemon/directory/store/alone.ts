import { STORE_FILE } from "../../system/paths.ts";
import { type Engine, revisionOf } from "./engine.ts";
import { SqliteFile } from "./sqlite-file.ts";
import { openOwnStore, type Store } from "./store.ts";

/** The SQLite file is the whole directory. */
export class Alone implements Store {
  readonly #file = new SqliteFile(() => openOwnStore(STORE_FILE));

  local(): Promise<Engine> {
    return this.#file.engine();
  }

  authority(): Promise<Engine> {
    return this.#file.engine();
  }

  async catchUp(): Promise<void> {}

  async state(): Promise<{ revision: number }> {
    return { revision: await (await this.local()).read(revisionOf) };
  }

  noteFailure(): void {}

  close(): Promise<void> {
    return this.#file.close();
  }
}
