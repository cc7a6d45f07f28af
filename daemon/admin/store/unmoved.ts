import { existsSync } from "node:fs";
import { unmovedStores } from "../../directory/store/kept-stores.ts";
import { STORE_FILE } from "../../system/paths.ts";
import { databaseOf, readSettings } from "../../system/settings.ts";
import type { Finding } from "../install/finding.ts";
import { asDirectory } from "./as-account.ts";

/** For `opd doctor`: the directories that this host had before it joined a site, and that the site lacks. */
export async function examineUnmoved(): Promise<Finding[]> {
  // Faulty settings have an examination of their own.
  const address = await readSettings().then(databaseOf, () => undefined);
  if (!address || !existsSync(STORE_FILE)) return [];
  return (await asDirectory(async () => unmovedStores(STORE_FILE))).map((kept) => ({
    severity: "warning",
    message: `the groups and accounts that this host had before it joined the site are not in use, and are kept as ${kept}`,
    mend:
      `if the site's directory is still empty, stop opd and run \`opd migrate-store --to postgresql --from ${kept}\` ` +
      "with the role opd_writer; if they are not wanted, remove the file",
  }));
}
