import { type AllRecords, type DomainRecord, KINDS, type Kind, type Records } from "../../../../policy/gash/model.ts";
import { groupBy } from "../../../../policy/multimap.ts";
import { byName } from "../../request/by-name.ts";
import type { Db } from "../../store/engine.ts";
import { loadHomeMaps, loadSystems, loadVolumes } from "./machines.ts";
import { loadAliases } from "./mail.ts";
import { loadDelegates, loadGroups, loadNetgroups, loadUsers } from "./people.ts";
import { type Stored, type Which, wordsOf } from "./rows.ts";

export type Loader<K extends Kind> = (db: Db, which?: Which) => Promise<Stored<Records[K]>[]>;

/** For the control tables, which are short and have no ids, and so are narrowed only by a name. */
function whole<Record extends { readonly name: string }>(
  load: (db: Db) => Promise<Record[]>,
): (db: Db, which?: Which) => Promise<Stored<Record>[]> {
  return async (db, which) =>
    (await load(db))
      .filter(({ name }) => typeof which !== "string" || name === which)
      .map((one) => ({ ...one, id: 0 }));
}

export async function loadDomain(db: Db): Promise<DomainRecord> {
  const row = await db.selectFrom("domain").selectAll().executeTakeFirstOrThrow();
  return {
    name: row.name,
    nameServers: wordsOf(row.name_servers),
    hostmaster: row.hostmaster,
    nisDomain: row.nis_domain,
  };
}

export const LOADERS: { readonly [K in Kind]: Loader<K> } = {
  user: loadUsers,
  group: loadGroups,
  netgroup: loadNetgroups,
  system: loadSystems,
  alias: loadAliases,
  volume: loadVolumes,
  homemap: loadHomeMaps,
  admin: loadDelegates,
  room: whole(async (db) => {
    const networks = groupBy(
      await db.selectFrom("room_networks").selectAll().orderBy("position").execute(),
      (row) => row.room,
    );
    const rooms = await db.selectFrom("rooms").selectAll().execute();
    return rooms.map(({ name }) => ({ name, networks: (networks.get(name) ?? []).map((row) => row.network) }));
  }),
  network: whole((db) => db.selectFrom("networks").selectAll().execute()),
  type: whole(async (db) =>
    (await db.selectFrom("system_types").selectAll().execute()).map((row) => ({
      name: row.name,
      first: row.first_host,
      last: row.last_host,
      dialIn: row.dial_in === 1,
    })),
  ),
  shell: whole((db) => db.selectFrom("shells").select("path as name").execute()),
  route: whole(async (db) => {
    const routes = groupBy(await db.selectFrom("routes").selectAll().execute(), (row) => row.event);
    return [...routes].map(([name, rows]) => ({ name, targets: rows.map((row) => row.target).sort() }));
  }),
  domain: whole(async (db) => [await loadDomain(db)]),
};

/** As it is shown. */
export function withoutId<Record>({ id: _, ...record }: Stored<Record>): Record {
  return record as Record;
}

/** The ids of some records. A kind that is not mentioned is meant whole. */
export type Narrowing = { readonly [K in Kind]?: readonly number[] };

/** The kinds that are not asked for are left empty. A home map has the homes of only the users that are meant. */
export async function loadRecords(db: Db, kinds: readonly Kind[] = KINDS, only: Narrowing = {}): Promise<AllRecords> {
  const records: Partial<Record<Kind, readonly object[]>> = {};
  const load = (kind: Kind): Promise<Stored<Records[Kind]>[]> =>
    kind === "homemap" ? loadHomeMaps(db, only.homemap, only.user) : LOADERS[kind](db, only[kind]);
  for (const kind of KINDS) {
    const stored = kinds.includes(kind) ? await load(kind) : [];
    records[kind] = stored.sort(byName).map(withoutId);
  }
  return records as AllRecords;
}
