import { createHash } from "node:crypto";
import type { Db } from "./engine.ts";
import { scan } from "./pages.ts";
import type { Table } from "./schema.ts";
import { TABLE_NAMES } from "./tables.ts";

/** Throws unless every table holds the same rows in both. Gives how many rows there are. */
export async function verifyCopy(original: Db, copy: Db): Promise<number> {
  let rows = 0;
  for (const table of TABLE_NAMES) {
    const [a, b] = [await digestOf(original, table), await digestOf(copy, table)];
    if (a.count !== b.count || a.sum !== b.sum)
      throw new Error(`the copy of the table ${table} differs from the original, so nothing was changed`);
    rows += a.count;
  }
  return rows;
}

/** A sum, since the two databases may sort text differently. */
async function digestOf(db: Db, table: Table): Promise<{ count: number; sum: bigint }> {
  const digest = { count: 0, sum: 0n };
  for await (const page of scan(db, table)) {
    digest.count += page.length;
    for (const row of page) digest.sum += createHash("sha256").update(JSON.stringify(row)).digest().readBigUInt64BE();
  }
  return digest;
}
