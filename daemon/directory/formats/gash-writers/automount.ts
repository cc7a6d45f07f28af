import type { AllRecords, VolumeRecord } from "../../../../policy/gash/model.ts";
import { fileOf } from "./lines.ts";

function mapLine(key: string, options: string, locations: readonly string[]): string | [] {
  return locations.length === 0 ? [] : `${key}\t${options && `-${options} `}${locations.join(" ")}`;
}

export function volumeMap({ volume }: AllRecords): string {
  return fileOf(volume.flatMap(({ name, options, locations }) => mapLine(name, options, locations)));
}

/** By file name. The includes come last, so that a map's own lines win. */
export function homeMaps(records: AllRecords): [string, string][] {
  const volumes = new Map<string, VolumeRecord>(records.volume.map((one) => [one.name, one]));
  const users = new Set(records.user.map(({ name }) => name));
  return records.homemap.map(({ name, homes, includes }) => {
    const lines = homes.flatMap((home) => {
      const [user = "", on = ""] = home.split("=");
      const volume = volumes.get(on);
      if (!volume || !users.has(user)) return [];
      const places = volume.locations.map((location) => `${location.replace(/\/+$/, "")}/&`);
      return mapLine(user, volume.options, places);
    });
    return [`auto.home.${name}`, fileOf([...lines, ...includes.map((map) => `+${map}`)])];
  });
}
