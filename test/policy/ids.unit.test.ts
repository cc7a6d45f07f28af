import { expect, test } from "vitest";
import { parseId } from "../../policy/ids.ts";

test.each([0, 2 ** 31, 2 ** 32 - 2])("rule 2: %d is an id", (id) => {
  expect(parseId(String(id))).toBe(id);
});

test.each(["4294967295", "4294967296", "-1", "+0", "0x0", "0e0", "1.5", " 0", "0\n", ""])(
  "rule 2: %j is none",
  (text) => {
    expect(parseId(text)).toBeUndefined();
  },
);
