import { existsSync } from "node:fs";
import Database from "better-sqlite3";
import { removeWithLog } from "../../directory/store/sqlite.ts";
import { STATE_FOLDER } from "../../system/paths.ts";
import { directoryAccount, prepareStateFolder } from "../../system/state-folder.ts";

/** A file for the work of `asDirectory`, which removes it. */
export const SCRATCH = `${STATE_FOLDER}/scratch-${process.pid}.db`;

/** For root's tools, which touch the store only with the rights of its own account. */
export async function asDirectory<T>(work: () => Promise<T>): Promise<T> {
  const account = await directoryAccount();
  if (!existsSync(STATE_FOLDER)) prepareStateFolder(account);
  new Database(":memory:").close(); // loads the library while this process can still read it
  process.umask(0o077);
  process.setgroups?.([]);
  process.setegid?.(account.gid);
  process.seteuid?.(account.uid);
  try {
    return await work();
  } finally {
    removeWithLog(SCRATCH);
    process.seteuid?.(0);
    process.setegid?.(0);
  }
}
