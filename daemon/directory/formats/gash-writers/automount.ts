import type { Site, VolumeRecord } from "../../../../policy/gash/model.ts";
import { fileOf } from "./lines.ts";

function entry(key: string, options: string, locations: readonly string[]): string | [] {
  return locations.length === 0 ? [] : `${key}\t${options && `-${options} `}${locations.join(" ")}`;
}

export function volumeMap({ volume }: Site): string {
  return fileOf(volume.flatMap(({ name, options, locations }) => entry(name, options, locations)));
}

/** By file name. The includes come last, so that a map's own entries win. */
export function homeMaps(site: Site): [string, string][] {
  const volumes = new Map<string, VolumeRecord>(site.volume.map((one) => [one.name, one]));
  const users = new Set(site.user.map(({ name }) => name));
  return site.homemap.map(({ name, homes, includes }) => {
    const entries = homes.flatMap((home) => {
      const [user = "", on = ""] = home.split("=");
      const volume = volumes.get(on);
      if (!volume || !users.has(user)) return [];
      const places = volume.locations.map((location) => `${location.replace(/\/+$/, "")}/&`);
      return entry(user, volume.options, places);
    });
    return [`auto.home.${name}`, fileOf([...entries, ...includes.map((map) => `+${map}`)])];
  });
}
