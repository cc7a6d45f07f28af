import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { passedEndOfLife } from "../../daemon/admin/install/node-support.ts";

test.each([
  ["20.20.0", "2026-04-30T23:59:59Z", undefined],
  ["20.20.0", "2026-05-01T00:00:00Z", "2026-04-30"],
  ["23.1.0", "2026-05-01T00:00:00Z", "2025-06-01"],
  ["24.23.0", "2026-05-01T00:00:00Z", undefined],
  ["24.23.0", "2028-05-01T00:00:00Z", "2028-04-30"],
  ["200.0.0", "2028-05-01T00:00:00Z", undefined],
])("Node %s at %s has passed its end of life: %s", (version, now, end) => {
  expect(passedEndOfLife(version, new Date(now))).toBe(end);
});

test("the end of life of the package's own Node is known", () => {
  const [, pinned = ""] = /^version=(.*)$/m.exec(readFileSync("systemd/debian/pinned-node", "utf8")) ?? [];
  expect(passedEndOfLife(pinned, new Date("2100-01-01"))).toBeDefined();
});
