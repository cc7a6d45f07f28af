/** A path that ends where it starts, if there is one. It does not recurse, since a file can nest to any depth. */
export function findCycle(edges: ReadonlyMap<number, readonly number[]>): number[] | undefined {
  const done = new Set<number>();
  for (const start of edges.keys()) {
    const path = [{ id: start, next: 0 }];
    const onPath = new Set([start]);
    for (let top = path.at(-1); top; top = path.at(-1)) {
      const to = edges.get(top.id)?.[top.next++];
      if (to === undefined) {
        done.add(top.id);
        onPath.delete(top.id);
        path.pop();
      } else if (onPath.has(to)) {
        const ids = path.map(({ id }) => id);
        return [...ids.slice(ids.indexOf(to)), to];
      } else if (!done.has(to)) {
        onPath.add(to);
        path.push({ id: to, next: 0 });
      }
    }
  }
  return undefined;
}
