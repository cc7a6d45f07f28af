/** From `since` up to but not including `until`, in seconds since 1970. */
export type Span = readonly [since: number, until: number];

/** Sorted, and neither overlapping nor touching. */
export type Spans = readonly Span[];

export const FOREVER = Number.POSITIVE_INFINITY;
export const ALWAYS: Spans = [[0, FOREVER]];

export function union(a: Spans, b: Spans): Spans {
  if (a.length === 0 || b.length === 0) return a.length === 0 ? b : a;
  const joined: [number, number][] = [];
  for (const [since, until] of [...a, ...b].sort((x, y) => x[0] - y[0])) {
    const last = joined.at(-1);
    if (last && since <= last[1]) last[1] = Math.max(last[1], until);
    else joined.push([since, until]);
  }
  return joined;
}

export function without(spans: Spans, holes: Spans): Spans {
  let left = spans;
  for (const [from, to] of holes) {
    left = left
      .flatMap(([since, until]): Span[] => [
        [since, Math.min(until, from)],
        [Math.max(since, to), until],
      ])
      .filter(([since, until]) => since < until);
  }
  return left;
}

export function before(spans: Spans, end: number): Spans {
  return end === FOREVER ? spans : without(spans, [[end, FOREVER]]);
}
