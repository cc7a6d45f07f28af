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
  const replaced = new Map(old.filter(({ id }) => stale?.has(id) ?? true).map((one) => [one.name, one]));
  const current = fresh.map((one) => {
    const earlier = replaced.get(one.name);
    return earlier && isDeepStrictEqual(earlier, one) ? earlier : one;
  });
  return (stale ? old.filter(({ id }) => !stale.has(id)) : []).concat(current).sort(byName);
}
