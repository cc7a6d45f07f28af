/** The work's outcome, or `otherwise` once the time is up. The work itself goes on. */
export function within<T>(seconds: number, work: Promise<T>, otherwise: T): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(resolve, seconds * 1000, otherwise);
    work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}
