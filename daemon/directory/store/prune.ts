// Drops the oldest revisions from the journal. The history is a table of its own, and stays whole.
import type { Db, Engine } from "./engine.ts";

/** Other writers wait for one piece at most. */
const PIECE = 20_000;
/** Every write wakes the site's hosts, so the journal may grow by this share before it is cut back. */
const SLACK = 0.1;

export async function pruneJournal(engine: Engine, keptRevisions: number): Promise<void> {
  const isDue = await engine.read(async (db) => {
    const oldest = await db.selectFrom("journal").select("revision").orderBy("revision").limit(1).executeTakeFirst();
    return oldest !== undefined && oldest.revision <= (await newestBefore(db, Math.floor(keptRevisions * (1 + SLACK))));
  });
  for (let isMore = isDue; isMore; )
    isMore = await engine.write((db) => dropPiece(db, keptRevisions), { isBrief: true });
}

/** Says whether there may be more to drop. */
export async function dropPiece(db: Db, keptRevisions: number, size = PIECE): Promise<boolean> {
  const newest = await newestBefore(db, keptRevisions);
  const old = db.selectFrom("journal").where("revision", "<=", newest).orderBy("revision").orderBy("id");
  const next = await old.select("revision").limit(1).offset(size).executeTakeFirst();
  await db.deleteFrom("journal").where("id", "in", old.select("id").limit(size)).execute();
  if (!next) return false;
  // The piece may end inside a revision, and one counts as whole for as long as the journal has its row of the history.
  await db.deleteFrom("journal").where("revision", "=", next.revision).where("table_name", "=", "history").execute();
  return true;
}

/** The revision before the latest `count`, or 0. They are counted in the history, since their numbers can have gaps. */
async function newestBefore(db: Db, count: number): Promise<number> {
  const query = db.selectFrom("history").select("revision").orderBy("revision", "desc").limit(1).offset(count);
  return (await query.executeTakeFirst())?.revision ?? 0;
}
