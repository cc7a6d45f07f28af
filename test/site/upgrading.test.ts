import { chownSync, readFileSync, writeFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import Database from "better-sqlite3";
import { expect, onTestFinished, test } from "vitest";
import { MIGRATIONS } from "../../daemon/directory/store/migrations.ts";
import { JOURNALED, SECRET, TABLE_NAMES } from "../../daemon/directory/store/tables.ts";
import { uidOf } from "../host/accounts.ts";
import { addressOf, withDatabase } from "../host/postgres.ts";
import { SiteHost } from "../host/site.ts";
import { converged, useSite } from "../host/use-site.ts";

const { postgres, startHost } = useSite();
const released = (format: number) =>
  gunzipSync(readFileSync(new URL(`../store/released/format-${format}.db.gz`, import.meta.url)));

/** The migrations up to a format, and the rows of the released store. It gives the columns of each table. */
function makeFormat(format: number): Map<string, string[]> {
  writeFileSync("/tmp/released.db", released(format));
  const file = new Database("/tmp/released.db");
  const tables = new Map(
    TABLE_NAMES.map((table) => {
      const columns = file.pragma(`table_info(${table})`) as { name: string }[];
      return [table, columns.map(({ name }) => name)] as const;
    }).filter(([, columns]) => columns.length > 0),
  );
  const spelling = { clustered: "", serial: "bigserial primary key" };
  const rows = [...tables.keys()].map((table) => {
    const json = JSON.stringify(file.prepare(`select * from ${table}`).all());
    return `insert into ${table} select * from json_populate_recordset(null::${table}, $json$${json}$json$)`;
  });
  file.close();
  // They stand for that format's triggers, which would journal rows of the old width.
  const triggers = JOURNALED.filter((table) => tables.has(table)).map(
    (
      table,
    ) => `create function journal_${table}() returns trigger language plpgsql as $$ begin raise 'old trigger'; end $$;
      create trigger journal_update after update on ${table} execute function journal_${table}()`,
  );
  const readable = [...tables.keys()].filter((table) => !SECRET.includes(table));
  postgres.sql(`set role opd_writer; begin;
    ${MIGRATIONS.slice(0, format)
      .flatMap((migration) => migration(spelling))
      .join(";")};
    truncate ${[...tables.keys()]}; ${rows.join(";")}; ${triggers.join(";")};
    create table format (version bigint not null); insert into format values (${format});
    create table writer_hosts (name text primary key);
    grant select on ${readable}, format, writer_hosts to opd_reader; commit`);
  return tables;
}

/** A host that finds the released store as its own, or as its cache of a database. */
async function upgradedHost(format: number, name: string, address?: string): Promise<SiteHost> {
  const host = new SiteHost(name, address ? withDatabase("", address) : "");
  onTestFinished(() => host.stop());
  writeFileSync(host.store, released(format), { mode: 0o600 });
  if (address) {
    const cache = new Database(host.store);
    for (const trigger of cache.prepare("select name from sqlite_schema where type = 'trigger'").pluck().all())
      cache.exec(`drop trigger ${trigger}`);
    cache.exec(`delete from journal; delete from passwords; delete from outbox;
      create table mirror (contact bigint not null); insert into mirror values (unixepoch())`);
    cache.close();
  }
  for (const path of [host.store, host.store.replace(/\/groups.db$/, "")]) chownSync(path, uidOf("opd"), uidOf("opd"));
  await host.start();
  return host;
}

test.each([4, 5])(
  "a database of format %i opens whole, and a read-only host with such a cache follows",
  async (format) => {
    const tables = makeFormat(format);
    // Migration 5 changes the last token, opd delivers what is in the outbox, and the hosts report.
    const contents = () =>
      postgres.sql(
        [...tables]
          .filter(([table]) => table !== "outbox" && table !== "policy_reports")
          .map(([table, all]) => {
            const columns = all.filter((name) => name !== "token").map((name) => `"${name}"`);
            return `select '${table}', ${columns} from ${table} order by ${columns};`;
          })
          .join(""),
      );
    const before = contents();
    expect(before).toMatch(/^passwords\|\d+\|\$y\$/m);
    const [desk, alone] = await Promise.all([
      upgradedHost(format, "desk", addressOf([5432], "reader")),
      upgradedHost(format, "alone"),
    ]);
    const joins = async (user: string) => (await desk.run(user, ["chgrpsh", "+class", "true"])).status === 0;
    await expect.poll(async () => (await desk.database())?.error).toContain("is not set up for this version");
    expect([await joins("alice"), await joins("bob")]).toEqual([true, false]);

    const writer = await startHost("writer");
    await converged(alone, writer, desk);
    expect([postgres.sql("table format"), contents()]).toEqual([String(MIGRATIONS.length), before]);
    await expect.poll(() => desk.database()).toMatchObject({ error: null, mayWrite: false });
    await expect.poll(() => postgres.sql("select host from policy_reports order by 1")).toBe("desk\nwriter");
    expect(() => postgres.sql("set role opd_reader; table policy_reports")).toThrow("permission denied");

    await writer.call("addmember", { group: "class", who: ["mallory"] });
    await expect.poll(() => joins("mallory")).toBe(true);
    await writer.call("delmember", { group: "class", who: ["mallory"] });
    await converged(writer, desk);
    expect(await joins("mallory")).toBe(false);
    const cache = new Database(desk.store, { readonly: true });
    onTestFinished(() => void cache.close());
    for (const table of ["members", "exclusions", "rights", "inactive"]) {
      const rows = cache.prepare(`select * from ${table} order by 1, 2, 3`).raw().all() as unknown[][];
      expect(rows.map((row) => row.join("|")).join("\n")).toBe(postgres.sql(`select * from ${table} order by 1, 2, 3`));
    }
    expect(postgres.sql("select count(*) > 0 from members where firm = 1")).toBe("t");
  },
);
