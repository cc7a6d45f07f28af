// How a request that waits for the directory ends its rest.

let waiting = 0;
let onDemand = (): void => {};

/** Until the directory greets a connection, that connection is a reason to start it. */
export async function demanding<T>(greeting: Promise<T>): Promise<T> {
  waiting++;
  onDemand();
  try {
    return await greeting;
  } finally {
    waiting--;
  }
}

/** For the supervisor. It settles as soon as the answer is yes. */
export function isDemandedWithin(milliseconds: number): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, milliseconds, false);
    onDemand = () => {
      clearTimeout(timer);
      resolve(true);
    };
    if (waiting > 0) onDemand();
  });
}

/** From the start of a rest until the next process answers, a silent directory is not a stuck one. */
export const slumber = { isAsleep: false };
