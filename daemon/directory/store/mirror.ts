// The SQLite file as a cache of the site's database. The table `mirror`, which only a cache has, says so.
import { sql } from "kysely";
import { copyStore } from "./copy.ts";
import { type Db, type Engine, revisionOf, tokenAt } from "./engine.ts";
import { changesAfter, lacksRevisions, type RowChange } from "./journal.ts";
import { noteFollowed } from "./recent.ts";
import type { Table } from "./schema.ts";
import { CACHED, keyOf, type Value } from "./tables.ts";

export type Outcome = "current" | "followed" | "reloaded";

export type LongRead = "take a snapshot" | "read a long journal";
/** Throws if the read may not begin now. */
export type TakeTurn = (read: LongRead) => Promise<void>;

/** With more changed rows than this to catch up on, a fresh snapshot is quicker. */
const FAR_BEHIND = 500_000;
const LONG_JOURNAL = 10_000;

export async function isMirror(cache: Db): Promise<boolean> {
  return (await sql`select 1 from sqlite_schema where name = 'mirror'`.execute(cache)).rows.length > 0;
}

/** When the cache was last known to be current, in seconds; or NEVER_LOADED, or LOST. */
export async function contactOf(cache: Db): Promise<number> {
  return (await sql<{ contact: number }>`select contact from mirror`.execute(cache)).rows[0]?.contact ?? 0;
}

/** Whether it has been loaded from a database in which something had been changed. */
export async function holdsSite(cache: Db): Promise<boolean> {
  return (await contactOf(cache)) > 0 && (await revisionOf(cache)) > 0;
}

export async function setContact(cache: Db, contact: number): Promise<void> {
  await sql`update mirror set contact = ${contact}`.execute(cache);
}

export async function makeMirror(engine: Engine, cache: Db, contact: number): Promise<void> {
  await engine.setJournaling(cache, false);
  await sql`create table mirror (contact bigint not null)`.execute(cache);
  await sql`insert into mirror values (${contact})`.execute(cache);
}

/** Makes the cache equal to the site's database, inside one transaction on each. */
export async function catchUp(site: Db, engine: Engine, cache: Db, takeTurn?: TakeTurn): Promise<Outcome> {
  const [have, want] = [await revisionOf(cache), await revisionOf(site)];
  // After a restore the same numbers can stand for other changes.
  const isSameHistory =
    have <= want && (await contactOf(cache)) > 0 && (await tokenAt(cache, have)) === (await tokenAt(site, have));
  if (isSameHistory && have === want) return "current";
  if (!isSameHistory || (await isBehindBy(site, have, FAR_BEHIND)) || (await lacksRevisions(site, have))) {
    await takeTurn?.("take a snapshot");
    await copyStore(site, engine, cache, CACHED);
    return "reloaded";
  }
  if (await isBehindBy(site, have, LONG_JOURNAL)) await takeTurn?.("read a long journal");
  for await (const page of changesAfter(site, have)) await applyChanges(engine, cache, page);
  await cache.updateTable("state").set({ revision: want }).execute();
  return "followed";
}

export async function applyChanges(engine: Engine, cache: Db, page: readonly RowChange[]): Promise<void> {
  noteFollowed(engine, page);
  // Only the last state of each row matters, and removing first keeps unique columns from clashing.
  const rows = new Map<Table, Map<string, { readonly key: Value[]; readonly row?: Value[] }>>();
  for (const { table, before, after } of page) {
    const changed = rows.get(table) ?? new Map();
    if (before) changed.set(keyOf(table, before), { key: before });
    if (after) changed.set(keyOf(table, after), { key: after, row: after });
    rows.set(table, changed);
  }
  for (const [table, changed] of rows) {
    await engine.deleteMany(
      cache,
      table,
      [...changed.values()].map(({ key }) => key),
    );
    await engine.insertMany(
      cache,
      table,
      [...changed.values()].flatMap(({ row }) => (row ? [row] : [])),
    );
  }
}

async function isBehindBy(site: Db, have: number, rows: number): Promise<boolean> {
  const beyond = site.selectFrom("journal").select("id").where("revision", ">", have).limit(1).offset(rows);
  return (await beyond.executeTakeFirst()) !== undefined;
}
