/** Calls `expire` once the time is up, unless the returned function is called first. */
type Timer = (seconds: number, expire: () => void) => () => void;

/** The work's outcome, or `otherwise` once the time is up. The work itself goes on. */
export function within<T>(seconds: number, work: Promise<T>, otherwise: T, timer: Timer = exactTimer): Promise<T> {
  return new Promise((resolve, reject) => {
    const stop = timer(seconds, () => resolve(otherwise));
    work.then(resolve, reject).then(stop);
  });
}

function exactTimer(seconds: number, expire: () => void): () => void {
  const timeout = setTimeout(expire, seconds * 1000);
  return () => clearTimeout(timeout);
}
