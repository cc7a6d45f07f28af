import { expect, test, vi } from "vitest";
import { inOwnWords, spanOf, withoutCommands, withoutOperation } from "../../client/web/wording.ts";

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

test.each([
  ["write it as 2031-06-30, or take it away with --clear expires", "write it as 2031-06-30, or leave it empty"],
  ['there is no volume "x"; see `gash volume list --all`', 'there is no volume "x"'],
  ["user.create: fullName: this field is required", "“Full name”: this field is required"],
  ["request: reason: say why you need it", "“Reason”: say why you need it"],
  ["it needs --gids and --group-mask", "it needs “gids” and “Group mask”"],
  ["change that first with `gash domain modify`", "change that first under Records"],
  ['ann asked; reason: "to run ls --all"', 'ann asked; reason: "to run ls --all"'],
])("the advice %s reads as %s", (message, words) => {
  expect(withoutCommands(withoutOperation(message))).toBe(words);
});

test("a span is given in the largest unit that divides it", () => {
  expect([3600, 5400, 1_209_600, 61].map(spanOf)).toEqual(["1 hour", "90 minutes", "2 weeks", "61 seconds"]);
});
