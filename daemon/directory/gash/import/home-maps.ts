import { shown } from "../../../../policy/groups/names.ts";
import type { AutomountMap } from "../../formats/gash-readers/automount.ts";
import { findCycle } from "../../formats/groups/find-cycle.ts";
import { searchOrder } from "../../formats/search-order.ts";
import { DEFAULT_MAP_ID } from "../../store/gash-schema.ts";
import { MAP_PREFIX } from "../kinds/homemap.ts";
import { wordsOf } from "../load/rows.ts";
import type { Importing } from "./importing.ts";
import type { People } from "./users.ts";
import type { Volumes } from "./volumes.ts";

type HomeMap = AutomountMap & { readonly name: string };

export async function importHomeMaps(
  context: Importing,
  maps: readonly HomeMap[],
  people: People,
  volumes: Volumes,
): Promise<void> {
  const { db, report, rows } = context;
  const storedMaps = await db.selectFrom("homemaps").selectAll().execute();
  const ids = new Map(storedMaps.map(({ name, id }) => [name, id]));
  const includes = new Map(storedMaps.map((map) => [MAP_PREFIX + map.name, wordsOf(map.includes)]));
  const stored = await db.selectFrom("homes").selectAll().execute();
  const homes = new Map(stored.map((row) => [`${row.map_id} ${row.user_id}`, row.volume_id]));
  const storedHomes = new Map(homes);
  for (const { name, mounts } of maps) {
    const searched = searchOrder(MAP_PREFIX + name, includes).flatMap((one) =>
      includes.has(one) ? (ids.get(one.slice(MAP_PREFIX.length)) ?? []) : [],
    );
    const map_id = ids.get(name) ?? rows.nextId++;
    if (!ids.has(name)) rows.add("homemaps", { id: map_id, name, includes: "" });
    ids.set(name, map_id);
    // The wildcard is for those who have no line of their own.
    const listed = new Set(mounts.map(({ key }) => key));
    for (const mount of mounts) {
      const isWildcard = mount.key === "*";
      const users = isWildcard ? [...people.accounts.keys()].filter((user) => !listed.has(user)) : [mount.key];
      const what = `the home of ${shown(mount.key)}`;
      const isKnown = isWildcard || people.accounts.has(mount.key);
      const volume_id = isKnown
        ? volumes.forHome(mount)
        : report.skip(mount.at, what, "the directory has no such account; import it first");
      if (volume_id === undefined) continue;
      if (isWildcard)
        report.warn(mount.at, "* becomes a line for each account that has none; give later accounts a --volume");
      for (const user of users) {
        const user_id = people.accounts.get(user)?.id ?? 0;
        // An export writes included homes in place. They must not come back as the map's own.
        if (searched.map((id) => storedHomes.get(`${id} ${user_id}`)).find((id) => id !== undefined) === volume_id)
          continue;
        const present = homes.get(`${map_id} ${user_id}`);
        if (present === undefined) rows.add("homes", { map_id, user_id, volume_id });
        else if (present !== volume_id && !isWildcard) report.skip(mount.at, what, "the map has another already");
        homes.set(`${map_id} ${user_id}`, present ?? volume_id);
      }
    }
  }
  await rows.write();
  await importIncludes(context, maps);
  if (maps.length === 0) return;
  for (const { at, id, name } of people.newAccounts)
    if (!homes.has(`${DEFAULT_MAP_ID} ${id}`)) report.warn(at, `${name} has no home in the default map`);
}

async function importIncludes({ db, report }: Importing, maps: readonly HomeMap[]): Promise<void> {
  const stored = await db.selectFrom("homemaps").selectAll().execute();
  const known = new Map(
    stored.map(({ id, name, includes }) => [MAP_PREFIX + name, { id, includes: wordsOf(includes) }]),
  );
  const edges = (): Map<number, number[]> =>
    new Map([...known.values()].map(({ id, includes }) => [id, includes.flatMap((one) => known.get(one)?.id ?? [])]));
  for (const map of maps) {
    const { id = 0, includes = [] } = known.get(MAP_PREFIX + map.name) ?? {};
    const before = includes.length;
    for (const { at, name } of map.includes) {
      if (includes.includes(name)) continue;
      includes.push(name);
      const isMissing = name.startsWith(MAP_PREFIX) && !known.has(name);
      if (!isMissing && !findCycle(edges())) continue;
      includes.pop();
      report.skip(at, `+${name}`, isMissing ? "there is no such home map" : "the map would include itself");
    }
    if (includes.length > before)
      await db.updateTable("homemaps").set({ includes: includes.join() }).where("id", "=", id).execute();
  }
}
