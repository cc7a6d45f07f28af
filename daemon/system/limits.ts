const MIB = 1024 * 1024;

/** What one user, or everyone together, may take from the daemon. docs/reference/limits.md lists these. */
export const LIMITS = {
  /** The kernel passes at most 6 MiB of arguments and environment. */
  requestBytes: 8 * MIB,
  requestValues: 750_000,
  requestSeconds: 5,
  decisionSeconds: 20,
  /** Larger requests are handled one at a time for each user. */
  lightRequestBytes: 64 * 1024,
  connectionsPerUser: 512,
  bytesPerUser: 32 * MIB,
  decisionsPerUser: 4,
  directoryCallsPerUser: 2,
  /** How long the directory may be silent in the middle of a request. */
  directorySeconds: 600,
  probesPerCall: 2000,
  /** With the rest of a request to save it, this has to fit in `requestBytes`. */
  editedBytes: 7 * MIB,
  editedFiles: 100,
  editPassesPerUser: 1000,
  authenticationsPerUser: 8,
  accountChecksPerUser: 32,
  accountCheckSeconds: 15,
  promptSeconds: 120,
  pagsPerUserPerDay: 100_000,
  commandsPerUser: 1024,
  /** Past either of these the oldest unfinished request is dropped, since one person can hold many uids. */
  unfinishedConnections: 4096,
  unfinishedBytes: 256 * MIB,
} as const;
