// A host that joins a site keeps the directory that it had, in a file beside its cache.
import { readdirSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import Database from "better-sqlite3";

export const BEFORE_SITE = "before-postgresql";

/** The oldest comes first. */
export function keptStores(cache: string): string[] {
  // A name ends in its time, unless it is one of SQLite's side files.
  return readdirSync(dirname(cache))
    .filter((name) => name.startsWith(`${basename(cache)}.${BEFORE_SITE}-`) && name.endsWith("Z"))
    .map((name) => join(dirname(cache), name))
    .toSorted();
}

/** Those whose last change is not in the site's history, as it would be after a move. */
export function unmovedStores(cache: string): string[] {
  return keptStores(cache).filter((kept) => {
    const last = firstRow(kept, "select revision, token from history order by revision desc limit 1");
    return !last || !firstRow(cache, "select 1 from history where revision = :revision and token = :token", last);
  });
}

/** Undefined also for a file that cannot be read. */
function firstRow(path: string, query: string, values: object = {}): object | undefined {
  let db: Database.Database | undefined;
  try {
    db = new Database(path, { readonly: true });
    return db.prepare<object, object>(query).get(values);
  } catch {
    return undefined;
  } finally {
    db?.close();
  }
}
