// What a delegate's ranges and masks reach.
import { parseId } from "../ids.ts";
import { type AdminRecord, MASKS, type Mask } from "./model.ts";
import { labelOf } from "./spelling.ts";

export interface Range {
  readonly first: number;
  readonly last: number;
}

export function readRange(text: string): Range | undefined {
  const [first, last] = (/^(\d+)-(\d+)$/.exec(text) ?? []).slice(1).map((part) => parseId(part));
  return first !== undefined && last !== undefined && first <= last ? { first, last } : undefined;
}

export function isInRange(id: number, text: string): boolean {
  const range = readRange(text);
  return range !== undefined && id >= range.first && id <= range.last;
}

/** The delegate's code that a name starts with. */
export function codeIn(name: string): string {
  return name.slice(0, 3);
}

export function matchesMask(code: string, mask: string): boolean {
  return mask.endsWith("*") ? code.startsWith(mask.slice(0, -1)) : mask !== "" && code === mask;
}

/** The names of the privileges that `other` has and `holder` lacks. */
export function privilegesBeyond(other: AdminRecord, holder: AdminRecord): string[] {
  const exceedsRange = (key: "uids" | "gids"): boolean => {
    const range = readRange(other[key]);
    return range !== undefined && !(isInRange(range.first, holder[key]) && isInRange(range.last, holder[key]));
  };
  return [
    ...other.commands.filter((set) => !holder.commands.includes(set)).map((set) => `the ${set} commands`),
    ...(["uids", "gids"] as const).filter(exceedsRange).map((key) => `the ${key} ${other[key]}`),
    ...MASKS.filter((key) => other[key] !== "" && !matchesMask(other[key], holder[key])).map(
      (key) => `the ${labelOf(key)} ${other[key]}`,
    ),
  ];
}

export function isUnder(delegate: AdminRecord, mask: Mask, name: string): boolean {
  return name.length >= 3 && matchesMask(codeIn(name), delegate[mask]);
}

export function mayEditUser(
  delegate: AdminRecord,
  { name, uid }: { readonly name: string; readonly uid: number },
): boolean {
  return isInRange(uid, delegate.uids) || (delegate.transferred?.includes(name) ?? false);
}

export function mayEditGroup(
  delegate: AdminRecord,
  { name, gid }: { readonly name: string; readonly gid: number | null },
): boolean {
  return gid !== null && isInRange(gid, delegate.gids) && isUnder(delegate, "groupMask", name);
}
