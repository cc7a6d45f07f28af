// The few ways in which records are read: all of a kind in some whole-table queries, or a few by their ids.

import { type Expression, type SqlBool, sql } from "kysely";
import type { Retirable } from "../../../../policy/gash/model.ts";
import { groupBy } from "../../../../policy/multimap.ts";
import type { Db } from "../../store/engine.ts";
import { timeOrNull } from "../../store/time.ts";

/** A record with the id of its row. */
export type Stored<Record> = Record & { readonly id: number };

/** One record by its name, some by their ids, or with undefined all. */
export type Which = string | readonly number[] | undefined;
/** Undefined stands for all. */
export type Ids = readonly number[] | undefined;

/** The condition that a column, which is SQL of our own, has one of the ids. */
export function among(column: string, ids: Ids): Expression<SqlBool> {
  if (!ids) return sql`1 = 1`;
  return ids.length === 0 ? sql`1 = 0` : sql`${sql.raw(column)} in (${sql.join(ids)})`;
}

/** The condition that picks records. */
export function picked(which: Which, id: string, named: (name: string) => Expression<SqlBool>): Expression<SqlBool> {
  return typeof which === "string" ? named(which) : among(id, which);
}

/** Where the rows of a list come from. `owner` is the record's id. All of it is SQL of our own. */
export interface ListSource {
  readonly from: string;
  readonly owner: string;
  readonly item: string;
  readonly order?: string;
}

/** The items of each record's list, in the given order or else sorted. */
export async function lists(
  db: Db,
  { from, owner, item, order }: ListSource,
  ids: Ids,
): Promise<(id: number) => string[]> {
  if (ids?.length === 0) return () => [];
  const query = sql<{
    owner: number;
    item: string;
  }>`select ${sql.raw(`${owner} as owner, ${item} as item from ${from}`)}
    where ${among(owner, ids)} ${sql.raw(order ? `order by ${order}` : "")}`;
  const rows = groupBy((await query.execute(db)).rows, (row) => row.owner);
  return (of) => {
    const items = (rows.get(of) ?? []).map((row) => row.item);
    // Not in SQL, where the order would depend on the database's locale.
    return order ? items : [...new Set(items)].sort();
  };
}

export async function standings(
  db: Db,
  column: "principal_id" | "netgroup_id",
  ids: Ids,
): Promise<(id: number) => Omit<Retirable, "name">> {
  const rows = await db
    .selectFrom("inactive")
    .selectAll()
    .where(column, "is not", null)
    .where(among(column, ids))
    .execute();
  const dates = new Map(rows.map((row) => [row[column], timeOrNull(row.due)]));
  return (of) => ({ active: !dates.has(of), removal: dates.get(of) ?? null });
}

/** For a query that may have been narrowed: the ids to narrow the others to. */
export function onlyIds(which: Which, rows: readonly { readonly id: number }[]): Ids {
  return which === undefined ? undefined : rows.map(({ id }) => id);
}

export function wordsOf(text: string): string[] {
  return text === "" ? [] : text.split(",");
}
