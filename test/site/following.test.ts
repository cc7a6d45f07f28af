import { closeSync, openSync, statSync, writeFileSync, writeSync } from "node:fs";
import { expect, test } from "vitest";
import { addressOf, pgTool } from "../host/postgres.ts";
import { admits, converged, groupsOn, makeCrew, useSite } from "../host/use-site.ts";

const { postgres, syslog, startHost } = useSite();

test("hosts start at once on an empty database, and a change is in force at home at once and then everywhere", async () => {
  const [c, a, b] = await Promise.all([startHost("c", addressOf([5432], "reader")), startHost("a"), startHost("b")]);
  await makeCrew(a);
  for (let round = 0; round < 10; round++) {
    await b.call("creategrp", { group: `g${round}` });
    expect(await groupsOn(b)).toContain(`g${round}`);
  }
  await converged(b, a, c);
  expect([await admits(c, "alice"), await admits(c, "bob")]).toEqual([true, false]);
  await b.call("delmember", { group: "crew", who: ["alice"] });
  expect(await admits(b, "alice")).toBe(false);
  await expect.poll(() => admits(c, "alice")).toBe(false);
  expect(syslog.records(/already exists|duplicate|deadlock/)).toEqual([]);
  expect((await a.run("root", ["opd", "status"])).stdout).toMatch(
    /revision 16\ndatabase: {2}localhost:5432\/opd; lag 0 revisions, last contact \d+ seconds? ago\n/,
  );
});

test("a change that nobody announces arrives by the poll", async () => {
  const a = await startHost("a", undefined, "[directory]\nmax_stale_seconds = 3\n");
  await makeCrew(a);
  const last = postgres.sql(`begin; update state set revision = revision + 1;
    create temporary table next as select * from history order by revision desc limit 1;
    update next set revision = revision + 1, token = 'unannounced'; insert into history table next;
    update principals set name = 'quiet' where name = 'crew'; commit; select revision from state`);
  await expect.poll(() => groupsOn(a)).toContain("quiet");
  expect((await a.status()).directory).toMatchObject({ revision: Number(last) });

  // Nor is one missed whose rows have gone from the journal.
  postgres.sql(`begin; set session_replication_role = replica; update state set revision = revision + 1;
    insert into history select revision, 1, 'root', 'renamegrp', '', 'pruned' from state;
    update principals set name = 'pruned' where name = 'quiet';
    set session_replication_role = origin; update state set revision = revision + 1;
    insert into history select revision, 1, 'root', 'setgrp', '', 'whole' from state; notify opd; commit`);
  await expect.poll(() => groupsOn(a)).toContain("pruned");
});

test("writers on two hosts cannot break an invariant", async () => {
  const [a, b] = await Promise.all([startHost("a"), startHost("b")]);
  const on = (index: number) => (index % 2 ? a : b);
  const names = Array.from({ length: 20 }, (_, index) => `g${index}`);
  const made = await Promise.all(names.map((group, index) => on(index).call("creategrp", { group })));
  expect(new Set(made.map(({ gid }) => gid)).size).toBe(20);

  const winners = async (calls: Promise<unknown>[], refusal: RegExp) => {
    const lost = (await Promise.allSettled(calls)).filter((each) => each.status === "rejected");
    for (const { reason } of lost) expect(reason.message).toMatch(refusal);
    return calls.length - lost.length;
  };
  const sameGid = [a, b].map((host) => host.call("creategrp", { group: `of${host.name}`, gid: 40000 }));
  expect(await winners(sameGid, /40000/)).toBe(1);

  await Promise.all(names.map((group, index) => on(index).call("addmember", { group, who: ["alice"] })));
  await Promise.allSettled(names.map((group, index) => on(index).call("addlogin", { group, who: ["alice"] })));
  const nest = names.map((group, index) => on(index).call("addmember", { group, who: [`%g${index ^ 1}`] }));
  await Promise.allSettled(nest);
  await a.call("creategrp", { group: "last" });
  await converged(a, b);
  const [alice] = await b.call("listugrps", { users: ["alice"] });
  expect(alice?.groups.filter(({ login }) => login)).toHaveLength(13);
  expect(await winners(nest, /cycle|itself|already in/)).toBe(10);
});

test("a damaged cache is loaded afresh, at a start and while running", async () => {
  const a = await startHost("a");
  await makeCrew(a);
  await a.stop();
  writeFileSync(a.store, "not a database ".repeat(1000));
  await a.start();
  await expect.poll(() => admits(a, "alice")).toBe(true);
  await syslog.record("the cache is damaged");

  await a.start();
  syslog.clear();
  const file = openSync(a.store, "r+");
  writeSync(file, Buffer.alloc(statSync(a.store).size - 4096, 0xa5), { position: 4096 });
  closeSync(file);
  expect(await admits(a, "bob", "open")).toBe(false);
  await syslog.record("the cache is damaged");
  await expect.poll(() => admits(a, "alice")).toBe(true);
});

test("caches go back with a database that is restored, even where the revision numbers agree", async () => {
  const [a, b] = await Promise.all([startHost("a"), startHost("b")]);
  await makeCrew(a);
  const dump = pgTool("pg_dump", ["--create", "opd"]);
  await a.call("creategrp", { group: "undone" });
  await converged(a, b);
  await b.stop();
  postgres.sql(`drop database opd with (force);\n${dump}`, "postgres");
  await expect.poll(() => groupsOn(a)).not.toContain("undone");
  await a.call("creategrp", { group: "instead" });
  await b.start();
  await converged(a, b);
  expect(await groupsOn(b)).toEqual(["banned", "crew", "instead"]);
});

test("hosts keep their caches while an emptied database waits for its restore", async () => {
  const a = await startHost("a");
  await makeCrew(a);
  const dump = pgTool("pg_dump", ["opd"]);
  postgres.reset();
  await syslog.record("is empty");
  expect([await admits(a, "alice", "open"), await admits(a, "bob", "open")]).toEqual([true, false]);
  const cut = dump.indexOf("COPY public.translations");
  const script = (part: string) => postgres.sql(part.replace(/^\\(un)?restrict .*/gm, ""));
  script(dump.slice(0, cut));
  await syslog.record("only partly restored");
  script(dump.slice(cut));
  await expect.poll(async () => (await a.database())?.error).toBeNull();
  await a.call("creategrp", { group: "after" });
  expect(await groupsOn(a)).toEqual(["after", "banned", "crew"]);

  // A restore over the tables drops the triggers first, and a change would then miss the journal.
  postgres.sql("drop function journal_owners cascade");
  await expect(a.call("addowner", { group: "crew", who: ["alice"] })).rejects.toThrow("only partly restored");
  expect(postgres.sql("select max(revision) from history")).toBe("6");
});
