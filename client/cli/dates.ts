import type { Time } from "../../daemon/wire/operations.ts";
import { shown } from "../../policy/groups/names.ts";
import type { Value } from "./command.ts";
import { UsageError } from "./usage-error.ts";

const SECONDS: Readonly<Record<string, number>> = { s: 1, m: 60, h: 3600, d: 86_400, w: 604_800 };
const DAY = 86_400_000;
const YEAR_10000 = Date.UTC(10_000, 0);
const CALENDAR = /^(\d{4}-\d\d-\d\d)(?:(?:T|\s+)(\d\d?:\d\d)(:\d\d)?\s*(Z|UTC|[+-]\d\d(?::?\d\d)?)?)?$/i;
const FORMS = "write YYYY-MM-DD, YYYY-MM-DD HH:MM, @SECONDS, or a span such as +90m, +12h, +30d or +2w";

/** The moment at which something ends, or null for `never`. */
export const END: Value<Time | null> = {
  placeholder: "DATE|never",
  offers: () => ["never"],
  continues: (_text, next) => /^(?:\d\d?:\d\d|(?:Z|UTC|[+-]\d\d:?\d\d)$)/.test(next),
  read: (text) => (text.toLowerCase() === "never" ? null : readEnd(text, Date.now())),
};

/** The moment at which a period that is searched begins, and that at which it ends. */
export const PERIOD_START: Value<Time> = {
  placeholder: "DATE",
  continues: END.continues,
  read: (text) => readStart(text, Date.now()),
};
export const PERIOD_END: Value<Time> = { ...PERIOD_START, read: (text) => readEnd(text, Date.now()) };

/** A day without a time counts from its start, in the local zone. */
export function readStart(text: string, now: number): Time {
  const end = readEnd(text, now);
  if (!/^\d{4}-\d\d-\d\d$/.test(text.trim())) return end;
  return new Date(startOfLocalDay(new Date(text.trim()))).toISOString().replace(".000", "");
}

/** A day without a time lasts to its end, in the local zone. */
export function readEnd(text: string, now: number): Time {
  const moment = readMoment(text.trim(), now);
  if (!(moment < YEAR_10000)) throw new UsageError(`${shown(text)} is after the year 9999`);
  return new Date(moment).toISOString().replace(".000", "");
}

/** `2027-06-30 18:00:00` */
export function localTime(time: Time): string {
  return new Date(wallClockAt(Date.parse(time))).toISOString().slice(0, -5).replace("T", " ");
}

function readMoment(text: string, now: number): number {
  if (/^@\d+$/.test(text)) return Number(text.slice(1)) * 1000;
  const span = /^\+(\d+)([smhdw])$/.exec(text);
  if (span) return (Math.ceil(now / 1000) + Number(span[1]) * (SECONDS[span[2] ?? ""] ?? 0)) * 1000;

  const [, day, minute, second = ":00", zone] = CALENDAR.exec(text) ?? [];
  if (day === undefined) {
    const doubt = /^\d\d?[/.-]\d\d?[/.-]\d+/.test(text) ? "could be read in more than one way" : "is not a date";
    throw new UsageError(`${shown(text)} ${doubt}; ${FORMS}`);
  }
  const written = `${day}T${(minute ?? "00:00").padStart(5, "0")}${second}.000Z`;
  const wall = Date.parse(written);
  // Date rolls February 30 over into March.
  if (Number.isNaN(wall) || new Date(wall).toISOString() !== written) {
    throw new UsageError(`${shown(text)} is not on the calendar or the clock`);
  }
  if (minute === undefined) return startOfLocalDay(new Date(wall + DAY));
  return zone === undefined ? onlyLocalMoment(text, wall) : wall - offsetOf(zone);
}

function startOfLocalDay(day: Date): number {
  return new Date(`${day.toISOString().split("T")[0]}T00:00`).getTime();
}

function offsetOf(zone: string): number {
  const [, sign, hours = "0", minutes = "0"] = /^([+-])(\d\d):?(\d\d)?$/.exec(zone) ?? [];
  if (Number(hours) > 14 || Number(minutes) > 59) throw new UsageError(`no time zone has the offset ${zone}`);
  return (sign === "-" ? -1 : 1) * (Number(hours) * 60 + Number(minutes)) * 60_000;
}

/** When the clocks change, a local time happens twice or not at all. */
function onlyLocalMoment(text: string, wall: number): number {
  const offsets = new Set([wall - DAY, wall + DAY].map((near) => wallClockAt(near) - near));
  const [moment, another] = [...offsets].map((offset) => wall - offset).filter((one) => wallClockAt(one) === wall);
  if (moment !== undefined && another === undefined) return moment;
  const how = moment === undefined ? "is skipped" : "happens twice";
  throw new UsageError(`${shown(text)} ${how} when the clocks change; add an offset, such as Z or +01:00`);
}

/** What a local clock shows at that moment, as if it were UTC. */
function wallClockAt(moment: number): number {
  return moment - new Date(moment).getTimezoneOffset() * 60_000;
}
