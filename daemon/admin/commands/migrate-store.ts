import { resolve } from "node:path";
import { describeStoreError } from "../../directory/store/store.ts";
import { claimRunFolder } from "../../root/connection/listener.ts";
import { STORE_FILE } from "../../system/paths.ts";
import { databaseOf, readSettings, SETTINGS_FILE } from "../../system/settings.ts";
import { requireRoot } from "../output.ts";
import { moveToPostgres, moveToSqlite } from "../store/move.ts";

/** The address comes from the settings, so that its password is in no process list. */
export async function migrateStoreCommand({
  to,
  from,
}: {
  readonly to: "postgresql" | "sqlite";
  readonly from?: string;
}): Promise<void> {
  requireRoot("move the directory");
  if (to === "sqlite" && from !== undefined) throw new Error("--from goes only with --to postgresql");
  const address = databaseOf(await readSettings());
  if (!address) throw new Error(`set database under [directory] in ${SETTINGS_FILE} first`);
  try {
    // The daemon's own lock, so that no change is made to the old store meanwhile.
    claimRunFolder();
  } catch {
    throw new Error("stop the daemon first: systemctl stop opd.socket opd.service");
  }
  const moving = to === "sqlite" ? moveToSqlite(address) : moveToPostgres(address, resolve(from ?? STORE_FILE));
  const { revision, rows } = await moving.catch((error) => Promise.reject(new Error(describeStoreError(error))));
  console.log(`copied and verified ${rows} rows, up to revision ${revision}`);
  console.log(
    to === "sqlite" ? `now take database out of ${SETTINGS_FILE}, and start the daemon` : "now start the daemon",
  );
}
