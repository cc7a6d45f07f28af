import type { Db, Engine } from "./engine.ts";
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
  for (const table of TABLE_NAMES.toReversed()) await to.deleteFrom(table).execute();
  for (const table of tables) {
    for await (const page of scan(from, table)) await engine.insertMany(to, table, page);
  }
  await engine.setJournaling(to, true);
}
