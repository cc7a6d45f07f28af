import { isDeepStrictEqual } from "node:util";
import { type AllRecords, KINDS, type Kind, type Records } from "../../../policy/gash/model.ts";
import type { Settings } from "../../system/settings.ts";
import { EXPORTED_KINDS, type GashFiles, gashFiles } from "../formats/gash-writers/files.ts";
import { Remembered } from "../formats/gash-writers/remembering.ts";
import { asExported } from "../gash/files.ts";
import { LOADERS, type Narrowing } from "../gash/load/records.ts";
import type { Stored } from "../gash/load/rows.ts";
import type { Db } from "../store/engine.ts";
import { patched } from "./patched.ts";

/** gash's files, from records that are kept in memory and loaded again only where they can have changed. */
export class LatestRecords {
  readonly #records = new Map<Kind, readonly Stored<Records[Kind]>[]>();
  readonly #earlier = new Remembered();
  #serials: ReadonlyMap<string, number> = new Map();

  /** `stale` holds all that can have changed since the last call. */
  async load(db: Db, settings: Settings, stale: Narrowing): Promise<GashFiles> {
    for (const kind of EXPORTED_KINDS) {
      const old = this.#records.get(kind);
      const ids = old && stale[kind];
      if (ids?.length === 0) continue;
      const fresh: Stored<Records[Kind]>[] = await LOADERS[kind](db, ids);
      const shown = fresh.map((one) => ("uid" in one ? asExported(one, settings) : one));
      this.#records.set(kind, patched(old ?? [], ids, shown));
    }
    const zones = await db.selectFrom("zones").selectAll().execute();
    const serials = new Map(zones.map(({ name, serial }) => [name, serial]));
    if (!isDeepStrictEqual(serials, this.#serials)) this.#serials = serials;
    const records: Partial<Record<Kind, readonly object[]>> = {};
    for (const kind of KINDS) records[kind] = this.#records.get(kind) ?? [];
    return gashFiles(records as AllRecords, this.#serials, this.#earlier);
  }
}
