import { whyNot } from "../../../../policy/gash/syntax.ts";
import { shown } from "../../../../policy/groups/names.ts";
import type { AutomountMap, Mount } from "../../formats/gash-readers/automount.ts";
import { where } from "../../formats/gash-readers/lines.ts";
import { loadVolumes } from "../load/machines.ts";
import { type Importing, noteDifferences } from "./importing.ts";
import type { Hosts } from "./systems.ts";

export interface Volumes {
  /** The id of the volume that holds this home. One is made if none has its location. */
  forHome(mount: Mount): number | undefined;
}

interface Definition {
  readonly options: string;
  readonly locations: readonly string[];
}

const spelled = ({ options, locations }: Mount): Definition => ({
  options,
  locations: locations.map(({ host, path }) => `${host}:${path}`),
});
const keyOf = ({ options, locations }: Definition): string =>
  [options, ...locations.map((location) => location.replace(/(?<!\/)\/+$/, ""))].join(" ");

export async function importVolumes(
  { db, report, rows }: Importing,
  maps: readonly AutomountMap[],
  hosts: Hosts,
): Promise<Volumes> {
  const stored = await loadVolumes(db);
  const byName = new Map<string, Definition & { readonly id: number }>(stored.map((one) => [one.name, one]));
  const byDefinition = new Map(stored.map((one) => [keyOf(one), one.id]));

  function onKnownHosts(mount: Mount): Mount | undefined {
    const locations = mount.locations.flatMap(({ host, path }) => {
      const system = hosts.get(host);
      if (!system)
        return (
          report.skip(mount.at, `${shown(mount.key)} on ${shown(host)}`, "there is no such system; add it to hosts") ??
          []
        );
      if (system.byName)
        report.sum(
          mount.at,
          "servers are named in place of their addresses",
          `${system.byName} for ${host}`,
          "clients must be able to look them up",
        );
      return { host: system.byName ?? host, path };
    });
    return locations.length > 0 ? { ...mount, locations } : undefined;
  }
  function add(name: string, mount: Mount): number {
    const id = rows.nextId++;
    const definition = spelled(mount);
    byName.set(name, { id, ...definition });
    if (!byDefinition.has(keyOf(definition))) byDefinition.set(keyOf(definition), id);
    rows.add("volumes", { id, name, options: mount.options });
    for (const [position, location] of mount.locations.entries())
      rows.add("locations", { volume_id: id, position, ...location });
    return id;
  }

  for (const { at, name } of maps.flatMap(({ includes }) => includes))
    report.skip(at, `+${name}`, "only home maps can include others");
  const firsts = new Map<string, Mount>();
  for (const written of maps.flatMap(({ mounts }) => mounts)) {
    const { at, key } = written;
    if (key === "*" || key.startsWith("/")) {
      report.skip(at, shown(key), "volumes have no wildcards or direct mounts; keep this line in a map of your own");
      continue;
    }
    // All maps become auto.vol, where a key can stand only once.
    const first = firsts.get(key);
    const name = first && first.at.file !== at.file ? `${at.file.replace(/^auto[._]/, "")}-${key}` : key;
    const twin = firsts.get(name);
    if (twin) report.skip(at, shown(key), `${where(twin.at)} has that key first; rename one`);
    if (twin || !report.accepts(at, "a volume", "name", name)) continue;
    firsts.set(name, written);
    if (written.volume) report.skip(at, key, "it has no location; write host:/path");
    const [mount, same] = [onKnownHosts(written), byName.get(name)];
    if (!mount) continue;
    if (same) noteDifferences(report, at, `the volume ${name}`, ["options", "locations"], same, spelled(mount));
    else add(name, mount);
    if (first)
      report.warn(
        at,
        `${where(first.at)} has the key ${key} too, so this one is the volume ${name}; \`gash volume modify\` renames it`,
      );
    else if (at.file !== "auto.vol") report.sum(at, "these keys move to auto.vol", key, "point the master map there");
  }
  await rows.write();

  function forHome(home: Mount): number | undefined {
    const { at, key, volume } = home;
    const skip = (why: string): undefined => report.skip(at, `the home of ${shown(key)}`, why);
    if (volume) return byName.get(volume)?.id ?? skip(`there is no volume ${shown(volume)}`);
    const ending = key === "*" ? "/&" : `/${key}`;
    if (!home.locations.every(({ path }) => path.endsWith(ending))) return skip("its path must end in the user's name");
    const locations = home.locations.map(({ host, path }) => ({ host, path: path.slice(0, -ending.length) || "/" }));
    const mount = onKnownHosts({ ...home, locations });
    const first = mount?.locations[0];
    if (!mount || !first) return undefined;
    const known = byDefinition.get(keyOf(spelled(mount)));
    if (known !== undefined) return known;
    const wish = `${first.host.split(".")[0]}-${first.path.split("/").at(-1) || "root"}`.slice(0, 56);
    const stem = whyNot("name", wish) ? "homes" : wish;
    let name = stem;
    for (let number = 2; byName.has(name); number++) name = `${stem}-${number}`;
    return add(name, mount);
  }
  return { forHome };
}
