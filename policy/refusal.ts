export interface Refusal {
  readonly kind: "refused";
  /** What the caller is told. Safe to print. */
  readonly reason: string;
  /** What the log is told instead, where the caller may not know the cause. */
  readonly cause?: string;
  /** The caller's exit status: 1 unless the command line itself was wrong, or its program was not found. */
  readonly status?: 1 | 2 | 127;
}

export function refusal(reason: string, cause?: string): Refusal {
  return { kind: "refused", reason, cause };
}

export function wrongUsage(reason: string): Refusal {
  return { kind: "refused", reason, status: 2 };
}
