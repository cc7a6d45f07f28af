import { chownSync, existsSync, mkdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { addressOf } from "../host/postgres.ts";
import { until } from "../host/until.ts";
import { useSite } from "../host/use-site.ts";

const OPD = 900;
const { startHost } = useSite();

test("a host that may only read exports and publishes all but the shadow file", async () => {
  mkdirSync("/srv/published");
  chownSync("/srv/published", OPD, OPD);
  const writer = await startHost("writer");
  await writer.call("group.create", { name: "staff2" });
  await writer.call("user.create", { name: "ann", fullName: "Ann", group: "staff2", password: "long enough" });
  const reader = await startHost("reader", addressOf([5432], "reader"), '[publish]\nfolder = "/srv/published"\n');

  const { shadow, ...others } = (await writer.call("site.export", { shadow: true })).files;
  expect(shadow).toMatch(/^ann:\$/);
  const { files, notes } = await reader.call("site.export", { shadow: true });
  expect([files, notes]).toEqual([others, [expect.stringContaining("may not read hashes")]]);
  await until("the last of the files", () => existsSync("/srv/published/signatures"));
  expect(readFileSync("/srv/published/passwd", "utf8")).toBe(others.passwd);
  expect(existsSync("/srv/published/shadow")).toBe(false);
});
