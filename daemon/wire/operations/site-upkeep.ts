export type UpkeepOperations = Record<never, never>;
