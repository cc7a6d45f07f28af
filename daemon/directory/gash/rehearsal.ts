import { sql } from "kysely";
import type { Kind } from "../../../policy/gash/model.ts";
import { changesIn, MOST_RECENT } from "../store/recent.ts";
import type { Editing } from "./editing.ts";
import type { Narrowing } from "./load/records.ts";
import { isNumerous, recordsShowing } from "./load/showing.ts";

/**
 * Makes a change and undoes it, to learn from the journal which records it can alter. That is much quicker than loading
 * all the records of these kinds twice, and misses no cascade.
 */
export async function rehearse(
  edit: Editing,
  kinds: readonly Kind[],
  change: (edit: Editing) => Promise<void>,
): Promise<Narrowing> {
  if (!kinds.some(isNumerous)) return {};
  const { db, revision } = edit;
  await sql`savepoint rehearsal`.execute(db);
  // A throw undoes the whole transaction.
  await change({ ...edit, notes: [], touched: new Map(edit.touched), concerned: new Set() });
  const changes = await changesIn(db, revision, revision, MOST_RECENT);
  const altered = changes ? await recordsShowing(db, changes) : {};
  await sql`rollback to savepoint rehearsal`.execute(db);
  return altered;
}
