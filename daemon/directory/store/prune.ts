// Drops the oldest revisions from the journal. The history is a table of its own, and stays whole.
import { type Db, type Engine, revisionOf } from "./engine.ts";

/** Other writers wait for one piece at most. */
const PIECE = 20_000;
/** Every write wakes the site's hosts, so the journal may grow by this share before it is cut back. */
const SLACK = 0.1;

export async function pruneJournal(engine: Engine, keptRevisions: number): Promise<void> {
  const isDue = await engine.read(async (db) => {
    const oldest = await db.selectFrom("journal").select("revision").orderBy("revision").limit(1).executeTakeFirst();
    return oldest !== undefined && (await revisionOf(db)) - oldest.revision >= keptRevisions * (1 + SLACK);
  });
  for (let isMore = isDue; isMore; )
    isMore = await engine.write((db) => dropPiece(db, keptRevisions), { isBrief: true });
}

/** Says whether there may be more to drop. */
export async function dropPiece(db: Db, keptRevisions: number, size = PIECE): Promise<boolean> {
  const newest = (await revisionOf(db)) - keptRevisions;
  const old = db.selectFrom("journal").where("revision", "<=", newest).orderBy("revision").orderBy("id");
  const next = await old.select("revision").limit(1).offset(size).executeTakeFirst();
  await db.deleteFrom("journal").where("id", "in", old.select("id").limit(size)).execute();
  if (!next) return false;
  // The piece may end inside a revision, and one counts as whole for as long as the journal has its row of the history.
  await db.deleteFrom("journal").where("revision", "=", next.revision).where("table_name", "=", "history").execute();
  return true;
}
