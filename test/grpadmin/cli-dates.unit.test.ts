import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { localTime, readEnd } from "../../client/cli/dates.ts";

const NOW = Date.parse("2027-01-10T12:00:00.250Z");

beforeEach(() => void vi.stubEnv("TZ", "Europe/Berlin"));
afterEach(() => void vi.unstubAllEnvs());

test.each([
  ["2027-06-30", "2027-06-30T22:00:00Z"],
  ["2027-12-31", "2027-12-31T23:00:00Z"],
  ["2027-03-28", "2027-03-28T22:00:00Z"],
  ["2028-02-29 9:05", "2028-02-29T08:05:00Z"],
  ["2027-06-30T18:00:30", "2027-06-30T16:00:30Z"],
  ["2027-06-30T18:00Z", "2027-06-30T18:00:00Z"],
  ["2027-06-30 18:00 -0330", "2027-06-30T21:30:00Z"],
  ["2027-10-31T02:30+01:00", "2027-10-31T01:30:00Z"],
  ["@1814400000", "2027-07-01T00:00:00Z"],
  ["+90m", "2027-01-10T13:30:01Z"],
  ["+2w", "2027-01-24T12:00:01Z"],
])("%s ends at %s", (text, end) => {
  expect(readEnd(text, NOW)).toBe(end);
});

test.each([
  ["2027-02-29", /not on the calendar/],
  ["2027-13-01", /not on the calendar/],
  ["2027-06-30 24:30", /not on the calendar/],
  ["2027-06-30T18:00+25:00", /offset/],
  ["2027-03-28 02:30", /skipped/],
  ["2027-10-31 02:30", /twice/],
  ["01/02/2027", /more than one way/],
  ["+3", /not a date/],
  ["+3M", /not a date/],
  ["@1814400000000", /9999/],
  [`+${"9".repeat(400)}w`, /9999/],
])("%s is refused", (text, why) => {
  expect(() => readEnd(text, NOW)).toThrow(why);
});

test("a day whose next midnight is skipped ends when the next day starts", () => {
  vi.stubEnv("TZ", "America/Havana");
  expect(readEnd("2024-03-09", NOW)).toBe("2024-03-10T05:00:00Z");
});

test("times are shown in the local zone", () => {
  expect(localTime("2027-06-30T22:00:00Z")).toBe("2027-07-01 00:00:00");
});
