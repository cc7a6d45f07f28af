// The calls of one job take turns to prompt. Job control does the same between jobs: only the one in the foreground
// can use the terminal, so a job that is stopped at its prompt holds up no other.

const lastInLine = new Map<string, Promise<void>>();

export interface Turn {
  /** Settles when the turn begins. Undefined if nobody is ahead. */
  readonly ahead: Promise<void> | undefined;
  /** Settles when those who are now behind have had their turns. Undefined if there are none. */
  behind(): Promise<void> | undefined;
  end(): void;
}

export function joinLine(job: string): Turn {
  const ahead = lastInLine.get(job);
  let end = (): void => {};
  const ended = new Promise<void>((resolve) => {
    end = resolve;
  });
  // Someone who leaves the line early must not let the next one pass those ahead.
  const over: Promise<void> = Promise.all([ahead, ended]).then(() => {
    if (lastInLine.get(job) === over) lastInLine.delete(job);
  });
  lastInLine.set(job, over);
  return { ahead, end, behind: () => (lastInLine.get(job) === over ? undefined : lastInLine.get(job)) };
}
