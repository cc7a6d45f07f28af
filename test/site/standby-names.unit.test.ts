import { expect, test } from "vitest";
import { areTooFew } from "../../daemon/directory/store/postgres/replication-watch.ts";

test.each([
  ["", [], false],
  ["*", [], true],
  ["a, B", ["b"], false],
  ["a, b", ["backup"], true],
  ['ANY 2 (a, "b c", d)', ["a", "b c"], false],
  ["first 2(*)", ["a"], true],
])("synchronous_standby_names = '%s' with %j", (setting, connected, expected) =>
  expect(areTooFew(setting, connected)).toBe(expected),
);
