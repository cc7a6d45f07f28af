// The directory's messages are written for a terminal. These are the page's own words for the same.
import type { Time } from "../../daemon/wire/operations.ts";
import { localTime } from "../cli/dates.ts";

const TIME = String.raw`\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ`;
export const UNITS = [
  ["week", 604_800],
  ["day", 86_400],
  ["hour", 3600],
  ["minute", 60],
  ["second", 1],
] as const;

const REWORDINGS: readonly (readonly [RegExp, string])[] = [
  [/; -until (never takes it off|moves it)/g, "; change it with “Set end”"],
  [/; see `grpadmin [^`]*`/g, ""],
  [/see deleligible and exclude/g, "end that under Settings, or exclude them"],
  [/until unexclude/g, "until that is lifted"],
  [/until `gash group modify \S+ --reactivate`/g, "until it is reactivated"],
  [/ with `gash user modify (\S+) --group`/g, " in the record of $1"],
  [/or an owner with grpadmin/g, "or an owner"],
  [/; use passwd$/g, "; run `passwd` in a terminal"],
];

/** The day on which something still holds, where it ends at midnight. */
export function lastDayOf(end: Time): string {
  return localTime(new Date(Date.parse(end) - 1000).toISOString()).slice(0, 10);
}

export function toTheMinute(time: Time): string {
  return localTime(time).slice(0, -3);
}

export function isMidnight(time: Time): boolean {
  return localTime(time).endsWith("00:00:00");
}

/** The largest that divides a span. */
export function unitOf(seconds: number): (typeof UNITS)[number] {
  return UNITS.find(([, size]) => seconds % size === 0) ?? ["second", 1];
}

/** `2 hours` */
export function spanOf(seconds: number): string {
  const [unit, size] = unitOf(seconds);
  return counted(seconds / size, unit);
}

export function counted(count: number, one: string, many = `${one}s`): string {
  return `${count.toLocaleString("en")} ${count === 1 ? one : many}`;
}

export function inOwnWords(message: string): string {
  return REWORDINGS.reduce((text, [pattern, words]) => text.replace(pattern, words), message).replace(
    new RegExp(`(lapsing at |until )?(${TIME})`, "g"),
    (whole, isEnd: string | undefined, time: Time) => {
      // People's own text passes through here too.
      if (Number.isNaN(Date.parse(time))) return whole;
      if (!isEnd) return toTheMinute(time);
      return isMidnight(time) ? `until the end of ${lastDayOf(time)}` : `until ${toTheMinute(time)}`;
    },
  );
}
