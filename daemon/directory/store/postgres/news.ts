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

// Every host behind a pooler asks this every second, and the server plans it each time.
const GLANCE = `select revision, (select token from history where revision = state.revision) as token
  from state where not pg_is_in_recovery()`;

export interface News {
  readonly revision: number;
  readonly changes: readonly RowChange[];
}

/** A revision, and what tells it from one with the same number in another history. Revision 0 has no token. */
export interface Mark {
  readonly revision: number;
  readonly token: string | undefined;
}

/** Whether a primary answers, and is still at that very revision. */
export async function isStillAt(connection: Connection, { revision, token }: Mark): Promise<boolean> {
  const [latest] = await connection.ask<{ revision: number; token: string | null }>({ text: GLANCE });
  return latest?.revision === revision && latest.token === (token ?? null);
}

/** Undefined unless the primary has the same history, and few changes or none after it, all in the journal. */
export async function newsAfter(connection: Connection, revision: number, token: string): Promise<News | undefined> {
  const [news] = await connection.ask<News>({ name: "news", text: QUERY, values: [revision, token] });
  if (!news || news.changes.length >= FEW) return undefined;
  return news.changes.filter(({ table }) => table === "history").length === news.revision - revision ? news : undefined;
}
