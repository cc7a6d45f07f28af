import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { sql } from "kysely";
import { expect, onTestFinished, test } from "vitest";
import { lacksRevisions, oldestReached } from "../../daemon/directory/store/journal.ts";
import { dropPiece } from "../../daemon/directory/store/prune.ts";
import { openSqlite } from "../../daemon/directory/store/store.ts";

const REVISIONS = [1, 2, 3, 4, 50];
const ROWS_EACH = 4;

test.each([1, 3, 4, 7, 100])("pruning in pieces of %i never leaves a gap that passes for whole", async (size) => {
  const folder = mkdtempSync(`${tmpdir()}/prune-`);
  const store = await openSqlite(`${folder}/groups.db`);
  onTestFinished(() => store.close().then(() => rmSync(folder, { recursive: true })));
  await store.write(async (db) => {
    for (const revision of REVISIONS) {
      await db.updateTable("state").set({ revision }).execute();
      for (let n = 1; n < ROWS_EACH; n++) await sql`insert into shells values (${`/bin/${revision}-${n}`})`.execute(db);
      await sql`insert into history values (${revision}, 1, 'root', 'shells', '', 'token')`.execute(db);
    }
    const journal = () => db.selectFrom("journal").select("revision").execute();
    for (let isMore = true; isMore; ) {
      isMore = await dropPiece(db, 2, size);
      for (const [index, first] of REVISIONS.entries()) {
        const rows = (await journal()).filter(({ revision }) => revision >= first).length;
        const isWhole = rows === ROWS_EACH * (REVISIONS.length - index);
        expect(await lacksRevisions(db, first - 1), `from revision ${first}`).toBe(!isWhole);
      }
      const oldest = await oldestReached(db);
      expect([await lacksRevisions(db, oldest - 1), await lacksRevisions(db, oldest)]).toEqual([true, false]);
    }
    expect((await journal()).map(({ revision }) => revision)).toEqual([4, 4, 4, 4, 50, 50, 50, 50]);
    expect(await db.selectFrom("history").selectAll().execute()).toHaveLength(REVISIONS.length);
  });
});
