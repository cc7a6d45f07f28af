import { type Kysely, sql } from "kysely";
import { newerStore, STORE_VERSION } from "../../system/store-version.ts";
import { MIGRATIONS } from "./migrations.ts";
import type { Schema, Table } from "./schema.ts";
import type { Spelling } from "./spelling.ts";
import type { Value } from "./tables.ts";

export type Db = Kysely<Schema>;

export interface WriteOptions {
  /** It never computes for long between statements, so a silence means that its host is gone. */
  readonly isBrief?: boolean;
}

/** A database, with all that differs from one kind to another. */
export interface Engine {
  /** For messages. It holds no credentials. */
  readonly place: string;
  readonly spelling: Spelling;
  /** A transaction that sees one state throughout. */
  read<T>(work: (db: Db) => Promise<T>): Promise<T>;
  /** A transaction that waits for other writers, and is on disk when this returns. A throw undoes it. */
  write<T>(work: (db: Db) => Promise<T>, options?: WriteOptions): Promise<T>;
  version(db: Db): Promise<number>;
  setVersion(db: Db, version: number): Promise<void>;
  /** Whether changes are written to the journal. */
  setJournaling(db: Db, on: boolean): Promise<void>;
  /** Many times quicker than a statement with a parameter for each value. */
  insertMany(db: Db, table: Table, rows: readonly (readonly Value[])[]): Promise<void>;
  deleteMany(db: Db, table: Table, keys: readonly (readonly Value[])[]): Promise<void>;
  /** For filling an empty table, where an index is quicker to make afterwards. */
  withoutIndexes?(db: Db, table: Table, fill: () => Promise<void>): Promise<void>;
  /** For a change that does not have its turn yet: whose groups other writers have changed since it began. */
  changedMeanwhile?(db: Db): Promise<ReadonlySet<number>>;
  /** Takes a host off a site's list of those that accept changes, and says whether it was on it. */
  forgetWriter?(db: Db, host: string): Promise<boolean>;
  close(): Promise<void>;
}

/** Brings a store up to this version's format, all or nothing. */
export async function migrate(engine: Engine): Promise<void> {
  const isCurrent = async (db: Db): Promise<boolean> => {
    const version = await engine.version(db);
    if (version > STORE_VERSION) throw newerStore(engine.place, version);
    return version === STORE_VERSION;
  };
  if (await engine.read(isCurrent)) return;
  await engine.write(async (db) => {
    if (await isCurrent(db)) return;
    const version = await engine.version(db);
    if (version > 0) await engine.setJournaling(db, false);
    for (const migration of MIGRATIONS.slice(version)) {
      for (const statement of migration(engine.spelling)) await sql.raw(statement).execute(db);
    }
    await engine.setJournaling(db, true);
    await engine.setVersion(db, STORE_VERSION);
  });
}

export async function revisionOf(db: Db): Promise<number> {
  return (await db.selectFrom("state").select("revision").executeTakeFirstOrThrow()).revision;
}

/** After a restore the same revision can stand for another change, but not with the same token. */
export async function tokenAt(db: Db, revision: number): Promise<string | undefined> {
  return (await db.selectFrom("history").select("token").where("revision", "=", revision).executeTakeFirst())?.token;
}

/** Closes the engine afterwards. */
export async function using<Open extends Engine, T>(engine: Open, work: (engine: Open) => Promise<T>): Promise<T> {
  try {
    return await work(engine);
  } finally {
    await engine.close();
  }
}
