// Every call sets time limits that it almost never reaches. They share one coarse timer, since making and clearing
// Node's own is a noticeable part of a call.

const TICK_MS = 250;

interface Deadline {
  readonly at: number;
  readonly expire: () => void;
}

const pending = new Set<Deadline>();
let ticker: NodeJS.Timeout | undefined;

/** Calls `expire` once the time is up, or at most a tick later, unless the returned function is called first. */
export function setDeadline(seconds: number, expire: () => void): () => void {
  const deadline = { at: performance.now() + seconds * 1000, expire };
  pending.add(deadline);
  ticker ??= setInterval(tick, TICK_MS).unref();
  return () => pending.delete(deadline);
}

function tick(): void {
  const now = performance.now();
  for (const deadline of pending) {
    if (deadline.at > now) continue;
    pending.delete(deadline);
    deadline.expire();
  }
  if (pending.size > 0) return;
  clearInterval(ticker);
  ticker = undefined;
}
