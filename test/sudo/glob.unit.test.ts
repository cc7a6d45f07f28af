import { expect, test } from "vitest";
import { globsMeet } from "../../daemon/admin/sudoers/weigh/glob.ts";

test.each([
  ["LC_*", "LC_ALL", true],
  ["LC_A*", "LC*", true],
  ["LC_*", "LANG", false],
  ["a?c", "ab*", true],
  ["[ab]c[[", "bc[[", true],
  ["[ab]c[[", "cc[[", false],
  ["[a]\\*", "a*b", false],
  // A glob whose meaning is in doubt meets everything, however it starts.
  ["a[ ]", "b", true],
  ["a[b]\\", "c", true],
])("%s and %s meet: %s", (one, other, meet) => {
  expect([globsMeet(one, other), globsMeet(other, one)]).toEqual([meet, meet]);
});
