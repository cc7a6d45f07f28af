import { expect, onTestFinished, test } from "vitest";
import { addressOf, Postgres } from "../host/postgres.ts";
import { startProxy } from "../host/proxy.ts";
import { run } from "../host/run.ts";
import type { SiteHost } from "../host/site.ts";
import { until } from "../host/until.ts";
import { admits, converged, groupsOn, makeCrew, useSite } from "../host/use-site.ts";

const { postgres, startHost } = useSite();

const recovered = (host: SiteHost) => expect.poll(() => host.database()).toMatchObject({ error: null, mayWrite: true });

test("no acknowledged change is lost when the database is killed under load", async () => {
  const [a, b] = await Promise.all([startHost("a"), startHost("b")]);
  const acknowledged: string[] = [];
  async function load(host: SiteHost, writer: number): Promise<never> {
    for (let count = 0; ; count++) {
      const group = `w${writer}n${count}`;
      await host.call("creategrp", { group });
      acknowledged.push(group);
    }
  }
  const failures = Promise.all([a, b, a, b].map((host, writer) => load(host, writer).catch(String)));
  await until("some load", () => acknowledged.length > 20);
  await postgres.kill();
  for (const failure of await failures) expect(failure).toMatch(/the database localhost:5432\/opd cannot be reached/);
  postgres.start();
  await recovered(a);
  await a.call("creategrp", { group: "after" });
  await converged(a, b);
  expect(await groupsOn(b)).toEqual(expect.arrayContaining(acknowledged));
  const revisions = (await b.call("history", {})).map(({ revision }) => revision);
  expect(revisions).toEqual((await groupsOn(b)).map((_, index) => index + 1));
});

test("with the line cut, a write fails, reads and expiry go on, others can write, and it recovers", async () => {
  const line = await startProxy(6432, 5432);
  // Then the server does not say that a waiting statement is active.
  postgres.sql("alter database opd set track_activities = off");
  const [a, b] = await Promise.all([startHost("a", addressOf([6432])), startHost("b")]);
  await makeCrew(a);
  // What ends a line that is cut in the middle of a statement: both ends probe it within a minute.
  const timers = ["ss", "-Htno", "state", "established", "( sport = :5432 or dport = :6432 )"];
  await expect.poll(async () => (await run("root", timers)).stdout).toMatch(/^(?!.*keepalive,\d+min).*keepalive/s);
  const soon = new Date(Date.now() + 3000).toISOString().replace(/\.\d+/, "");
  await a.call("addmember", { group: "crew", who: ["olive"], until: soon });
  // In the middle of a change, when it holds the site's lock.
  line.cutAt('insert into "history"');
  await expect(a.call("creategrp", { group: "half" })).rejects.toThrow(
    /the database localhost:6432\/opd cannot be reached: .*; nothing was changed$/,
  );
  const elsewhere = b.call("creategrp", { group: "meanwhile" });
  await expect(a.call("creategrp", { group: "never" })).rejects.toThrow(/cannot be reached: .*; nothing was changed$/);
  await until(soon, () => Date.now() >= Date.parse(soon));
  expect([await admits(a, "alice"), await admits(a, "olive")]).toEqual([true, false]);
  expect((await a.run("alice", ["chgrpsh", "+crew", "id", "-G"])).stdout).toMatch(/\b30000\b/);
  expect(await groupsOn(a)).toEqual(["banned", "crew"]);
  await expect.poll(async () => (await a.database())?.error).toMatch(/cannot be reached/);
  expect((await a.run("root", ["opd", "status"])).stdout).toMatch(
    /last contact .* ago\n +the database .* cannot be reached/,
  );
  await elsewhere;
  line.mend();
  await recovered(a);
  await a.call("creategrp", { group: "after" });
  expect(await groupsOn(a)).toEqual(["after", "banned", "crew", "meanwhile"]);
});

test("hosts start while the database is down, and a stale cache stops granting but goes on banning", async () => {
  const [a, strict] = await Promise.all([
    startHost("a"),
    startHost("strict", undefined, "[directory]\nmax_stale_seconds = 3\n"),
  ]);
  await makeCrew(a);
  await expect.poll(() => admits(strict, "alice")).toBe(true);
  await postgres.kill();
  const [fresh] = await Promise.all([startHost("fresh"), a.start()]);
  expect([await admits(a, "alice"), await admits(a, "alice", "open")]).toEqual([true, true]);
  expect(await admits(a, "bob", "open")).toBe(false);
  expect([await admits(fresh, "bob", "free"), await admits(fresh, "bob", "open")]).toEqual([true, false]);
  await expect(groupsOn(fresh)).rejects.toThrow(/cannot be reached/);

  await expect.poll(() => admits(strict, "alice")).toBe(false);
  expect([await admits(strict, "bob", "free"), await admits(strict, "bob", "open")]).toEqual([true, false]);
  expect(await strict.run("alice", ["chgrpsh", "+crew", "true"])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("cut off from the site"),
  });
  await expect.poll(async () => (await strict.run("root", ["opd", "status"])).stdout).toContain("grants nothing");

  postgres.start();
  for (const host of [strict, fresh]) await expect.poll(() => admits(host, "alice")).toBe(true);
});

test("hosts move to a standby, and write again when it is promoted", async () => {
  const standby = new Postgres(5433);
  standby.createStandbyOf(postgres);
  onTestFinished(() => standby.kill());
  const [a, b] = await Promise.all([
    startHost("a", addressOf([5433, 5432])),
    startHost("b", addressOf([5432, 5433], "reader")),
  ]);
  await makeCrew(a);
  await until(
    "the standby to catch up",
    () => standby.sql("select pg_last_wal_replay_lsn()") === postgres.sql("select pg_current_wal_flush_lsn()"),
  );
  await postgres.kill();
  await a.start();
  await expect(a.call("creategrp", { group: "early" })).rejects.toThrow(/only a standby.*nothing was changed/);
  expect(await admits(a, "alice")).toBe(true);
  standby.sql("select pg_promote()");
  await a.call("delmember", { group: "crew", who: ["alice"] });
  await recovered(a);
  await converged(a, b);
  expect(await admits(b, "alice")).toBe(false);
});

test("a host keeps its line to a standby, takes a paused one for no contact, and leaves it for its own change", async () => {
  const standby = new Postgres(5433);
  standby.createStandbyOf(postgres);
  onTestFinished(() => standby.kill());
  const [a, far] = await Promise.all([
    startHost("a"),
    startHost("far", addressOf([6432, 5433]), "[directory]\nmax_stale_seconds = 3\n"),
  ]);
  await makeCrew(a);
  await expect.poll(() => admits(far, "alice")).toBe(true);
  const lines = () => standby.sql("select pid from pg_stat_activity where application_name = 'opd'");
  const before = lines();
  standby.sql("select pg_wal_replay_pause()");
  await until("a pause", () => standby.sql("select pg_get_wal_replay_pause_state()") === "paused");
  await a.call("delmember", { group: "crew", who: ["alice"] });
  await expect.poll(() => admits(far, "alice")).toBe(false);
  expect([before, lines()]).toEqual([expect.stringMatching(/^\d+$/), before]);

  await startProxy(6432, 5432);
  await far.call("creategrp", { group: "mine" });
  expect(await groupsOn(far)).toContain("mine");
});
