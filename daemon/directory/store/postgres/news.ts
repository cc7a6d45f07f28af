// The usual case in one round trip, since every host of the site asks after every change.
import { STORE_VERSION } from "../../../system/store-version.ts";
import type { RowChange } from "../journal.ts";
import { JOURNALED } from "../tables.ts";
import type { Connection } from "./connection.ts";

const FEW = 1000;

// The triggers come last in a dump, so they show that no restore is under way.
const QUERY = `select revision,
    (select coalesce(json_agg(json_build_object('table', table_name, 'before', old_row::json, 'after', new_row::json) order by id), '[]')
      from (select * from journal where revision > $1 order by revision, id limit ${FEW}) few) as changes
  from state where revision >= $1 and not pg_is_in_recovery() and (select version from format) = ${STORE_VERSION}
    and (select token from history where revision = $1) = $2
    and (select count(*) from pg_trigger where tgname = 'journal_update') >= ${JOURNALED.length}`;

export interface News {
  readonly revision: number;
  readonly changes: readonly RowChange[];
}

/** Every host behind a pooler asks this every second, and the server plans it each time. Undefined if it does not answer. */
export async function glance(connection: Connection): Promise<number | undefined> {
  return (await connection.ask<{ revision: number }>({ text: "select revision from state" }))[0]?.revision;
}

/** Undefined unless the primary has the same history, and few changes or none after it, all in the journal. */
export async function newsAfter(connection: Connection, revision: number, token: string): Promise<News | undefined> {
  const [news] = await connection.ask<News>({ name: "news", text: QUERY, values: [revision, token] });
  if (!news || news.changes.length >= FEW) return undefined;
  return news.changes.filter(({ table }) => table === "history").length === news.revision - revision ? news : undefined;
}
