// Nothing in a host's settings says that its address leads to a pooler.
import { sql } from "kysely";
import pg from "pg";
import { afterEach, expect, onTestFinished, test } from "vitest";
import { Connection } from "../../daemon/directory/store/postgres/connection.ts";
import { readDatabaseAddress } from "../../daemon/system/database-address.ts";
import { Pooler } from "../host/pooler.ts";
import { addressOf, Postgres } from "../host/postgres.ts";
import { admits, converged, makeCrew, useSite } from "../host/use-site.ts";

const { postgres, syslog, startHost } = useSite();
const pooler = new Pooler();
afterEach(() => pooler.stop());

async function connected(port: number) {
  const client = new pg.Client(addressOf([port], "reader"));
  await client.on("error", () => {}).connect();
  onTestFinished(() => client.end());
  return client;
}

test("hosts follow, report and write through a pooler, and leave nothing in its sessions", async () => {
  // With one server connection for the role, the test's own client gets the very session that the host has used.
  await pooler.start(postgres, 1);
  const admin = await startHost("admin", addressOf([pooler.port]), "[directory]\njournal_revisions = 2\n");
  await makeCrew(admin);
  const desk = await startHost("desk", addressOf([pooler.port], "reader"), "[directory]\nsnapshots_at_once = 1\n");
  await syslog.record("behind a pooler");
  await expect.poll(() => admits(desk, "alice")).toBe(true);
  await expect.poll(async () => (await admin.call("showreports", {})).map(({ host }) => host)).toContain("desk");
  await admin.call("delmember", { group: "crew", who: ["alice"] });
  // The regular poll comes after 15 seconds at the soonest.
  await expect.poll(() => admits(desk, "alice"), { timeout: 10_000 }).toBe(false);
  await expect(desk.call("creategrp", { group: "mine" })).rejects.toThrow("may only read");

  const { rows } = await (await connected(pooler.port)).query(`select name from pg_prepared_statements
    union all select pg_listening_channels()
    union all select 'lock' from pg_locks where locktype = 'advisory'
    union all select name from pg_settings
      where source = 'session' and name not in ('application_name', 'client_encoding')`);
  expect(rows).toEqual([]);

  // A host that the journal has left behind needs a snapshot, and waits while another has the only turn.
  const other = await connected(postgres.port);
  await other.query(`begin; select pg_advisory_xact_lock(${0x6f706401}, 1)`);
  process.kill(await pidOfDirectory(), "SIGSTOP");
  for (const group of ["one", "two", "three", "four"]) await admin.call("creategrp", { group });
  await expect.poll(() => postgres.sql("select min(revision) from journal")).toBe("9");
  process.kill(await pidOfDirectory(), "SIGCONT");
  await expect.poll(async () => (await desk.database())?.error).toMatch(/waits for its turn to take a snapshot/);
  expect((await desk.status()).directory).toMatchObject({ revision: 6, database: { lag: 4 } });
  await other.query("rollback");
  await converged(admin, desk);
  expect(await desk.call("history", {})).toHaveLength(10);

  await expect(desk.call("export", { format: "group", at: 7 })).rejects.toThrow(
    /no longer reaches back to revision 7.*the oldest that you can give is 8$/,
  );
  expect(await desk.call("export", { format: "group.all", at: 8 })).toMatchObject({
    text: expect.stringMatching(/^(?!.*three).*two/s),
  });

  async function pidOfDirectory(): Promise<number> {
    const { directory } = await desk.status();
    if (directory && "pid" in directory) return directory.pid;
    throw new Error("the host has no directory process");
  }
});

test("a transaction through a pooler has opd's settings, and its temporary tables end with it", async () => {
  await pooler.start(postgres, 1);
  const address = readDatabaseAddress(addressOf([pooler.port]));
  if (typeof address === "string") throw new Error(address);
  const connection = new Connection(address);
  onTestFinished(() => connection.drop());
  await connection.transaction("begin", (db) => sql`create temporary table scratch ()`.execute(db));
  const about = sql`select to_regclass('scratch') as scratch, current_setting('jit') as jit,
    current_setting('lock_timeout') as lock, current_setting('transaction_isolation') as isolation`;
  const begin = "begin isolation level repeatable read; set local lock_timeout = '1s'";
  expect((await connection.transaction(begin, (db) => about.execute(db))).rows).toEqual([
    { scratch: null, jit: "off", lock: "1s", isolation: "repeatable read" },
  ]);
});

test("rule 12: a standby that takes the primary's place behind a pooler is no contact unless it keeps up", async () => {
  await pooler.start(postgres);
  const [admin, desk] = await Promise.all([
    startHost("admin"),
    startHost("desk", addressOf([pooler.port], "reader"), "[directory]\nmax_stale_seconds = 3\n"),
  ]);
  await makeCrew(admin);
  const standby = new Postgres(5433);
  standby.createStandbyOf(postgres);
  onTestFinished(() => standby.kill());
  await expect.poll(() => admits(desk, "alice")).toBe(true);
  standby.sql("select pg_wal_replay_pause()");
  await pooler.pointAt(standby);
  await admin.call("delmember", { group: "crew", who: ["alice"] });
  await expect.poll(() => admits(desk, "alice")).toBe(false);
  await expect.poll(() => desk.status()).toMatchObject({ directory: { revision: 5, database: { isStale: true } } });
});
