import type { Time } from "../../wire/operations.ts";

export const DAY = 86_400;
export const WEEK = 7 * DAY;

export function nowInSeconds(): number {
  return Math.floor(Date.now() / 1000);
}

export function timeOf(seconds: number): Time {
  return new Date(seconds * 1000).toISOString().replace(".000Z", "Z");
}

/** `2027-06-30`, in UTC as the shadow file counts. */
export function dayOf(seconds: number): string {
  return timeOf(seconds).slice(0, 10);
}

export function timeOrNull(seconds: number | null): Time | null {
  return seconds === null ? null : timeOf(seconds);
}
