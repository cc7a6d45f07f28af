import { existsSync, renameSync, rmSync } from "node:fs";
import { codeOf, messageOf } from "../../system/errors.ts";
import { syncFolder } from "../../system/files/replace.ts";
import { STATE_FOLDER, STORE_FILE } from "../../system/paths.ts";
import { ORPHANED_CACHE } from "../../system/store-version.ts";
import type { DatabaseState } from "../../wire/protocol.ts";
import { type Db, type Engine, migrate, using } from "./engine.ts";
import { isMirror } from "./mirror.ts";
import { removeWithLog, requireStore, SqliteEngine } from "./sqlite.ts";

/** A short transaction on the site's database, which takes no turn among the writers and makes no revision. */
export type OutOfTurn = <T>(work: (db: Db) => Promise<T>) => Promise<T>;

/** Where this host's directory is kept. */
export interface Store {
  /** Only a site has it. */
  readonly outOfTurn?: OutOfTurn;
  /** What reads come from: always the SQLite file. */
  local(): Promise<Engine>;
  /** Where changes are made, and the journal is. */
  authority(): Promise<Engine>;
  /** Settles once a change is in the local file. */
  catchUp(revision: number): Promise<void>;
  state(): Promise<{ readonly revision: number; readonly database?: DatabaseState }>;
  /** An operation has failed, perhaps because the file is damaged. */
  noteFailure(error: unknown): void;
  close(): Promise<void>;
}

export interface StoreEvents {
  note(severity: "error" | "warning" | "info", text: string): void;
  /** The store's state has changed, and perhaps its content. */
  changed(content: boolean): void;
}

/** Undefined on a host that may only read, or is cut off. */
export async function writableAuthority(store: Store): Promise<Engine | undefined> {
  if ((await store.state()).database?.error) return undefined;
  const engine = await store.authority().catch(() => undefined);
  return (await store.state()).database?.mayWrite === false ? undefined : engine;
}

export async function openSqlite(path: string, role?: "cache"): Promise<SqliteEngine> {
  if (existsSync(path)) requireStore(path);
  const engine = new SqliteEngine(path, role);
  try {
    await migrate(engine);
    return engine;
  } catch (error) {
    await engine.close();
    throw error;
  }
}

/** For a host's first start. The store gets its name only when it is whole, so a crash leaves none. */
export async function createStoreIfMissing(): Promise<void> {
  if (existsSync(STORE_FILE)) return;
  const draft = `${STORE_FILE}.first`;
  removeWithLog(draft);
  await sealing(await openSqlite(draft), async () => {});
  // A restore may have been quicker.
  if (existsSync(STORE_FILE)) removeWithLog(draft);
  else putInPlace(draft);
}

/** A file that is a whole directory, and not a cache of one. */
export async function openOwnStore(path: string): Promise<SqliteEngine> {
  const engine = await openSqlite(path);
  if (!(await engine.read(isMirror))) return engine;
  await engine.close();
  throw new Error(`${path} ${ORPHANED_CACHE}`);
}

/** Closes the file afterwards, and leaves it whole without its log, so that it can be moved or copied. */
export function sealing<T>(file: SqliteEngine, work: (file: SqliteEngine) => Promise<T>): Promise<T> {
  return using(file, async () => {
    const outcome = await work(file);
    file.checkpoint();
    return outcome;
  });
}

/** A name beside the store, for a copy that is kept in case it is wanted. */
export function keptName(why: string): string {
  return `${STORE_FILE}.${why}-${new Date().toISOString().replace(/[-:.]/g, "")}`;
}

/** Makes a sealed file the host's store. The old one's log must not be applied to it. */
export function putInPlace(path: string, keepLogAs?: string): void {
  for (const suffix of ["-wal", "-shm"].filter((each) => existsSync(STORE_FILE + each))) {
    if (keepLogAs) renameSync(STORE_FILE + suffix, keepLogAs + suffix);
    else rmSync(STORE_FILE + suffix);
  }
  renameSync(path, STORE_FILE);
  syncFolder(STATE_FOLDER);
}

export function isDamage(error: unknown): boolean {
  return /^SQLITE_(CORRUPT|NOTADB)/.test(codeOf(error) ?? "");
}

/** A failure of the store, with its mend. */
export function describeStoreError(error: unknown): string {
  const code = codeOf(error) ?? "";
  if (isDamage(error)) return `${STORE_FILE} is damaged (${messageOf(error)}); as root, run \`opd restore BACKUP\``;
  if (code === "SQLITE_FULL" || code === "SQLITE_IOERR_SHMSIZE")
    return `the disk that holds ${STORE_FILE} is full, and nothing was changed; free some space`;
  if (code.startsWith("SQLITE_BUSY"))
    return `another program, such as a restore, has locked ${STORE_FILE}, and nothing was changed; try again`;
  if (/^SQLITE_(CANTOPEN|READONLY|IOERR)/.test(code)) {
    return `${STORE_FILE} cannot be used (${messageOf(error)}); check the disk, and that the account opd owns the file`;
  }
  return messageOf(error);
}
