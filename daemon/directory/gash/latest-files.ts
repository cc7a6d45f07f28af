import type { Settings } from "../../system/settings.ts";
import type { OperationName } from "../../wire/operations.ts";
import type { GashFiles } from "../formats/gash-writers/files.ts";
import { type Db, revisionOf } from "../store/engine.ts";
import { tokenAt } from "../store/mirror.ts";
import { loadFiles } from "./files.ts";

/** These change nothing that gash's files are made from. Any other operation may. */
const OF_GROUPS_ONLY: readonly OperationName[] = [
  "creategrp",
  "deletegrp",
  "renamegrp",
  "setgrp",
  "addmember",
  "delmember",
  "addowner",
  "delowner",
  "addlogin",
  "dellogin",
  "exclude",
  "unexclude",
  "addcreator",
  "delcreator",
  "setacl",
  "delacl",
  "mapid",
];

/** gash's files, made anew only after a change that can affect them, since that takes a second on a large site. */
export class LatestFiles {
  #last: { readonly revision: number; readonly token: string | undefined; readonly files: GashFiles } | undefined;

  /** Gives the same object as before if they are the same files. */
  async load(db: Db, settings: Settings): Promise<GashFiles> {
    const files = (await this.#ifCurrent(db)) ?? (await loadFiles(db, settings));
    const revision = await revisionOf(db);
    this.#last = { revision, token: await tokenAt(db, revision), files };
    return files;
  }

  async #ifCurrent(db: Db): Promise<GashFiles | undefined> {
    const last = this.#last;
    // After a restore the same number can stand for another change.
    if (!last?.token || last.token !== (await tokenAt(db, last.revision))) return undefined;
    const since = db.selectFrom("history").select("revision").where("revision", ">", last.revision);
    return (await since.where("operation", "not in", OF_GROUPS_ONLY).limit(1).executeTakeFirst())
      ? undefined
      : last.files;
  }
}
