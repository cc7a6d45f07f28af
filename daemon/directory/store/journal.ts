import { sql } from "kysely";
import type { Db } from "./engine.ts";
import type { Schema, Table } from "./schema.ts";
import { keyOf, rowOf, type Value, valuesOf } from "./tables.ts";

const PAGE = 10_000;

export interface RowChange {
  readonly table: Table;
  readonly before: Value[] | undefined;
  readonly after: Value[] | undefined;
}

/** What was changed after a revision, in order. */
export async function* changesAfter(db: Db, revision: number): AsyncGenerator<RowChange[]> {
  const first = await db
    .selectFrom("journal")
    .select("id")
    .where("revision", ">", revision)
    .orderBy("revision")
    .orderBy("id")
    .limit(1)
    .executeTakeFirst();
  for (let from = first?.id; from !== undefined; ) {
    const rows = await db.selectFrom("journal").selectAll().where("id", ">=", from).orderBy("id").limit(PAGE).execute();
    yield rows.map(({ table_name, old_row, new_row }) => ({
      table: table_name as Table,
      before: old_row ? JSON.parse(old_row) : undefined,
      after: new_row ? JSON.parse(new_row) : undefined,
    }));
    from = rows.length === PAGE ? (rows.at(-1)?.id ?? 0) + 1 : undefined;
  }
}

/** Whether any revision after this one has been pruned. Every revision journals its own row of the history. */
export async function lacksRevisions(db: Db, revision: number): Promise<boolean> {
  const query = sql`select 1 where (select count(*) from history where revision > ${revision})
    <> (select count(*) from journal where revision > ${revision} and table_name = 'history')`;
  return (await query.execute(db)).rows.length > 0;
}

/** The oldest revision that a pruned journal leads back to: the last whose own row of the history is gone from it. */
export async function oldestReached(db: Db): Promise<number> {
  const query = sql<{ revision: number | null }>`select max(revision) as revision from history
    where not exists (select 1 from journal where journal.revision = history.revision and table_name = 'history')`;
  return (await query.execute(db)).rows[0]?.revision ?? 0;
}

/** How some tables stood at an earlier revision, as their differences from now. */
export class Past {
  /** For each row that has changed since: what it was, or undefined if it was not there. */
  readonly #earlier = new Map<Table, Map<string, Value[] | undefined>>();

  static async at(db: Db, revision: number, tables: readonly Table[]): Promise<Past> {
    const past = new Past();
    for (const table of tables) past.#earlier.set(table, new Map());
    for await (const page of changesAfter(db, revision)) {
      for (const { table, before, after } of page) {
        const earlier = past.#earlier.get(table);
        if (before && !earlier?.has(keyOf(table, before))) earlier?.set(keyOf(table, before), before);
        if (after && !earlier?.has(keyOf(table, after))) earlier?.set(keyOf(table, after), undefined);
      }
    }
    return past;
  }

  /** Those of today's rows that were the same then. */
  unchanged<Name extends Table>(table: Name, rows: Schema[Name][]): Schema[Name][] {
    const earlier = this.#earlier.get(table);
    return earlier?.size ? rows.filter((row) => !earlier.has(keyOf(table, valuesOf(table, row)))) : rows;
  }

  /** The rows of that time that have since been changed or removed. */
  replaced<Name extends Table>(table: Name): Schema[Name][] {
    return [...(this.#earlier.get(table)?.values() ?? [])].flatMap((values) => (values ? rowOf(table, values) : []));
  }
}
