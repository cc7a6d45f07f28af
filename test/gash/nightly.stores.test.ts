import { expect, onTestFinished, test } from "vitest";
import { asRoot } from "../host/directory.ts";
import { DOMAIN } from "../host/gash.ts";
import { addressOf, type Role, withDatabase } from "../host/postgres.ts";
import { run } from "../host/run.ts";
import { SiteHost } from "../host/site.ts";
import { until } from "../host/until.ts";
import {
  addUser,
  drained,
  history,
  mailed,
  ON_POSTGRES,
  release,
  SETTINGS,
  smtp,
  tamper,
  useSmallSite,
} from "./upkeep.ts";

useSmallSite();

const names = (list: readonly { name: string }[]) => list.map(({ name }) => name);

test("mails a report on a quiet night, and adds no history", async () => {
  expect((await asRoot("site.nightly", {})).notes.join()).toContain("mailed to nobody");
  await asRoot("route.create", { name: "site.nightly", targets: ["root"] });
  const before = await history();
  await asRoot("site.nightly", { dryRun: true });
  const report = "nothing was due\n0 errors, 0 warnings";
  expect(await run("root", ["gash", "nightly", "--if-writer"])).toMatchObject({ status: 0, stdout: `${report}\n` });
  await drained();
  expect(mailed("site.nightly")).toMatchObject([{ to: [`root@${DOMAIN}`], body: report }]);
  expect(await history()).toEqual(before);
});

test("removes what is due once, users before their groups", async () => {
  await asRoot("group.create", { name: "old" });
  await asRoot("netgroup.create", { name: "old-u" });
  await addUser("gone", "old");
  await addUser("later", "omgall", "olga");
  await asRoot("netgroup.inactivate", { name: "old-u", days: 0 });
  await asRoot("user.inactivate", { name: "gone", days: 0 });
  await asRoot("group.inactivate", { name: "old", days: 0 });
  await asRoot("user.inactivate", { name: "later", as: "olga" });
  tamper("update inactive set due = 1 where principal_id < 0");
  expect((await asRoot("site.nightly", { dryRun: true })).report).toContain("would remove user gone");
  const runs = await Promise.all([1, 2, 3].map(() => asRoot("site.nightly", {})));
  expect(runs.flatMap(({ removed, failed }) => names([...removed, ...failed]))).toEqual(["gone", "old", "old-u"]);
  expect(names(await asRoot("user.list", {}))).toEqual(["later", "olga"]);
  expect(names(await asRoot("alias.list", {}))).toEqual(["later", "olga"]);
  expect(names(await asRoot("group.list", {}))).toEqual(["omgall"]);
  await drained();
  expect(mailed("user.remove")).toHaveLength(1);
  expect(await asRoot("site.check", {})).toEqual([]);
});

test("reminds once a week", async () => {
  expect((await asRoot("site.nightly", {})).reminded).toEqual([]);
  tamper("update inactive set remind_at = remind_at - 22 * 86400");
  expect(names((await asRoot("site.nightly", {})).reminded)).toEqual(["later"]);
  expect((await asRoot("site.nightly", {})).reminded).toEqual([]);
  await drained();
  expect(mailed("user.remind").map(({ to }) => to)).toEqual([[`olga@${DOMAIN}`]]);
});

test("keeps and reports a removal that fails, and makes the others", async () => {
  for (const name of ["ban", "spare"]) {
    await asRoot("group.create", { name });
    await asRoot("group.inactivate", { name, days: 0 });
  }
  tamper("update groups set marked = 1, mandatory = 1 where id = (select id from principals where name = 'ban')");
  const { status, stdout } = await run("root", ["gash", "nightly"]);
  expect([status, stdout]).toEqual([
    1,
    expect.stringMatching(/^removed group spare\ncould not remove group ban: .*mandatory/),
  ]);
  expect((await run("root", ["gash", "pending"])).stdout).toMatch(/^group +ban .*mandatory.*\nuser +later /m);
});

test("shows administrators their own removals, and others nothing", async () => {
  expect(await asRoot("site.pending", { as: "olga" })).toMatchObject({ removals: [{ name: "later" }], outbox: null });
  const [pending, ...refused] = await Promise.all(
    [["pending", "--json"], ["nightly"], ["check"], ["retry"], ["discard", "1"]].map((words) =>
      run("alice", ["gash", ...words]),
    ),
  );
  expect(JSON.parse(pending?.stdout ?? "")).toEqual({ removals: [], outbox: null });
  for (const one of refused)
    expect(one).toMatchObject({ status: 1, stderr: expect.stringContaining("only a full administrator") });
});

if (ON_POSTGRES) {
  async function startHost(role: Role): Promise<SiteHost> {
    const host = new SiteHost(role, withDatabase(SETTINGS, addressOf([5432], role)));
    onTestFinished(() => host.stop());
    await host.start();
    return host;
  }

  test("two hosts remove once and mail once, and one that may only read stands by", async () => {
    const [writer, reader] = await Promise.all([startHost("writer"), startHost("reader")]);
    await asRoot("user.inactivate", { name: "later", days: 0 });
    await drained();
    smtp.held = [];
    const runs = await Promise.all([asRoot("site.nightly", {}), writer.call("site.nightly", {})]);
    expect(runs.flatMap(({ removed }) => names(removed))).toEqual(["later"]);
    await until("both couriers to call", () => smtp.held?.length === 2);
    release();
    await drained();
    expect([mailed("user.remove").length, mailed("site.nightly").length]).toEqual([1, 2]);
    expect((await reader.call("site.pending", {})).outbox).toBeNull();
    expect(await reader.run("root", ["gash", "nightly", "--if-writer"])).toMatchObject({ status: 0, stdout: "" });
  });
}
