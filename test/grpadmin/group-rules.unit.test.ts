import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import fc from "fast-check";
import { expect, test } from "vitest";
import { MIGRATIONS } from "../../daemon/directory/store/migrations.ts";
import { openSqlite } from "../../daemon/directory/store/store.ts";
import { TABLES } from "../../daemon/directory/store/tables.ts";
import { fitVector } from "../../daemon/root/requests/chgrpsh/vector.ts";
import { STORE_VERSION } from "../../daemon/system/store-version.ts";
import { chooseLogins } from "../../policy/groups/logins.ts";

const seed = 20261220;
const gids = fc.uniqueArray(fc.integer({ min: 1, max: 60 }), { maxLength: 30 });

test("whatever is asked, NFS sends every wanted and every kept group, and nothing else is gained", () => {
  const isPag = (gid) => gid === 50 || gid === 55;
  let fitted = 0;
  fc.assert(
    fc.property(gids, gids, (held, asked) => {
      const wanted = asked.filter((gid) => !isPag(gid));
      const isKept = (gid) => gid % 11 === 0;
      const vector = fitVector({ held, wanted, limit: 16, isKept, isPag, rank: (gid) => gid % 2 });
      if (vector.kind === "refused") {
        expect(new Set([...wanted, ...held.filter((gid) => isKept(gid) || isPag(gid))]).size).toBeGreaterThan(16);
        return;
      }
      fitted++;
      const ordinary = vector.groups.filter((gid) => !isPag(gid));
      const mustBeSent = [...wanted, ...held.filter((gid) => isKept(gid) && !isPag(gid))];
      expect(vector.groups.slice(0, 16)).toEqual(expect.arrayContaining(mustBeSent));
      expect(ordinary.length).toBeLessThanOrEqual(16);
      expect(vector.dropped.filter(isPag)).toEqual([]);
      expect(new Set([...vector.groups, ...vector.dropped])).toEqual(new Set([...held, ...wanted]));
    }),
    { seed, numRuns: 500 },
  );
  expect(fitted).toBeGreaterThan(100);
});

test("a mandatory group pushes out the newest login group, and a fourteenth cannot be had", () => {
  const logins = Array.from({ length: 13 }, (_, group) => ({ group, isMandatory: false, was: "login" as const }));
  const added = [
    { group: 20, isMandatory: true, was: "new" as const, claim: "firm" as const },
    { group: 21, isMandatory: false, was: "new" as const },
  ];
  expect(chooseLogins([...logins, ...added])).toMatchObject({ displaced: [12], leftOut: [21] });
  expect(
    chooseLogins([...logins, ...added].map((each) => ({ ...each, isMandatory: true, claim: "firm" }))),
  ).toBeUndefined();
});

test("the migrations give exactly the tables that the journal and the copy know of", async () => {
  const folder = mkdtempSync(`${tmpdir()}/opd-`);
  const store = await openSqlite(`${folder}/groups.db`);
  const tables = await store.read((db) => db.introspection.getTables());
  await store.close();
  rmSync(folder, { recursive: true });
  expect(Object.fromEntries(tables.map(({ name, columns }) => [name, columns.map((column) => column.name)]))).toEqual(
    Object.fromEntries(Object.entries(TABLES).map(([name, { columns }]) => [name, columns])),
  );
  expect(MIGRATIONS).toHaveLength(STORE_VERSION);
});
