import { setImmediate as nextTurn } from "node:timers/promises";
import { sql } from "kysely";
import type { Db } from "./engine.ts";
import type { Schema, Table } from "./schema.ts";
import { TABLES, type Value, valuesOf } from "./tables.ts";

const PAGE = 5000;

/** A long list in pieces that fit a statement. Other requests get a turn between them. */
export async function* pagesOf<T>(items: readonly T[], size: number = PAGE): AsyncGenerator<T[]> {
  for (let at = 0; at < items.length; at += size) {
    if (at > 0) await nextTurn();
    yield items.slice(at, at + size);
  }
}

/** Runs a query for each piece of a list, and joins the rows. */
export async function inPages<T, Row>(items: readonly T[], query: (page: T[]) => Promise<Row[]>): Promise<Row[]> {
  const pages: Row[][] = [];
  for await (const page of pagesOf(items)) pages.push(await query(page));
  return pages.flat();
}

/** A whole table, in the order of its key. */
export async function* scan(db: Db, table: Table): AsyncGenerator<Value[][]> {
  const { columns, key } = TABLES[table];
  const order = sql.join(columns.slice(0, key).map((name) => sql.ref(name)));
  for (let last: Value[] | undefined; ; await nextTurn()) {
    const after = last ? sql`where (${order}) > (${sql.join(last.slice(0, key))})` : sql``;
    const query = sql<Schema[Table]>`select * from ${sql.table(table)} ${after} order by ${order} limit ${PAGE}`;
    const page: Value[][] = (await query.execute(db)).rows.map((row) => valuesOf(table, row));
    if (page.length > 0) yield page;
    if (page.length < PAGE) return;
    last = page.at(-1);
  }
}

/** One after the other, since a transaction runs one query at a time. */
export async function each<T, Result>(items: readonly T[], query: (item: T) => Promise<Result>): Promise<Result[]> {
  const results: Result[] = [];
  for await (const page of pagesOf(items, 50)) for (const item of page) results.push(await query(item));
  return results;
}
