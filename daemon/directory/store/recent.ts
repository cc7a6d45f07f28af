// The rows that the last few revisions changed, for whoever keeps something that is made from the store.
import { type Db, type Engine, revisionOf, tokenAt } from "./engine.ts";
import type { RowChange } from "./journal.ts";
import type { Table } from "./schema.ts";
import { rowOf } from "./tables.ts";

/** With more changed rows than this, starting afresh is about as quick. */
export const MOST_RECENT = 5000;

/** A state of the store, which no restore can be mistaken for. */
export interface Mark {
  readonly revision: number;
  readonly token: string | undefined;
}

export async function markOf(db: Db): Promise<Mark> {
  const revision = await revisionOf(db);
  return { revision, token: await tokenAt(db, revision) };
}

/** A cache has no journal, so the last pages that it followed are kept here. */
const followed = new WeakMap<Engine, { pages: (readonly RowChange[])[]; wasLong: boolean }>();

export function noteFollowed(cache: Engine, page: readonly RowChange[]): void {
  const { pages = [], wasLong = false } = followed.get(cache) ?? {};
  const isLong = page.length > MOST_RECENT;
  // The page after a long one may begin in the middle of a revision.
  if (!isLong && !wasLong) pages.push(page);
  while (pages.reduce((rows, { length }) => rows + length, 0) > MOST_RECENT) pages.shift();
  followed.set(cache, { pages, wasLong: isLong });
}

/** From the journal, of the revisions from `first` to `last`. Undefined if there are too many. */
export async function changesIn(db: Db, first: number, last: number, most: number): Promise<RowChange[] | undefined> {
  const rows = await db
    .selectFrom("journal")
    .selectAll()
    .where("revision", ">=", first)
    .where("revision", "<=", last)
    .orderBy("revision")
    .orderBy("id")
    .limit(most + 1)
    .execute();
  if (rows.length > most) return undefined;
  return rows.map(({ table_name, old_row, new_row }) => ({
    table: table_name as Table,
    before: old_row ? JSON.parse(old_row) : undefined,
    after: new_row ? JSON.parse(new_row) : undefined,
  }));
}

/**
 * All that was changed after the mark, up to a revision; from a cache, perhaps with some more. Undefined if that is too
 * much, or is not known.
 */
export async function changesSince(
  engine: Engine,
  db: Db,
  mark: Mark,
  last: number,
  most = MOST_RECENT,
): Promise<RowChange[] | undefined> {
  if (last < mark.revision || (await tokenAt(db, mark.revision)) !== mark.token) return undefined;
  const history = db.selectFrom("history").select("token").where("revision", ">", mark.revision);
  const wanted = new Set(
    (
      await history
        .where("revision", "<=", last)
        .limit(most + 1)
        .execute()
    ).map(({ token }) => token),
  );
  const pages = followed.get(engine)?.pages ?? [(await changesIn(db, mark.revision + 1, last, most)) ?? []];
  // Every revision journals its own row of the history, which shows that none is missing.
  const tokensIn = (page: readonly RowChange[]): string[] =>
    page.flatMap(({ table, after }) => (table === "history" && after ? rowOf(table, after).token : []));
  const needed = pages.filter((page) => tokensIn(page).some((token) => wanted.has(token)));
  const known = new Set(needed.flatMap(tokensIn));
  return [...wanted].every((token) => known.has(token)) ? needed.flat() : undefined;
}
