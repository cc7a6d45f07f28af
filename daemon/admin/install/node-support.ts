/** The last day of security fixes for each major version, from Node's release schedule. */
const END_OF_LIFE: Readonly<Record<number, string>> = {
  20: "2026-04-30",
  21: "2024-06-01",
  22: "2027-04-30",
  23: "2025-06-01",
  24: "2028-04-30",
  25: "2026-06-01",
  26: "2029-04-30",
};

/** The day on which this Node's support ended, if it has. One newer than the table counts as supported. */
export function passedEndOfLife(version: string, now: Date): string | undefined {
  const end = END_OF_LIFE[Number.parseInt(version, 10)];
  return end && end < now.toISOString().slice(0, end.length) ? end : undefined;
}
