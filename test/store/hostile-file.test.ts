import { execFileSync } from "node:child_process";
import { chownSync, copyFileSync, renameSync, rmSync, statSync, truncateSync } from "node:fs";
import Database from "better-sqlite3";
import { afterAll, beforeEach, expect, onTestFinished, test } from "vitest";
import { within } from "../../daemon/system/within.ts";
import { directoryPid, STORE } from "../host/directory.ts";
import { writePolicy } from "../host/files.ts";
import { newGroup } from "../host/groups.ts";
import { refused, succeeds } from "../host/outcomes.ts";
import { useHost } from "../host/use-host.ts";

useHost();

const SOUND = "/tmp/sound.db";
const ENDLESS = "with recursive n (i) as (select 1 union all select i + 1 from n)";
let directory: number | undefined;

beforeEach(async () => {
  writePolicy("job /usr/bin/true; groups=crew\nfree /usr/bin/true; users=bob\n");
  if (directory) return;
  await newGroup({ name: "crew", members: ["alice"] });
  await succeeds("root", ["opd", "backup", SOUND]);
  // So that only the root process looks at the files.
  directory = await directoryPid();
  process.kill(directory, "SIGSTOP");
});
afterAll(() => void (directory && process.kill(directory, "SIGKILL")));

function plant(sql: string): void {
  const draft = `${STORE}.planted`;
  copyFileSync(SOUND, draft);
  new Database(draft).exec(`pragma journal_mode = delete; pragma foreign_keys = off; ${sql}`).close();
  chownSync(draft, 900, 900);
  for (const suffix of ["-wal", "-shm"]) rmSync(STORE + suffix, { force: true });
  renameSync(draft, STORE);
}

async function expectUnreadable(why: RegExp): Promise<void> {
  expect(await refused("alice", ["chgrpsh", "+crew", "true"])).toMatch(why);
  await succeeds("bob", ["op", "free"]);
}

const inPlaceOfCps = (sql: string) => `alter table cps rename to old; ${sql}`;
const COLUMNS = "member_id, group_id, scope, since, until";

test("a planted file with plain tables is believed, whatever else it holds", async () => {
  plant(`create view extra as ${ENDLESS} select * from n;
    create trigger extra after delete on cps begin select * from extra; end`);
  await succeeds("alice", ["op", "job"]);
});

test.each([
  ["a view", inPlaceOfCps("create view cps as select * from old"), /view "cps" prohibited/],
  [
    "a view with no end",
    inPlaceOfCps(`create view cps as ${ENDLESS} select old.* from n, old where i < 0`),
    /cannot be read/,
  ],
  [
    "a virtual table",
    inPlaceOfCps(`create virtual table cps using fts5 (${COLUMNS}, login); insert into cps select * from old`),
    /no such module/,
  ],
  [
    "a generated column",
    inPlaceOfCps(`create table cps (${COLUMNS}, login as (1)); insert into cps select ${COLUMNS} from old`),
    /generated column/,
  ],
  ["a huge value", "update groups set scope = printf('%.*c', 1000000, 'x')", /too big/],
  ["a huge definition", `create table wide (a default '${"x".repeat(100_000)}')`, /too big/],
  [
    "rows that multiply in a join",
    `alter table groups rename to g; alter table principals rename to p;
     create table groups as ${ENDLESS.replace("from n", "from n limit 100")} select g.* from n, g;
     create table principals as ${ENDLESS.replace("from n", "from n limit 100")} select p.* from n, p;
     update groups set scope = printf('%.*c', 15000, 'x')`,
    /a read took over/,
  ],
])("rule 11: a store with %s is unreadable, and other calls go on", async (_, sql, why) => {
  plant(sql);
  await expectUnreadable(why);
});

test("rule 11: a query that gives no row and does not end is stopped", async () => {
  // With no indexes, and statistics that call both tables tiny, SQLite tries every pair of rows.
  plant(`alter table principals rename to p; create table principals as select * from p;
    alter table groups rename to g; create table groups as select * from g;
    ${ENDLESS.replace("from n", "from n limit 100000")} insert into principals select -i - 5000, 'group', 'crew' from n;
    ${ENDLESS.replace("from n", "from n limit 100000")} insert into groups (id, gid) select i, i from n;
    analyze;
    update sqlite_stat1 set stat = '1' where tbl in ('groups', 'principals')`);
  const stopped = expectUnreadable(/a read took over/).then(() => true);
  expect(await within(50, stopped, false)).toBe(true);
});

test("rule 11: a FIFO in place of the store's journal holds nobody up", async () => {
  plant("");
  execFileSync("mkfifo", [`${STORE}-journal`]);
  onTestFinished(() => rmSync(`${STORE}-journal`, { force: true }));
  await expectUnreadable(/cannot be read/);
});

test.each([
  ["to nothing", () => 0],
  ["inside its header", () => 50],
  ["after its first page", () => 4096],
  ["inside its last page", () => statSync(STORE).size - 100],
])("rule 14: a store that is cut off %s while it is open is unreadable", async (_, size) => {
  plant("");
  await succeeds("alice", ["op", "job"]);
  truncateSync(STORE, size());
  await expectUnreadable(/cannot be read/);
});

test("rule 14: a store with no format is unreadable", async () => {
  plant("pragma user_version = 0");
  await expectUnreadable(/empty or cut off/);
});
