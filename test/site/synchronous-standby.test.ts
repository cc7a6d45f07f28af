import { expect, onTestFinished, test } from "vitest";
import { addressOf, Postgres } from "../host/postgres.ts";
import { admits, converged, makeCrew, useSite } from "../host/use-site.ts";

const { postgres, syslog, startHost } = useSite();

test("with the synchronous standby down, a change ends, is made once, and is told, logged and shown as unsure", async () => {
  const a = await startHost("a");
  await makeCrew(a);
  const standby = new Postgres(5433);
  standby.createStandbyOf(postgres);
  postgres.sql("alter system set synchronous_standby_names = '*'; select pg_reload_conf()");
  await expect.poll(() => postgres.sql("select sync_state from pg_stat_replication")).toBe("sync");
  await a.call("addmember", { group: "crew", who: ["olive"] });
  await standby.kill();

  const removal = a.call("delmember", { group: "crew", who: ["alice"] }).catch(String);
  const waiting = () => postgres.sql("select count(*) from pg_stat_activity where wait_event = 'SyncRep'");
  await expect.poll(waiting).toBe("1");
  const queued = a.call("creategrp", { group: "queued" }).catch(String);
  // A reader starts and reports meanwhile, and a writer as soon as the lock is free.
  const [desk, b] = await Promise.all([startHost("desk", addressOf([5432], "reader")), startHost("b")]);
  expect(await removal).toContain("the change may have been made");
  expect(await admits(a, "alice")).toBe(false);
  expect(await queued).toMatch(/no synchronous standby .*; nothing was changed$/);
  await syslog.record("outcome unknown: delmember by root may have been made as revision 7");
  expect((await a.run("root", ["opd", "status"])).stdout).toContain("has confirmed a change that may have been made");
  await expect.poll(async () => (await b.database())?.error).toContain("is not connected");
  await converged(a, b, desk);
  await expect.poll(() => postgres.sql("select host from policy_reports order by 1")).toBe("a\nb\ndesk");

  standby.start();
  onTestFinished(() => standby.kill());
  await expect.poll(async () => (await a.database())?.error).toBeNull();
  await expect.poll(() => standby.sql("select operation from history where revision > 6")).toBe("delmember");
  expect(await a.call("creategrp", { group: "after" })).toMatchObject({ revision: 8 });
});
