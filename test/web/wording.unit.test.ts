import { expect, test, vi } from "vitest";
import { inOwnWords, spanOf } from "../../client/web/wording.ts";

vi.stubEnv("TZ", "Europe/Berlin");

test.each([
  ["added ann to x, lapsing at 2027-01-31T23:00:00Z", "added ann to x, until the end of 2027-01-31"],
  ["added ann to x, lapsing at 2027-02-01T00:00:00Z", "added ann to x, until 2027-02-01 01:00"],
  ["it expired at 2027-02-01T00:00:00Z", "it expired at 2027-02-01 01:00"],
  ["because 2027-99-01T00:00:00Z", "because 2027-99-01T00:00:00Z"],
  ["ann still has its end; -until never takes it off", "ann still has its end; change it with “Set end”"],
  ["only an owner may add members; see `grpadmin showowners x`", "only an owner may add members"],
])("%s reads as %s", (message, words) => {
  expect(inOwnWords(message)).toBe(words);
});

test("a span is given in the largest unit that divides it", () => {
  expect([3600, 5400, 1_209_600, 61].map(spanOf)).toEqual(["1 hour", "90 minutes", "2 weeks", "61 seconds"]);
});
