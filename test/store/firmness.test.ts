// Migration 5 tells a full administrator's word from an owner's in a store that never recorded it.
import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import Database from "better-sqlite3";
import { expect, test } from "vitest";
import { catchUp, makeMirror } from "../../daemon/directory/store/mirror.ts";
import { openSqlite } from "../../daemon/directory/store/store.ts";
import { writeFile } from "../host/files.ts";

const LATER = `update state set revision = 1000;
  insert into history values (999, 1, 'root', 'exclude', '', 'a'), (1000, 1, 'olive', 'exclude', '', 'b');
  insert into principals values (-901, 'group', 'club'), (-902, 'group', 'roots'), (-903, 'group', 'olives'), (-904, 'group', 'inner');
  insert into groups values (-901, 9901, 'global', 0, 0, null), (-902, 9902, 'global', 0, 1, null),
    (-903, 9903, 'global', 0, 1, null), (-904, 9904, 'global', 0, 1, null);
  insert into exclusions values (-901, -902, 999), (-901, -903, 1000);
  insert into members values (-902, -904, 'global', null, 1000)`;

function migrated(name: string, changes = "") {
  const content = gunzipSync(readFileSync(new URL("released/format-4.db.gz", import.meta.url)));
  const path = writeFile(`/tmp/${name}.db`, content, 0o600);
  new Database(path).exec(changes).close();
  return openSqlite(path);
}

test("rule 14: groups that were mandatory stay so, and only root's exclusions become firm", async () => {
  const store = await migrated("own", LATER);
  const [groups, exclusions] = await store.read(async (db) => [
    await db.selectFrom("groups").selectAll().where("id", "in", [-902, -903, -904]).orderBy("gid").execute(),
    await db.selectFrom("exclusions").selectAll().where("group_id", "=", -901).orderBy("added_in").execute(),
  ]);
  await store.close();
  expect(groups).toMatchObject([0, 1, 1].map((marked) => ({ marked, mandatory: 1 })));
  expect(exclusions).toMatchObject([{ firm: 1 }, { firm: 0 }]);
});

test.each([
  ["current", ""],
  ["reloaded", LATER],
])("a cache that was migrated by itself is %s", async (outcome, changes) => {
  const [site, cache] = [await migrated(`site-${outcome}`, changes), await migrated(`cache-${outcome}`)];
  await cache.write((db) => makeMirror(cache, db, 1));
  expect(await site.read((from) => cache.write((db) => catchUp(from, cache, db)))).toBe(outcome);
  await Promise.all([site.close(), cache.close()]);
});
