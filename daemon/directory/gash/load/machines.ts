import { sql } from "kysely";
import type { HomeMapRecord, SystemRecord, VolumeRecord } from "../../../../policy/gash/model.ts";
import { groupBy } from "../../../../policy/multimap.ts";
import type { Db } from "../../store/engine.ts";
import { among, type Ids, lists, onlyIds, picked, type Stored, type Which, wordsOf } from "./rows.ts";

/** A name may be any of a system's, in full. */
export async function loadSystems(db: Db, which?: Which): Promise<Stored<SystemRecord>[]> {
  const rows = await db
    .selectFrom("systems as s")
    .leftJoin("principals as p", "p.id", "s.user_id")
    .selectAll("s")
    .select("p.name as user")
    .where(picked(which, "s.id", (name) => sql`s.id in (select system_id from host_names where name = ${name})`))
    .execute();
  const ids = onlyIds(which, rows);
  const interfaces = groupBy(
    await db.selectFrom("interfaces").selectAll().where(among("system_id", ids)).orderBy("position").execute(),
    (row) => row.system_id,
  );
  const names = groupBy(
    await db.selectFrom("host_names").selectAll().where(among("system_id", ids)).execute(),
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
    ids,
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

export async function loadVolumes(db: Db, which?: Which): Promise<Stored<VolumeRecord>[]> {
  const rows = await db
    .selectFrom("volumes")
    .selectAll()
    .where(picked(which, "id", (name) => sql`name = ${name}`))
    .execute();
  const locations = await lists(
    db,
    { from: "locations", owner: "volume_id", item: "host || ':' || path", order: "position" },
    onlyIds(which, rows),
  );
  return rows.map((row) => ({ ...row, locations: locations(row.id) }));
}

/** With `users`, they have only those users' homes. */
export async function loadHomeMaps(db: Db, which?: Which, users?: Ids): Promise<Stored<HomeMapRecord>[]> {
  const rows = await db
    .selectFrom("homemaps")
    .selectAll()
    .where(picked(which, "id", (name) => sql`name = ${name}`))
    .execute();
  const table = users ? `(select * from homes where user_id in (${[0, ...users].join()}))` : "homes";
  const from = `${table} h join principals p on p.id = h.user_id join volumes v on v.id = h.volume_id`;
  const homes = await lists(db, { from, owner: "h.map_id", item: "p.name || '=' || v.name" }, onlyIds(which, rows));
  return rows.map(({ id, name, includes }) => ({ id, name, homes: homes(id), includes: wordsOf(includes) }));
}
