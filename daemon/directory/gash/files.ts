// What the directory holds, read for the files that gash writes.
import { sql } from "kysely";
import type { AllRecords, UserRecord } from "../../../policy/gash/model.ts";
import type { Settings } from "../../system/settings.ts";
import { type Password, shadowFile } from "../formats/gash-writers/accounts.ts";
import { EXPORTED_KINDS, type GashFiles, gashFiles } from "../formats/gash-writers/files.ts";
import { byName } from "../request/by-name.ts";
import type { Db } from "../store/engine.ts";
import { nowInSeconds } from "../store/time.ts";
import { loadRecords } from "./load/records.ts";
import { among, type Ids, type Stored } from "./load/rows.ts";

/** Without what the files do not show. */
export function asExported<User extends UserRecord>(user: User, settings: Settings): User {
  return { ...user, groups: [], netgroups: [], homePhone: settings.gash.publish_home_phone ? user.homePhone : "" };
}

/** All but `group` and `shadow`. `veil` takes out what their reader may not see. */
export async function loadFiles(
  db: Db,
  settings: Settings,
  veil = (records: AllRecords): AllRecords => records,
): Promise<GashFiles> {
  const zones = await db.selectFrom("zones").selectAll().execute();
  const records = veil(await loadRecords(db, EXPORTED_KINDS));
  const user = records.user.map((one) => asExported(one, settings));
  return gashFiles({ ...records, user }, new Map(zones.map(({ name, serial }) => [name, serial])));
}

/** From the authority, since no cache has the hashes. Nothing on a host that may only read the directory. */
export async function loadShadow(db: Db, settings: Settings): Promise<{ shadow?: string }> {
  const passwords = await loadPasswords(db, settings, undefined);
  return passwords ? { shadow: shadowFile(passwords.sort(byName), nowInSeconds()).join("") } : {};
}

export async function loadPasswords(db: Db, settings: Settings, ids: Ids): Promise<Stored<Password>[] | undefined> {
  if (settings.directory.database) {
    const { rows } = await sql`select 1 where has_table_privilege('passwords', 'select')`.execute(db);
    if (rows.length === 0) return undefined;
  }
  const rows = await db
    .selectFrom("accounts as a")
    .innerJoin("principals as p", "p.id", "a.id")
    .leftJoin("passwords", "passwords.user_id", "a.id")
    .leftJoin("inactive", "inactive.principal_id", "a.id")
    .select(["a.id", "p.name", "hash", "password_time as changed", "expires", "inactive.id as inactivation"])
    .where(among("a.id", ids))
    .execute();
  return rows.map((row) => ({ ...row, active: row.inactivation === null }));
}

export async function usesGash(db: Db): Promise<boolean> {
  for (const table of ["accounts", "netgroups", "systems", "aliases", "volumes"] as const)
    if (await db.selectFrom(table).select("id").limit(1).executeTakeFirst()) return true;
  return false;
}
