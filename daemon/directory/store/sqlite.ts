import { rmSync, statSync } from "node:fs";
import { dirname } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import Database from "better-sqlite3";
import { Kysely, SqliteDialect, sql } from "kysely";
import { CUT_OFF, isCutOff } from "../../system/cut-off.ts";
import { codeOf } from "../../system/errors.ts";
import { syncFolder } from "../../system/files/replace.ts";
import { newerStore, STORE_VERSION } from "../../system/store-version.ts";
import type { Db, Engine } from "./engine.ts";
import { isMirror } from "./mirror.ts";
import type { Table } from "./schema.ts";
import { JOURNALED, TABLES, type Value } from "./tables.ts";

const WAIT_FOR_WRITER_MS = 120_000;

export class SqliteEngine implements Engine {
  readonly place: string;
  readonly spelling = { clustered: "without rowid", serial: "integer primary key" };
  readonly #connection: Database.Database;
  readonly #writer: Db;
  /** Each read has a connection to itself, so that none waits for a long change or a long export. */
  readonly #idleReaders: Db[] = [];

  /** A cache takes rows in any order, and can be loaded again if a power cut takes its last change. */
  constructor(path: string, role: "authority" | "cache" = "authority") {
    this.place = path;
    const writer = new Database(path, { timeout: 2000 });
    try {
      refuseNewer(writer);
      // FULL, since under NORMAL a power cut can undo a commit that was acknowledged.
      writer.exec(`pragma journal_mode = wal; pragma synchronous = full; pragma foreign_keys = on;
        pragma journal_size_limit = 16777216; pragma cache_size = -131072; pragma busy_timeout = 50`);
      if (role === "cache") writer.exec("pragma foreign_keys = off; pragma synchronous = normal");
      this.#connection = writer;
      this.#writer = queriesOn(writer);
    } catch (error) {
      writer.close();
      throw error;
    }
  }

  read<T>(work: (db: Db) => Promise<T>): Promise<T> {
    return this.#withReader((db) => db.transaction().execute(work));
  }

  write<T>(work: (db: Db) => Promise<T>): Promise<T> {
    return this.#writer.connection().execute(async (db) => {
      await beginWriting(db);
      try {
        const outcome = await work(db);
        await sql`commit`.execute(db);
        return outcome;
      } finally {
        // After some errors, such as a full disk, SQLite has rolled back by itself.
        if (this.#connection.inTransaction) this.#connection.exec("rollback");
        this.#connection.exec("pragma shrink_memory");
      }
    });
  }

  async version(db: Db): Promise<number> {
    return (
      (await sql<{ user_version: number }>`select * from pragma_user_version`.execute(db)).rows[0]?.user_version ?? 0
    );
  }

  async setVersion(db: Db, version: number): Promise<void> {
    await sql.raw(`pragma user_version = ${version}`).execute(db);
  }

  async setJournaling(db: Db, on: boolean): Promise<void> {
    // A cache lost its triggers when it became one.
    if (await isMirror(db)) return;
    for (const table of JOURNALED) {
      const row = (which: string): string => `json_array(${TABLES[table].columns.map((name) => `${which}."${name}"`)})`;
      const events = { insert: ["null", row("new")], update: [row("old"), row("new")], delete: [row("old"), "null"] };
      for (const [event, [before, after]] of Object.entries(events)) {
        await sql.raw(`drop trigger if exists journal_${table}_${event}`).execute(db);
        const trigger = `create trigger journal_${table}_${event} after ${event} on ${table}
          ${event === "update" ? `when ${before} <> ${after}` : ""} begin
            insert into journal (revision, table_name, old_row, new_row)
            select revision, '${table}', ${before}, ${after} from state;
          end`;
        if (on) await sql.raw(trigger).execute(db);
      }
    }
  }

  async insertMany(db: Db, table: Table, rows: readonly (readonly Value[])[]): Promise<void> {
    if (rows.length === 0) return;
    await sql`insert into ${sql.table(table)} ${fromJson(TABLES[table].columns.length, rows)}`.execute(db);
  }

  async deleteMany(db: Db, table: Table, keys: readonly (readonly Value[])[]): Promise<void> {
    if (keys.length === 0) return;
    const { columns, key } = TABLES[table];
    const names = sql.join(columns.slice(0, key).map((name) => sql.ref(name)));
    await sql`delete from ${sql.table(table)} where (${names}) in (${fromJson(key, keys)})`.execute(db);
  }

  async withoutIndexes(db: Db, table: Table, fill: () => Promise<void>): Promise<void> {
    const { rows } = await sql<{ name: string; sql: string }>`select name, sql from sqlite_schema
      where type = 'index' and tbl_name = ${table} and sql is not null`.execute(db);
    for (const { name } of rows) await sql`drop index ${sql.id(name)}`.execute(db);
    await fill();
    for (const index of rows) await sql.raw(index.sql).execute(db);
  }

  /** A whole, compact copy, taken while others write. */
  async copyTo(path: string): Promise<void> {
    await orRemove(path, () => this.#withReader((db) => sql`vacuum into ${path}`.execute(db)));
    syncFolder(dirname(path));
  }

  /** Moves the log into the file. Closing does that too, but says nothing when it fails, as on a full disk. */
  checkpoint(): void {
    if (this.#connection.pragma("wal_checkpoint(truncate)", { simple: true }) !== 0)
      throw new Error(`another program is using ${this.place}; try again`);
  }

  /** Throws if the file no longer opens. An open connection would go on with the pages that it has. */
  probe(): void {
    const fresh = new Database(this.place, { readonly: true });
    try {
      fresh.prepare("select revision from state").get();
    } finally {
      fresh.close();
    }
  }

  requireSound(): void {
    requireSound(this.#connection);
  }

  async close(): Promise<void> {
    for (const reader of this.#idleReaders.splice(0)) await reader.destroy();
    this.#connection.close();
  }

  async #withReader<T>(work: (db: Db) => Promise<T>): Promise<T> {
    const reader = this.#idleReaders.pop() ?? queriesOn(new Database(this.place, { readonly: true, timeout: 2000 }));
    try {
      return await work(reader);
    } finally {
      if (this.#connection.open && this.#idleReaders.length < 2) this.#idleReaders.push(reader);
      else await reader.destroy();
    }
  }
}

/** Throws unless the file holds a store. Opening it to write would make a new one of what is left. */
export function requireStore(path: string): void {
  const cutOff = new Database.SqliteError(CUT_OFF, "SQLITE_CORRUPT");
  if (isCutOff(statSync(path).size)) throw cutOff;
  const database = new Database(path, { fileMustExist: true, timeout: 2000 });
  try {
    if (Number(database.pragma("user_version", { simple: true })) <= 0) throw cutOff;
  } finally {
    database.close();
  }
}

export function refuseNewer(database: Database.Database): void {
  const version = Number(database.pragma("user_version", { simple: true }));
  if (version > STORE_VERSION) throw newerStore(database.name, version);
}

/** It reads the whole file. `quick_check` would miss an index that disagrees with its table. */
export function requireSound(database: Database.Database): void {
  const verdict = String(database.pragma("integrity_check(1)", { simple: true }));
  if (verdict !== "ok") throw new Database.SqliteError(verdict, "SQLITE_CORRUPT");
}

export function removeWithLog(path: string): void {
  for (const suffix of ["", "-wal", "-shm"]) rmSync(path + suffix, { force: true });
}

/** A file that is half written must not be taken for a copy. */
export async function orRemove<T>(path: string, write: () => Promise<T>): Promise<T> {
  try {
    return await write();
  } catch (error) {
    removeWithLog(path);
    throw error;
  }
}

function queriesOn(database: Database.Database): Db {
  // Kysely prepares a statement anew for each query, which costs more than running most of them.
  const prepared = new Map<string, Database.Statement>();
  function prepare(query: string): Database.Statement {
    if (prepared.size > 500) prepared.clear();
    const statement = prepared.get(query) ?? database.prepare(query);
    if (query.length < 2000 && !query.startsWith("pragma")) prepared.set(query, statement);
    return statement;
  }
  return new Kysely({ dialect: new SqliteDialect({ database: { prepare, close: () => database.close() } }) });
}

function fromJson(width: number, rows: readonly (readonly Value[])[]): ReturnType<typeof sql> {
  const values = Array.from({ length: width }, (_, index) => `value ->> ${index}`);
  return sql`select ${sql.raw(values.join())} from json_each(${JSON.stringify(rows)})`;
}

/** Waits without blocking, since another process, such as a restore, may be writing. */
async function beginWriting(db: Db): Promise<void> {
  for (const began = performance.now(); ; await sleep(20)) {
    try {
      await sql`begin immediate`.execute(db);
      return;
    } catch (error) {
      if (!codeOf(error)?.startsWith("SQLITE_BUSY") || performance.now() - began > WAIT_FOR_WRITER_MS) throw error;
    }
  }
}
