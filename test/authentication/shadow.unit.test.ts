import { expect, test } from "vitest";
import { whyDisabled } from "../../daemon/root/services/auth/shadow.ts";

const TODAY = 20_000;
const EMPTY = { changed: -1, maximumAge: -1, grace: -1, expires: -1 };

test.each([
  [{}, false],
  [{ expires: 0 }, true],
  [{ expires: 1 }, true],
  [{ expires: TODAY }, true],
  [{ expires: TODAY + 1 }, false],
  [{ changed: 1, maximumAge: 90 }, false],
  [{ changed: 1, grace: 7 }, false],
  [{ changed: 0, maximumAge: 90, grace: 7 }, false],
  [{ maximumAge: 90, grace: 7 }, false],
  [{ changed: TODAY - 96, maximumAge: 90, grace: 7 }, false],
  [{ changed: TODAY - 97, maximumAge: 90, grace: 7 }, true],
])("rule 13: a shadow entry with %j is disabled: %s", (fields, isDisabled) => {
  expect(whyDisabled({ ...EMPTY, ...fields }, TODAY * 86_400 + 5) !== undefined).toBe(isDisabled);
});
