import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { describeStoreError } from "../../directory/store/store.ts";
import { AuditLog, Severity } from "../../root/services/log/log.ts";
import { STORE_FILE } from "../../system/paths.ts";
import { readSettings } from "../../system/settings.ts";
import { callDirectory } from "../../wire/call.ts";
import { requireRoot } from "../output.ts";
import { backUp, restore } from "../store/backup.ts";

export async function backupCommand(file: string): Promise<void> {
  requireRoot("back up the directory");
  // The first request makes the store. With no daemon to take it, `backUp` says that there is none.
  if (!existsSync(STORE_FILE)) await callDirectory("site.whoami", {}).catch(() => {});
  console.log(`saved revision ${await backUp(resolve(file), await readSettings()).catch(explain)} in ${file}`);
}

export async function restoreCommand(file: string): Promise<void> {
  requireRoot("restore the directory");
  const { revision, summary, kept } = await restore(resolve(file), await readSettings()).catch(explain);
  new AuditLog().note(Severity.notice, `changed user=root revision=${revision} operation=restore: ${summary}`);
  console.log(kept ? `${summary}; the store that it replaced is ${kept}` : summary);
}

function explain(error: unknown): never {
  throw new Error(describeStoreError(error));
}
