import { setImmediate as nextTurn } from "node:timers/promises";
import { type Db, type Engine, revisionOf } from "./engine.ts";
import { scan } from "./pages.ts";
import type { Table } from "./schema.ts";
import { TABLE_NAMES } from "./tables.ts";

/** Replaces everything in one store with what another holds. Both are in the same format, and in a transaction. */
export async function copyStore(
  from: Db,
  engine: Engine,
  to: Db,
  tables: readonly Table[] = TABLE_NAMES,
): Promise<void> {
  await engine.setJournaling(to, false);
  // This row is never replaced: a writer that waits for it would then go on with no lock.
  await to
    .updateTable("state")
    .set({ revision: await revisionOf(from) })
    .execute();
  const isReplaced = (table: Table): boolean => table !== "state";
  for (const table of TABLE_NAMES.filter(isReplaced).reverse()) await to.deleteFrom(table).execute();
  for (const table of tables.filter(isReplaced)) {
    const copy = (): Promise<void> => copyTable(from, engine, to, table);
    await (engine.withoutIndexes?.(to, table, copy) ?? copy());
  }
  await engine.setJournaling(to, true);
}

/** The next page is asked for before this one is written, so that both databases work at once. */
async function copyTable(from: Db, engine: Engine, to: Db, table: Table): Promise<void> {
  const pages = scan(from, table);
  for (let page = await pages.next(); !page.done; ) {
    const rows = page.value;
    const write = async (): Promise<void> => {
      // The scan asks after one turn of the event loop, and SQLite would not let go of it.
      await nextTurn();
      await nextTurn();
      await engine.insertMany(to, table, rows);
    };
    // Both have to end before a failure undoes their transactions.
    const [next, written] = await Promise.allSettled([pages.next(), write()]);
    if (written.status === "rejected") throw written.reason;
    if (next.status === "rejected") throw next.reason;
    page = next.value;
  }
}
