// The few ways in which records are read: all of a kind in some whole-table queries, or one by its id.

import { sql } from "kysely";
import type { Retirable } from "../../../../policy/gash/model.ts";
import { groupBy } from "../../../../policy/multimap.ts";
import type { Db } from "../../store/engine.ts";
import { timeOrNull } from "../../store/time.ts";

/** A record with the id of its row. */
export type Stored<Record> = Record & { readonly id: number };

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
  id?: number,
): Promise<(id: number) => string[]> {
  const query = sql<{
    owner: number;
    item: string;
  }>`select ${sql.raw(`${owner} as owner, ${item} as item from ${from}`)}
    ${id === undefined ? sql`` : sql`where ${sql.raw(owner)} = ${id}`} ${sql.raw(order ? `order by ${order}` : "")}`;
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
  id?: number,
): Promise<(id: number) => Omit<Retirable, "name">> {
  const rows = await db
    .selectFrom("inactive")
    .selectAll()
    .where(column, id === undefined ? "is not" : "=", id ?? null)
    .execute();
  const dates = new Map(rows.map((row) => [row[column], timeOrNull(row.due)]));
  return (of) => ({ active: !dates.has(of), removal: dates.get(of) ?? null });
}

/** For a query that may have been narrowed to one name: the id to narrow the others to. */
export function onlyId(name: string | undefined, rows: readonly { readonly id: number }[]): number | undefined {
  return name === undefined ? undefined : (rows[0]?.id ?? 0);
}

export function wordsOf(text: string): string[] {
  return text === "" ? [] : text.split(",");
}
