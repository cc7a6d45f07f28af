import type { HomeMapRecord, SystemRecord, VolumeRecord } from "../../../../policy/gash/model.ts";
import { groupBy } from "../../../../policy/multimap.ts";
import type { Db } from "../../store/engine.ts";
import { lists, onlyId, type Stored, wordsOf } from "./rows.ts";

/** A name may be any of a system's, in full. */
export async function loadSystems(db: Db, name?: string): Promise<Stored<SystemRecord>[]> {
  const named = db
    .selectFrom("host_names")
    .select("system_id")
    .where("host_names.name", "=", name ?? "");
  const rows = await db
    .selectFrom("systems as s")
    .leftJoin("principals as p", "p.id", "s.user_id")
    .selectAll("s")
    .select("p.name as user")
    .$if(name !== undefined, (query) => query.where("s.id", "in", named))
    .execute();
  const id = onlyId(name, rows);
  const interfaces = groupBy(
    await db
      .selectFrom("interfaces")
      .selectAll()
      .$if(id !== undefined, (query) => query.where("system_id", "=", id ?? 0))
      .orderBy("position")
      .execute(),
    (row) => row.system_id,
  );
  const names = groupBy(
    await db
      .selectFrom("host_names")
      .selectAll()
      .$if(id !== undefined, (query) => query.where("system_id", "=", id ?? 0))
      .execute(),
    (row) => row.system_id,
  );
  const managers = await lists(
    db,
    {
      from: "managers m join principals p on p.id = m.user_id",
      owner: "m.system_id",
      item: "p.name",
      order: "m.position",
    },
    id,
  );
  return rows.map(({ id, name, room, type, maker, model, os, user }) => {
    const namesAt = (address: string | null, isAlias: number): string[] =>
      (names.get(id) ?? [])
        .filter((row) => row.address === address && row.is_alias === isAlias)
        .map((row) => row.name)
        .sort();
    return {
      id,
      name,
      aliases: namesAt(null, 1),
      interfaces: (interfaces.get(id) ?? []).map(({ address, ether }) => ({
        address,
        name: namesAt(address, 0)[0] ?? null,
        aliases: namesAt(address, 1),
        ether,
      })),
      room,
      type,
      maker,
      model,
      os,
      managers: managers(id),
      user,
    };
  });
}

export async function loadVolumes(db: Db, name?: string): Promise<Stored<VolumeRecord>[]> {
  const rows = await db
    .selectFrom("volumes")
    .selectAll()
    .$if(name !== undefined, (query) => query.where("name", "=", name ?? ""))
    .execute();
  const locations = await lists(
    db,
    { from: "locations", owner: "volume_id", item: "host || ':' || path", order: "position" },
    onlyId(name, rows),
  );
  return rows.map((row) => ({ ...row, locations: locations(row.id) }));
}

export async function loadHomeMaps(db: Db, name?: string): Promise<Stored<HomeMapRecord>[]> {
  const rows = await db
    .selectFrom("homemaps")
    .selectAll()
    .$if(name !== undefined, (query) => query.where("name", "=", name ?? ""))
    .execute();
  const from = "homes h join principals p on p.id = h.user_id join volumes v on v.id = h.volume_id";
  const homes = await lists(db, { from, owner: "h.map_id", item: "p.name || '=' || v.name" }, onlyId(name, rows));
  return rows.map(({ id, name, includes }) => ({ id, name, homes: homes(id), includes: wordsOf(includes) }));
}
