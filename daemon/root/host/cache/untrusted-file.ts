// Opening the store as root. The account opd can write anything there, so SQLite is told to believe none of it.
// native/addon/store.c turns off views, triggers and virtual tables, and holds the limits.
import { lstatSync } from "node:fs";
import { createRequire } from "node:module";
import type Sqlite from "better-sqlite3";
import { native } from "../../../../native/addon.ts";
import { codeOf } from "../../../system/errors.ts";
import { STATE_FOLDER, STORE_FILE } from "../../../system/paths.ts";
import { builtFile } from "../../../system/programs.ts";

const READ_SECONDS = 2;
const READ_MEBIBYTES = 64;

/** All the queries of `read` share one allowance of processor time, and one of memory for their rows. */
export function bounded<T>(read: () => T): T {
  native.boundStoreRead(READ_SECONDS * 1000, READ_MEBIBYTES << 20);
  try {
    return read();
  } catch (error) {
    if (codeOf(error) !== "SQLITE_INTERRUPT") throw error;
    throw new Error(`a read took over ${READ_SECONDS} seconds or ${READ_MEBIBYTES} MiB; as root, run \`opd doctor\``);
  } finally {
    native.boundStoreRead(0, 0);
  }
}

export function openUntrusted(): Sqlite.Database {
  const require = createRequire(import.meta.url);
  const Database: typeof Sqlite = require("better-sqlite3");
  // Otherwise it loads two more packages to search for this file.
  const nativeBinding = require.resolve("better-sqlite3/build/Release/better_sqlite3.node");
  const guards = builtFile("native/addon.node");
  // Some of the guards are on opening a file, so they have to be in place before that.
  new Database(":memory:", { nativeBinding }).loadExtension(guards).close();
  const db = asOwner(
    () => new Database(STORE_FILE, { readonly: true, fileMustExist: true, timeout: 0, nativeBinding }),
  );
  try {
    db.loadExtension(guards);
    return asOwner(() => db.exec("pragma cell_size_check = on; pragma user_version; pragma cache_size = -2000"));
  } catch (error) {
    db.close();
    throw error;
  }
}

/** The names of the tables. Throws if one has a column that would run the file's own code when it is read. */
export function plainTablesOf(db: Sqlite.Database): string[] {
  const listed = db.pragma("main.table_list") as { name: string; type: string }[];
  const names = listed.filter(({ type }) => type === "table").map(({ name }) => name);
  for (const name of names) {
    const columns = db.pragma(`main.table_xinfo('${name.replaceAll("'", "''")}')`) as { hidden: number }[];
    if (columns.some(({ hidden }) => hidden !== 0))
      throw new Error(
        `${STORE_FILE} has a generated column, which opd never makes; as root, run \`opd restore BACKUP\``,
      );
  }
  return names;
}

/** With the rights of the folder's owner, so that a link planted there leads nowhere new. */
function asOwner<T>(open: () => T): T {
  const owner = lstatSync(STATE_FOLDER);
  native.setFileIdentity(owner.uid, owner.gid);
  try {
    return open();
  } finally {
    native.setFileIdentity(0, 0);
  }
}
