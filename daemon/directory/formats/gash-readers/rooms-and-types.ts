// networks_by_room and internet_assignment.

import { HIGHEST_HOST, readNetwork } from "../../../../policy/gash/addresses.ts";
import type { RoomRecord, TypeRecord } from "../../../../policy/gash/model.ts";
import { shown } from "../../../../policy/groups/names.ts";
import type { SourceFile } from "../groups/import-plan.ts";
import { fieldsIn, linesOf, type Place, type Report } from "./lines.ts";

export type Room = RoomRecord & { readonly at: Place };
export type SystemType = TypeRecord & { readonly at: Place };

/** GASH knew this one by its name. */
export function isDialIn(type: string): boolean {
  return type.toUpperCase() === "SLIP";
}

export function readRooms(file: SourceFile, report: Report): Room[] {
  return linesOf(file, report).flatMap(({ at, text }) => {
    // A colon separates too, except inside an IPv6 prefix.
    const parts = text.split(/[[\]|,\s]+/).flatMap((word) => (readNetwork(word) ? word : word.split(":")));
    const [name = "", ...words] = parts.filter(Boolean);
    if (!report.accepts(at, "a room", "label", name)) return [];
    const networks = words.flatMap(
      (word) => readNetwork(word)?.name ?? report.skip(at, shown(word), "write a network as 192.0.2.0/24") ?? [],
    );
    return { at, name, networks: [...new Set(networks)] };
  });
}

export function readTypes(file: SourceFile, report: Report): SystemType[] {
  return linesOf(file, report).flatMap(({ at, text }) => {
    const [name = "", low = "", high = "", needsUser = ""] = fieldsIn(text);
    if (![low, high].every((bound) => /^\d+$/.test(bound) && Number(bound) >= 1 && Number(bound) <= HIGHEST_HOST))
      return report.skip(at, "a type", `write type:first:last, with host numbers from 1 to ${HIGHEST_HOST}`) ?? [];
    if (!report.accepts(at, "a type", "label", name)) return [];
    const dialIn = isDialIn(name) || !/^(0|n|no|false|)$/i.test(needsUser);
    return { at, name, first: Number(low), last: Number(high), dialIn };
  });
}
