// Root's tools for the store. Root opens the backup; the store is touched only with its own account's rights.

import {
  closeSync,
  copyFileSync,
  createReadStream,
  createWriteStream,
  existsSync,
  fsyncSync,
  openSync,
  renameSync,
  rmSync,
} from "node:fs";
import { dirname } from "node:path";
import { pipeline } from "node:stream/promises";
import Database from "better-sqlite3";
import { type Engine, revisionOf, using } from "../../directory/store/engine.ts";
import { refuseNewer, requireSound, requireStore, SqliteEngine } from "../../directory/store/sqlite.ts";
import {
  describeStoreError,
  isDamage,
  keptName,
  openOwnStore,
  openSqlite,
  putInPlace,
  sealing,
} from "../../directory/store/store.ts";
import { codeOf, messageOf } from "../../system/errors.ts";
import { syncFolder } from "../../system/files/replace.ts";
import { STORE_FILE } from "../../system/paths.ts";
import { databaseOf, type Settings } from "../../system/settings.ts";
import { asDirectory, SCRATCH } from "./as-account.ts";
import { copyToFile, openSite } from "./move.ts";
import { type Rewound, rewind } from "./rewind.ts";

/** Gives the revision that the backup holds. */
export async function backUp(path: string, settings: Settings): Promise<number> {
  if (existsSync(path)) throw new Error(`${path} exists already; give a new name`);
  const partial = `${path}.partial`;
  rmSync(partial, { force: true });
  const out = openSync(partial, "wx", 0o600);
  try {
    const revision = await asDirectory(async () => {
      const address = databaseOf(settings);
      if (address) await using(await openSite(address), (site) => copyToFile(site, SCRATCH));
      else if (existsSync(STORE_FILE)) await using(await openOwnStore(STORE_FILE), (store) => store.copyTo(SCRATCH));
      else throw new Error("there is no store yet, so nothing to back up");
      await pipeline(createReadStream(SCRATCH), createWriteStream("", { fd: out, autoClose: false }));
      return using(await openSqlite(SCRATCH), (copy) => copy.read(revisionOf));
    });
    fsyncSync(out);
    renameSync(partial, path);
    syncFolder(dirname(path));
    return revision;
  } finally {
    closeSync(out);
    rmSync(partial, { force: true });
  }
}

/** For `opd doctor`. It reads the whole store, and neither migrates nor repairs it. */
export async function whyStoreIsUnsound(): Promise<string | undefined> {
  if (!existsSync(STORE_FILE)) return undefined;
  return asDirectory(async () => {
    requireStore(STORE_FILE);
    const db = new Database(STORE_FILE, { readonly: true });
    try {
      refuseNewer(db);
      requireSound(db);
      return undefined;
    } finally {
      db.close();
    }
  }).catch(describeStoreError);
}

export interface Restored extends Rewound {
  /** Where the store that was replaced has been kept. */
  readonly kept: string | undefined;
}

export async function restore(path: string, settings: Settings): Promise<Restored> {
  // In a plain copy of the state folder, the latest changes are in the log.
  const suffixes = existsSync(`${path}-wal`) ? ["", "-wal"] : [""];
  const sources = suffixes.map((suffix) => ({ suffix, fd: openSync(path + suffix, "r") }));
  return asDirectory(async () => {
    for (const { suffix, fd } of sources)
      await pipeline(createReadStream("", { fd }), createWriteStream(SCRATCH + suffix, { flags: "wx" }));
    const backup = await openBackup(path);
    const address = databaseOf(settings);
    const current: Engine | undefined = address ? await openSite(address) : await openIfSound();
    if (!current) return replaceFile(backup, path, settings);
    return using(current, () => using(backup, () => replaceRows(current, backup, path, settings)));
  });
}

/** One transaction, so that callers see the old directory or the new, and the copy that is kept misses no change. */
function replaceRows(current: Engine, backup: Engine, path: string, settings: Settings): Promise<Restored> {
  return current.write(async (db) => {
    const kept = keptName("replaced");
    await (current instanceof SqliteEngine ? current.copyTo(kept) : copyToFile({ read: (work) => work(db) }, kept));
    return { ...(await backup.read((from) => rewind(current, db, { from, path, settings }))), kept };
  });
}

/** The new file takes the damaged one's place only when it is whole: an empty directory would lift every ban. */
async function replaceFile(backup: SqliteEngine, path: string, settings: Settings): Promise<Restored> {
  const rewound = await sealing(backup, () => backup.write((db) => rewind(backup, db, { from: db, path, settings })));
  const kept = existsSync(STORE_FILE) ? keptName("replaced") : undefined;
  if (kept) copyFileSync(STORE_FILE, kept);
  putInPlace(SCRATCH, kept);
  return { ...rewound, kept };
}

async function openBackup(path: string): Promise<SqliteEngine> {
  try {
    // Opening would make an empty store of an empty file or of another program's database.
    const probe = new Database(SCRATCH);
    const isOurs = probe.prepare("select 1 from sqlite_schema where name = 'principals'").get() !== undefined;
    probe.close();
    if (!isOurs) throw new Error("it holds no directory");
    const backup = await openOwnStore(SCRATCH);
    backup.requireSound();
    return backup;
  } catch (error) {
    const why = `${isDamage(error) ? "it is damaged: " : ""}${messageOf(error).replace(SCRATCH, "it")}`;
    throw new Error(`${path} cannot be restored, and nothing was changed: ${why}`);
  }
}

async function openIfSound(): Promise<SqliteEngine | undefined> {
  if (!existsSync(STORE_FILE)) return undefined;
  let store: SqliteEngine | undefined;
  try {
    store = await openOwnStore(STORE_FILE);
    store.requireSound();
    return store;
  } catch (error) {
    await store?.close();
    if (isDamage(error) || /^SQLITE_(CANTOPEN|READONLY)/.test(codeOf(error) ?? "")) return undefined;
    throw error;
  }
}
