import type { AllRecords, VolumeRecord } from "../../../../policy/gash/model.ts";
import { partsOfHome } from "../../../../policy/gash/syntax.ts";
import type { Parts } from "../../../system/files/replace.ts";
import { searchOrder } from "../search-order.ts";
import { longFileOf } from "./lines.ts";

function mapLine(key: string, options: string, locations: readonly string[]): string | [] {
  return locations.length === 0 ? [] : `${key}\t${options && `-${options} `}${locations.join(" ")}`;
}

/** What follows a user's name in a home map. */
function homeOn({ options, locations }: VolumeRecord): string | [] {
  return mapLine(
    "",
    options,
    locations.map((location) => `${location.replace(/(?<!\/)\/+$/, "")}/&`),
  );
}

export function volumeMap({ volume }: Pick<AllRecords, "volume">): Parts {
  return longFileOf(volume.flatMap(({ name, options, locations }) => mapLine(name, options, locations)));
}

/**
 * By file name. The automounter follows `+map` only in a file, and not over NIS, so the lines of an included home map
 * are written in its place. A user gets the home that a search would find first.
 */
export function homeMaps(
  records: Pick<AllRecords, "volume" | "homemap">,
  users: ReadonlySet<string>,
  notes: string[],
): [string, Parts][] {
  const volumes = new Map(records.volume.map((one) => [one.name, homeOn(one)]));
  const maps = new Map(records.homemap.map((map) => [`auto.home.${map.name}`, map]));
  const includes = new Map([...maps].map(([file, map]) => [file, map.includes]));

  function flattened(file: string): string[] {
    const housed = new Set<string>();
    // Sorted between the maps from elsewhere, so that the text is the same however the homes came to be in it.
    let run: string[] = [];
    const runs = [run];
    for (const name of searchOrder(file, includes)) {
      const map = maps.get(name);
      if (!map) {
        run = [];
        runs.push([`+${name}`], run);
        notes.push(`${file} includes ${name}, which is not one of gash's maps; that works in a file, but not over NIS`);
        continue;
      }
      for (const home of map.homes) {
        const [user, volume] = partsOfHome(home);
        const rest = volumes.get(volume);
        if (typeof rest !== "string" || !users.has(user) || housed.has(user)) continue;
        housed.add(user);
        run.push(user + rest);
      }
    }
    return runs.flatMap((lines) => lines.sort());
  }

  return [...maps.keys()].map((file) => [file, longFileOf(flattened(file))]);
}
