import { readFileSync, statSync } from "node:fs";
import { type IdRange, isWithin, reservedRanges } from "../../policy/groups/id-ranges.ts";
import type { Settings } from "./settings.ts";

const known = new Map<string, { readonly signature: string; readonly ranges: readonly IdRange[] }>();

/** A test for the ids that the directory may not use on this host, as they are now. */
export function reservedIds(kind: "uid" | "gid", settings: Settings): (id: number) => IdRange | undefined {
  const path = `/etc/sub${kind}`;
  const stats = statSync(path, { throwIfNoEntry: false });
  const signature = `${stats?.ino} ${stats?.size} ${stats?.ctimeMs}`;
  let reading = known.get(path);
  if (reading?.signature !== signature) {
    const pags = { first: settings.pag.first_gid, last: settings.pag.last_gid };
    reading = {
      signature,
      ranges: reservedRanges(settings.directory.id_floor, pags, stats ? readFileSync(path, "latin1") : ""),
    };
    known.set(path, reading);
  }
  const { ranges } = reading;
  return (id) => ranges.find((range) => isWithin(id, range));
}
