// From the journal: what past changes did to the members, exclusions and owners of a group.
import type { Context } from "../request/context.ts";
import type { Schema } from "../store/schema.ts";
import { keyOf, rowOf, type Value } from "../store/tables.ts";

const LINK_TABLES = ["members", "exclusions", "owners"] as const;

/** What one revision did to one row. The group and the principal are the first two columns of each of these tables. */
export interface LinkChange {
  readonly table: (typeof LINK_TABLES)[number];
  readonly revision: number;
  readonly principal: number;
  readonly before: Value[] | undefined;
  after: Value[] | undefined;
}

/** Those from a revision onwards, in order. A row that was taken out and put back in one revision counts as changed. */
export async function linkChangesFrom({ db }: Context, group: number, first: number): Promise<LinkChange[]> {
  const revisions = db
    .selectFrom("history_groups")
    .select("revision")
    .where("group_id", "=", group)
    .where("revision", ">=", first);
  const rows = await db
    .selectFrom("journal")
    .selectAll()
    .where("revision", "in", revisions)
    .where("table_name", "in", LINK_TABLES)
    .orderBy("id")
    .execute();
  const changes = new Map<string, LinkChange>();
  for (const { revision, table_name, old_row, new_row } of rows) {
    const table = table_name as LinkChange["table"];
    const [before, after] = [old_row, new_row].map((row): Value[] | undefined => (row ? JSON.parse(row) : undefined));
    const values = before ?? after ?? [];
    if (values[0] !== group) continue;
    const key = `${revision} ${table} ${keyOf(table, values)}`;
    const earlier = changes.get(key);
    if (earlier) earlier.after = after;
    else changes.set(key, { table, revision, principal: Number(values[1]), before, after });
  }
  return [...changes.values()];
}

/** Undefined if there was no row, or its time has run out. */
export function runningMembership(values: Value[] | undefined, now: number): Schema["members"] | undefined {
  const row = values && rowOf("members", values);
  return row && (row.until === null || row.until > now) ? row : undefined;
}
