import { isDeepStrictEqual } from "node:util";
import { type AllRecords, type HomeMapRecord, KINDS, type Kind, type Records } from "../../../policy/gash/model.ts";
import { partsOfHome } from "../../../policy/gash/syntax.ts";
import type { Parts } from "../../system/files/replace.ts";
import type { Settings } from "../../system/settings.ts";
import { EXPORTED_KINDS, type GashFiles, gashFilesInParts } from "../formats/gash-writers/files.ts";
import { Remembered } from "../formats/gash-writers/remembering.ts";
import { asExported } from "../gash/files.ts";
import { loadHomeMaps } from "../gash/load/machines.ts";
import { LOADERS, type Narrowing } from "../gash/load/records.ts";
import type { Stored } from "../gash/load/rows.ts";
import type { Db } from "../store/engine.ts";
import { patched } from "./patched.ts";

type Kept = ReadonlyMap<Kind, readonly Stored<Records[Kind]>[]>;

/** gash's files, from records that are kept in memory and loaded again only where they can have changed. */
export class LatestRecords {
  readonly #records = new Map<Kind, readonly Stored<Records[Kind]>[]>();
  readonly #earlier = new Remembered();
  #serials: ReadonlyMap<string, number> = new Map();

  /** `stale` holds all that can have changed since the last call. */
  async load(db: Db, settings: Settings, stale: Narrowing): Promise<GashFiles<Parts>> {
    const last = new Map(this.#records);
    for (const kind of EXPORTED_KINDS) {
      const old = last.get(kind);
      const ids = old && stale[kind];
      if (ids?.length === 0) continue;
      const fresh: Stored<Records[Kind]>[] =
        kind === "homemap" && ids && stale.user
          ? await homeMapsAfter(db, last, ids, stale.user)
          : await LOADERS[kind](db, ids);
      const shown = fresh.map((one) => ("uid" in one ? asExported(one, settings) : one));
      this.#records.set(kind, patched(old ?? [], ids, shown));
    }
    const zones = await db.selectFrom("zones").selectAll().execute();
    const serials = new Map(zones.map(({ name, serial }) => [name, serial]));
    if (!isDeepStrictEqual(serials, this.#serials)) this.#serials = serials;
    const records: Partial<Record<Kind, readonly object[]>> = {};
    for (const kind of KINDS) records[kind] = this.#records.get(kind) ?? [];
    return gashFilesInParts(records as AllRecords, this.#serials, this.#earlier);
  }
}

/** The default map has a home for everyone, so only the homes of the users who can have changed are read again. */
async function homeMapsAfter(
  db: Db,
  last: Kept,
  maps: readonly number[],
  users: readonly number[],
): Promise<Stored<HomeMapRecord>[]> {
  const ids = new Set(users);
  const former = (last.get("user") ?? []).filter(({ id }) => ids.has(id));
  const formerNames = new Set(former.map(({ name }) => name));
  return (await loadHomeMaps(db, maps, users)).map((map) => {
    const old = last.get("homemap")?.find(({ id }) => id === map.id);
    const others = old && "homes" in old ? old.homes.filter((home) => !formerNames.has(partsOfHome(home)[0])) : [];
    return { ...map, homes: others.concat(map.homes).sort() };
  });
}
