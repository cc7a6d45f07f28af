import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { dirname } from "node:path";
import { sql } from "kysely";
import { expect, onTestFinished, test } from "vitest";
import { copyStore } from "../../daemon/directory/store/copy.ts";
import { MIGRATIONS } from "../../daemon/directory/store/migrations.ts";
import { PostgresEngine } from "../../daemon/directory/store/postgres/engine.ts";
import { openSqlite } from "../../daemon/directory/store/store.ts";
import { type DatabaseAddress, readDatabaseAddress } from "../../daemon/system/database-address.ts";
import { addressOf, withDatabase } from "../host/postgres.ts";
import { until } from "../host/until.ts";
import { admits, converged, groupsOn, makeCrew, useSite } from "../host/use-site.ts";

const { postgres, startHost } = useSite();

test("opd migrate-store moves a directory there and back, with its history", async () => {
  const a = await startHost("a", null);
  const move = (to: string) => a.run("root", ["opd", "migrate-store", "--to", to]);
  await makeCrew(a);
  const past = await a.call("export", { format: "group.all" });
  await a.call("renamegrp", { group: "banned", to: "barred" });
  const history = await a.call("history", {});
  await a.stop();

  a.configure(withDatabase("", addressOf([5432])));
  expect(await move("postgresql")).toMatchObject({ stderr: "", stdout: expect.stringContaining("up to revision 6") });
  expect((await move("postgresql")).stderr).toContain("holds a directory already");
  const [b] = await Promise.all([startHost("b"), a.start()]);
  expect((await move("sqlite")).stderr).toContain("stop the daemon first");
  expect(await b.call("history", {})).toEqual(history);
  expect(await b.call("export", { format: "group.all", at: past.revision })).toEqual(past);
  expect(await b.call("creategrp", { group: "there" })).toMatchObject({ gid: 30002, revision: 7 });
  await converged(b, a);
  await a.stop();

  expect(await move("sqlite")).toMatchObject({ status: 0, stderr: "" });
  a.configure("");
  await a.start();
  await converged(b, a);
  expect(await a.call("creategrp", { group: "back" })).toMatchObject({ gid: 30003, revision: 8 });
  expect(await a.call("export", { format: "group.all", at: past.revision })).toEqual(past);
  expect(await admits(a, "alice")).toBe(true);
});

test("requests, limits and eligibility outlive a move, a backup and a restore on either store", async () => {
  const a = await startHost("a", null);
  const opd = async (...words) =>
    expect(await a.run("root", ["opd", ...words])).toMatchObject({ status: 0, stderr: "" });
  const grpadmin = (user, ...words) => a.run(user, ["grpadmin", ...words]);
  const view = async () => [
    await a.call("requests", {}),
    await a.call("showgrps", {}),
    await a.call("showeligible", { groups: ["crew"] }),
    await a.call("showmembers", { groups: ["crew"] }),
  ];
  await a.call("creategrp", { group: "crew" });
  await a.call("setgrp", { group: "crew", longest: 3600 });
  await a.call("addeligible", { group: "crew", who: ["alice"] });
  for (const user of ["alice", "bob"]) await grpadmin(user, "request", "crew", "-reason", "a secret");
  const kept = await view();
  expect(kept[0]).toMatchObject([{ user: "bob", reason: "a secret" }]);

  async function changeAndRestore(backup: string): Promise<void> {
    expect(await view()).toEqual(kept);
    await opd("backup", backup);
    expect(await admits(a, "alice")).toBe(true);
    await a.call("deleligible", { group: "crew", who: ["alice"] });
    expect(await admits(a, "alice"), "her membership still rests on the eligibility").toBe(false);
    await a.call("approve", { group: "crew", who: "bob" });
    await a.call("setgrp", { group: "crew", longest: null });
    await opd("restore", backup);
    await expect.poll(view).toEqual(kept);
    await a.stop();
  }

  await a.stop();
  a.configure(withDatabase("", addressOf([5432])));
  await opd("migrate-store", "--to", "postgresql");
  await a.start();
  await changeAndRestore("/tmp/of-postgresql.db");
  await opd("migrate-store", "--to", "sqlite");
  a.configure("");
  await a.start();
  const { stdout } = await grpadmin("mallory", "history", "crew");
  expect(stdout).toContain("added alice");
  expect(stdout).not.toContain("secret");
  await changeAndRestore("/tmp/of-sqlite.db");
});

test("opd restore takes every host back to a backup, and hands out no gid twice", async () => {
  const [a, b] = await Promise.all([startHost("a"), startHost("b", addressOf([5432], "reader"))]);
  await makeCrew(a);
  expect(await a.run("root", ["opd", "backup", "/tmp/site.db"])).toMatchObject({ status: 0, stderr: "" });
  await a.call("creategrp", { group: "undone" });
  await a.call("delmember", { group: "crew", who: ["alice"] });
  await converged(a, b);
  expect(await a.run("root", ["opd", "restore", "/tmp/site.db"])).toMatchObject({ status: 0, stderr: "" });
  await expect.poll(() => groupsOn(b)).toEqual(["banned", "crew"]);
  expect(await admits(b, "alice")).toBe(true);
  expect(await a.call("creategrp", { group: "after" })).toMatchObject({ gid: 30003 });

  // One that fails at its last step leaves the directory able to change.
  postgres.sql("alter table history add check (operation <> 'restore') not valid");
  expect((await a.run("root", ["opd", "restore", "/tmp/site.db"])).status).toBe(1);
  await a.call("creategrp", { group: "later" });
  await converged(a, b);
});

test("on a disk with room for the log but not for the file too, neither a backup nor a move is called done", async () => {
  const a = await startHost("a");
  await makeCrew(a);
  await a.stop();
  postgres.sql("set session_replication_role = replica; update history set summary = repeat('x', 600000)");
  // The copy comes to 3 MB.
  execFileSync("mount", ["-t", "tmpfs", "-o", "size=5m,mode=700,uid=900,gid=900", "small", dirname(a.store)]);
  onTestFinished(() => void execFileSync("umount", [dirname(a.store)]));
  for (const command of ["backup /tmp/short.db", "migrate-store --to sqlite"])
    expect(await a.run("root", ["opd", ...command.split(" ")])).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("is full"),
    });
  expect([existsSync("/tmp/short.db"), existsSync(a.store)]).toEqual([false, false]);
});

test("a writer that has waited for a restore has the lock", async () => {
  const address = readDatabaseAddress(addressOf([5432])) as DatabaseAddress;
  const [restorer, writer] = [new PostgresEngine(address), new PostgresEngine(address)];
  const backup = await openSqlite("/tmp/empty.db");
  onTestFinished(async () => void (await Promise.all([restorer, writer, backup].map((engine) => engine.close()))));
  await restorer.prepare();
  let waiting: Promise<void> | undefined;
  await restorer.write(async (db) => {
    waiting = writer.write(async () => {
      expect(() => postgres.sql("select from state for update nowait")).toThrow("could not obtain lock");
    });
    const waiters = sql`select from pg_locks where not granted`;
    await until("the writer to wait", async () => (await waiters.execute(db)).rows.length > 0);
    await backup.read((from) => copyStore(from, restorer, db));
  });
  await waiting;
});

test("a database in an older format is migrated by a writer, and a reader waits for that", async () => {
  const spelling = { clustered: "", serial: "bigserial primary key" };
  postgres.sql(`set role opd_writer; ${MIGRATIONS[0]?.(spelling).join(";")};
    create table format (version bigint not null); insert into format values (1);
    grant select on all tables in schema public to opd_reader;
    insert into principals values (-900, 'group', 'crew'), (900, 'user', 'alice');
    insert into groups values (-900, 9000, 'global', 0, 0, null); insert into members values (-900, 900, 'global', null, 1);
    insert into cps values (900, -900, 'global', 0, null, 1);
    insert into history values (1, 1, 'root', 'import', 'imported', 'old'); update state set revision = 1`);
  const reader = await startHost("reader", addressOf([5432], "reader"));
  await expect(groupsOn(reader)).rejects.toThrow("is not set up for this version");
  const writer = await startHost("writer");
  expect(await writer.call("user.create", { name: "ann", fullName: "Ann", group: "crew" })).toMatchObject({
    revision: 2,
  });
  await expect.poll(() => reader.call("user.list", { all: true })).toMatchObject([{ name: "ann", gid: 9000 }]);
  expect(await admits(reader, "alice")).toBe(true);
  expect(postgres.sql("table format")).toBe(String(MIGRATIONS.length));
});
