import { isDeepStrictEqual } from "node:util";
import { byName } from "../request/by-name.ts";

/**
 * A sorted list with `fresh` in place of those that have the ids, or of all. What has not really changed stays the same
 * object, so that its lines are not made again.
 */
export function patched<Item extends { readonly id: number; readonly name: string }>(
  old: readonly Item[],
  ids: readonly number[] | undefined,
  fresh: readonly Item[],
): Item[] {
  const stale = ids && new Set(ids);
  const kept: Item[] = [];
  const replaced = new Map<string, Item>();
  for (const one of old) {
    if (stale?.has(one.id) ?? true) replaced.set(one.name, one);
    else kept.push(one);
  }
  const current = fresh.map((one) => {
    const earlier = replaced.get(one.name);
    return earlier && isDeepStrictEqual(earlier, one) ? earlier : one;
  });
  // Sorting the whole list again would read every name in it.
  for (const one of current.sort(byName)) kept.splice(placeFor(one, kept), 0, one);
  return kept;
}

function placeFor<Item extends { readonly name: string }>(item: Item, sorted: readonly Item[]): number {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (byName(sorted[middle] as Item, item) <= 0) low = middle + 1;
    else high = middle;
  }
  return low;
}
