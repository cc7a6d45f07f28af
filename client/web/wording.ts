// The directory's messages are written for a terminal. These are the page's own words for the same.
import type { Time } from "../../daemon/wire/operations.ts";
import { labelOf } from "../../policy/gash/spelling.ts";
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

/** For what the directory advises. The history and the values of records are not advice, and keep their words. */
const ADVICE: readonly (readonly [RegExp, string])[] = [
  [/take it away with --clear \w+/g, "leave it empty"],
  [/a later --expires, or --clear expires/g, "a later day under --expires, or leave that empty"],
  [/add --reactivate, with/g, "reactivate it, with"],
  [/; (add --password|leave out (--reactivate|-grpid))| \(-reuse [^)]*\)|, or give one with -grpid/g, ""],
  [/; see `gash [^`]*`|; `gash \w+ list` shows those that are/g, ""],
  [/ with `grpadmin showreports`/g, " in the hosts' reports"],
  [/`gash user inactivate (\S+)`/g, "inactivating $1 under Records"],
  [/with `gash \w+ inactivate (\S+)`/g, "by inactivating $1"],
  [/with `gash [^`]*`/g, "under Records"],
  [/`gash user modify (\S+) --group`/g, "the record of $1"],
  [/(see )?`grpadmin history`/g, "$1the history"],
];
const QUOTED = /("(?:[^"\\]|\\.)*")/;

function fieldName(key: string): string {
  const words = labelOf(key).replaceAll("-", " ");
  return `“${/^[ug]ids?$/.test(key) ? key : words.charAt(0).toUpperCase() + words.slice(1)}”`;
}

/** Fields and pages in place of flags and commands. What stands in quotes is someone's own text. */
export function withoutCommands(message: string): string {
  const reworded = (part: string): string =>
    ADVICE.reduce((text, [pattern, words]) => text.replace(pattern, words), part).replace(
      /(?<= )--([a-z][a-z-]*)/g,
      (_, key: string) => fieldName(key),
    );
  return message
    .split(QUOTED)
    .map((part, at) => (at % 2 ? part : reworded(part)))
    .join("");
}

/** A complaint about an input begins with the operation and the key, as in `user.create: fullName: `. */
export function withoutOperation(message: string): string {
  return message.replace(/^(?!warning)[a-z]+(?:\.[a-z]+)?: "?([a-z]\w*)[\w.]*"?: /, (_, key: string) =>
    key === "input" ? "" : `${fieldName(key)}: `,
  );
}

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

/** As the page shows it, for a download. */
export function endOf(end: Time): string {
  return isMidnight(end) ? lastDayOf(end) : toTheMinute(end);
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
