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
import { codeOf, messageOf } from "../errors.ts";
import { syncFolder } from "../files/replace.ts";
import { newerStore, STORE_VERSION } from "../groups/store-version.ts";
import { STORE_FILE } from "../paths.ts";
import { databaseOf, type Settings } from "../settings.ts";
import { asDirectory, SCRATCH, using } from "./as-account.ts";
import { changeWithin, type Session } from "./change.ts";
import { retireName } from "./gids.ts";
import { copyVerified, openSite } from "./move.ts";
import { nextNumber, selectGroups, setNextNumber } from "./principals.ts";
import { copyStore } from "./store/copy.ts";
import { type Db, type Engine, revisionOf } from "./store/engine.ts";
import type { SqliteEngine } from "./store/sqlite.ts";
import { describeStoreError, isDamage, keptName, openOwnStore, openSqlite, putInPlace } from "./store/store.ts";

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
    const db = new Database(STORE_FILE, { readonly: true });
    try {
      const version = Number(db.pragma("user_version", { simple: true }));
      if (version > STORE_VERSION) throw newerStore(STORE_FILE, version);
      const verdict = String(db.pragma("integrity_check(1)", { simple: true }));
      if (verdict !== "ok") throw Object.assign(new Error(verdict), { code: "SQLITE_CORRUPT" });
      return undefined;
    } finally {
      db.close();
    }
  }).catch(describeStoreError);
}

export interface Restored {
  readonly revision: number | null;
  readonly summary: string;
  /** Where the store that was replaced has been kept. */
  readonly kept: string | undefined;
}

export async function restore(path: string, settings: Settings): Promise<Restored> {
  const source = openSync(path, "r");
  return asDirectory(async () => {
    await pipeline(createReadStream("", { fd: source }), createWriteStream(SCRATCH, { flags: "wx" }));
    const kept = keptName("replaced");
    const sessionOn = (engine: Engine): Session => ({
      engine,
      settings,
      actor: { name: "root", isAdministrator: true },
      conversation: NOBODY,
    });
    const backup = await openBackup(path);
    const address = databaseOf(settings);
    if (address || (await isSoundAndCopied(kept))) {
      const restored = await using<Engine, Omit<Restored, "kept">>(
        address ? await openSite(address) : await openOwnStore(STORE_FILE),
        async (engine) => {
          if (address) await copyToFile(engine, kept);
          return using(backup, () =>
            engine.write((db) => backup.read((from) => replace(sessionOn(engine), db, from, path))),
          );
        },
      );
      return { ...restored, kept };
    }
    // The new file takes the damaged one's place only when it is whole: an empty directory would lift every ban.
    const restored = await using(backup, () => backup.write((db) => replace(sessionOn(backup), db, db, path)));
    const hadStore = existsSync(STORE_FILE);
    if (hadStore) copyFileSync(STORE_FILE, kept);
    putInPlace(SCRATCH, kept);
    return { ...restored, kept: hadStore ? kept : undefined };
  });
}

/** One transaction, so that callers see the old directory or the new. What was handed out since stays used up. */
async function replace(session: Session, db: Db, from: Db, path: string): Promise<Omit<Restored, "kept">> {
  const counters = await db.selectFrom("counters").selectAll().execute();
  const used = [...(await selectGroups(db)), ...(await db.selectFrom("former_names").selectAll().execute())];
  const latest = Math.max(await revisionOf(db), await revisionOf(from));
  if (from !== db) await copyStore(from, session.engine, db);
  const summary = `restored revision ${await revisionOf(from)} from ${path}`;
  await db.updateTable("state").set({ revision: latest }).execute();
  const carryOver = async (): Promise<{ summary: string }> => {
    for (const { name, next } of counters) await setNextNumber(db, name, Math.max(next, await nextNumber(db, name)));
    const live = new Map((await selectGroups(db)).map(({ gid, name }) => [gid, name]));
    for (const { gid, name } of used) if (gid !== null && live.get(gid) !== name) await retireName(db, gid, name);
    return { summary };
  };
  return changeWithin(session, db, { operation: "restore" }, carryOver, true);
}

async function copyToFile(site: Engine, path: string): Promise<void> {
  await using(await openSqlite(path), (file) => copyVerified(site, file));
}

async function openBackup(path: string): Promise<SqliteEngine> {
  try {
    // Opening would make an empty store of an empty file or of another program's database.
    const probe = new Database(SCRATCH);
    const isOurs = probe.prepare("select 1 from sqlite_schema where name = 'principals'").get() !== undefined;
    probe.close();
    if (!isOurs) throw new Error("it holds no directory");
    const backup = await openOwnStore(SCRATCH);
    const damage = await backup.damage();
    if (damage) throw new Error(`it is damaged: ${damage}`);
    return backup;
  } catch (error) {
    throw new Error(`${path} cannot be restored, and nothing was changed: ${messageOf(error).replace(SCRATCH, "it")}`);
  }
}

async function isSoundAndCopied(copy: string): Promise<boolean> {
  if (!existsSync(STORE_FILE)) return false;
  try {
    return !(await using(await openSqlite(STORE_FILE), async (store) => (await store.damage()) ?? store.copyTo(copy)));
  } catch (error) {
    if (isDamage(error) || /^SQLITE_(CANTOPEN|READONLY)/.test(codeOf(error) ?? "")) return false;
    throw error;
  }
}

const NOBODY: Session["conversation"] = {
  isAbandoned: false,
  upload: async () => Buffer.alloc(0),
  progress: () => {},
  isSingledOut: async () => true,
};
