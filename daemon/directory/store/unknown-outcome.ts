/** A commit that was sent and not confirmed. The change must not be tried again, nor be said to have failed. */
export class UnknownOutcome extends Error {
  /** For the log: the revision that it would be, and its summary. */
  change: { readonly revision: number; readonly summary: string } | undefined;
}

/** The primary has committed it, but no synchronous standby is known to have it. */
export class Unreplicated extends UnknownOutcome {}
