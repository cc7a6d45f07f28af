// The names of the hosts that accept changes. They serve only to tell people where to go, and grant nothing.
import { hostname } from "node:os";
import { sql } from "kysely";
import type { Db } from "../engine.ts";

export async function noteThisWriter(db: Db): Promise<void> {
  await sql`insert into writer_hosts values (${hostname()}) on conflict do nothing`.execute(db);
}

/** A host that has lost the right to write cannot take its own name off the list. */
export async function otherWriters(db: Db): Promise<string[]> {
  const listing = sql<{
    name: string;
  }>`select name from writer_hosts where name <> ${hostname()} order by name limit 20`;
  return (await listing.execute(db)).rows.map(({ name }) => name);
}

/** Says whether it was listed. */
export async function forgetWriter(db: Db, name: string): Promise<boolean> {
  return (await sql`delete from writer_hosts where name = ${name} returning name`.execute(db)).rows.length > 0;
}
