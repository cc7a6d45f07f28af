// Moving a whole directory, history included, between SQLite and PostgreSQL.
import { existsSync } from "node:fs";
import { copyStore } from "../../directory/store/copy.ts";
import { type Engine, revisionOf, using } from "../../directory/store/engine.ts";
import { keptStores } from "../../directory/store/kept-stores.ts";
import { isMirror } from "../../directory/store/mirror.ts";
import { PostgresEngine } from "../../directory/store/postgres/engine.ts";
import { orRemove } from "../../directory/store/sqlite.ts";
import { createStoreIfMissing, keptName, openSqlite, putInPlace, sealing } from "../../directory/store/store.ts";
import { verifyCopy } from "../../directory/store/verify.ts";
import type { DatabaseAddress } from "../../system/database-address.ts";
import { STORE_FILE } from "../../system/paths.ts";
import { asDirectory, SCRATCH } from "./as-account.ts";

export interface Moved {
  readonly revision: number;
  readonly rows: number;
}

type Source = Pick<Engine, "read">;

export async function openSite(address: DatabaseAddress): Promise<PostgresEngine> {
  const site = new PostgresEngine(address);
  try {
    if (await site.prepare()) return site;
    throw new Error(
      `this host may only read ${site.place}, and not all of it; use a host that has the role opd_writer`,
    );
  } catch (error) {
    await site.close();
    throw error;
  }
}

/** One transaction on each side. The copy is read back and compared before it is committed. */
function copyVerified(from: Source, to: Engine): Promise<Moved> {
  return to.write((target) =>
    from.read(async (source) => {
      const held = await revisionOf(target);
      if (held > 0)
        throw new Error(`${to.place} holds a directory already, at revision ${held}, so nothing was changed`);
      await copyStore(source, to, target);
      return { rows: await verifyCopy(source, target), revision: await revisionOf(source) };
    }),
  );
}

export function copyToFile(from: Source, path: string): Promise<Moved> {
  return orRemove(path, async () => sealing(await openSqlite(path), (file) => copyVerified(from, file)));
}

export function moveToPostgres(address: DatabaseAddress, path: string): Promise<Moved> {
  return asDirectory(async () => {
    if (path === STORE_FILE) await createStoreIfMissing(); // on a host that has never used its directory
    if (!existsSync(path)) throw new Error(`there is no ${path} that the account opd can read`);
    return using(await openSqlite(path), async (from) => {
      if (await from.read(isMirror)) throw onlyACache(path);
      return using(await openSite(address), (to) => copyVerified(from, to));
    });
  });
}

function onlyACache(path: string): Error {
  const kept = keptStores(STORE_FILE).at(-1);
  const mend = kept
    ? `to move the directory that this host had before, run \`opd migrate-store --to postgresql --from ${kept}\``
    : "to move a whole directory, such as a backup, add --from FILE";
  return new Error(`${path} is only a cache of a site's database; ${mend}`);
}

export function moveToSqlite(address: DatabaseAddress): Promise<Moved> {
  return asDirectory(async () => {
    const moved = await using(await openSite(address), async (from) => copyToFile(from, SCRATCH));
    if (existsSync(STORE_FILE)) {
      await using(
        await openSqlite(STORE_FILE, "cache"),
        async (old) => (await old.read(isMirror)) || old.copyTo(keptName("replaced")),
      );
    }
    putInPlace(SCRATCH);
    return moved;
  });
}
