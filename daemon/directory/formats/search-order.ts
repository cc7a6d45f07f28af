/** A map and all that it includes, each once, in the order in which the automounter would search them. */
export function searchOrder(map: string, includes: ReadonlyMap<string, readonly string[]>): string[] {
  const order = new Set<string>();
  const pending = [map];
  for (let name = pending.pop(); name !== undefined; name = pending.pop()) {
    if (order.has(name)) continue;
    order.add(name);
    pending.push(...(includes.get(name) ?? []).toReversed());
  }
  return [...order];
}
