/** The candidate that `word` is most likely a slip for, if any is near enough. Case is ignored; the first wins a tie. */
export function closest(word: string, candidates: Iterable<string>): string | undefined {
  const wanted = word.toLowerCase();
  let limit = wanted.length <= 4 ? 1 : 2;
  let best: string | undefined;
  for (const candidate of candidates) {
    if (Math.abs(candidate.length - wanted.length) > limit) continue;
    const lowered = candidate.toLowerCase();
    while (limit >= 0 && isWithin(limit, wanted, 0, lowered, 0)) {
      best = candidate;
      limit--;
    }
    if (limit < 0) break;
  }
  return best;
}

/** With at most two edits to spend, trying each one at the first difference is cheaper than filling a table. */
function isWithin(edits: number, a: string, fromA: number, b: string, fromB: number): boolean {
  let i = fromA;
  let j = fromB;
  while (i < a.length && a[i] === b[j]) {
    i++;
    j++;
  }
  if (i === a.length || j === b.length) return a.length - i + (b.length - j) <= edits;
  if (edits === 0) return false;
  return (
    isWithin(edits - 1, a, i + 1, b, j + 1) ||
    isWithin(edits - 1, a, i + 1, b, j) ||
    isWithin(edits - 1, a, i, b, j + 1) ||
    (a[i] === b[j + 1] && a[i + 1] === b[j] && isWithin(edits - 1, a, i + 2, b, j + 2))
  );
}
