import { chownSync, mkdirSync, readdirSync, readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { LOADERS } from "../../daemon/directory/gash/load/records.ts";
import { recordsShowing } from "../../daemon/directory/gash/load/showing.ts";
import type { Db } from "../../daemon/directory/store/engine.ts";
import { changesIn } from "../../daemon/directory/store/recent.ts";
import { SqliteEngine } from "../../daemon/directory/store/sqlite.ts";
import { type AllRecords, COMMAND_SETS } from "../../policy/gash/model.ts";
import { asRoot, STORE } from "../host/directory.ts";
import { type Call, smallSite, wholeSite } from "../host/gash.ts";
import { commandFor } from "../host/gash-commands.ts";
import { useDirectory } from "../host/use-directory.ts";

const STEPS = Number(process.env.OPD_TEST_STEPS ?? 100);
const SEED = Number(process.env.OPD_TEST_SEED ?? 1994);
const HAS_JOURNAL = process.env.OPD_TEST_STORE !== "postgresql";
const PUBLISHED = "/srv/published";
const OPD = 900;
mkdirSync(PUBLISHED);
chownSync(PUBLISHED, OPD, OPD);

useDirectory({ settings: `[publish]\nfolder = "${PUBLISHED}"\n` });

function published() {
  const names = readdirSync(PUBLISHED).filter((name) => !name.startsWith("."));
  return Object.fromEntries(names.map((name) => [name, readFileSync(`${PUBLISHED}/${name}`, "utf8")]));
}

async function expectFreshExport(story: string): Promise<void> {
  const { files } = await asRoot("site.export", { shadow: true });
  const { text } = await asRoot("export", { format: "group.all" });
  await expect.poll(published, { interval: 5, message: story }).toEqual({ ...files, "group.all": text });
}

/** What no delegate's command does. */
function otherCommand(site: AllRecords, dice: number[], step: number) {
  const pick = <T>(items: readonly T[]): T => items[(dice.pop() ?? 0) % items.length] as T;
  const some = (kind: keyof AllRecords) => pick<{ name: string }>(site[kind])?.name ?? "none";
  const someone = () => pick([some("user"), `%${some("group")}`]);
  const [operation, input] = pick<[string, object]>([
    ["addmember", { group: some("group"), who: [someone()] }],
    ["exclude", { group: some("group"), who: [someone()] }],
    ["addowner", { group: some("group"), who: [someone()] }],
    ["renamegrp", { group: some("group"), name: `omgr${step}` }],
    ["user.modify", { name: some("user"), rename: `r${step}` }],
    ["user.modify", { name: some("user"), signature: `s.${step}`, expires: "2040-01-01" }],
    ["user.modify", { name: some("user"), netgroups: { add: [some("netgroup")] } }],
    ["system.modify", { name: some("system"), user: some("user") }],
    ["type.modify", { name: "workstation", dialIn: pick([true, false]) }],
    ["domain.modify", { name: some("domain"), nisDomain: `nis${step}` }],
    ["site.nightly", {}],
  ]);
  return { operation, input };
}

async function recordsById(db: Db): Promise<Map<string, string>> {
  const all = new Map<string, string>();
  for (const kind of COMMAND_SETS.filter((one) => one !== "admin"))
    for (const record of await LOADERS[kind](db)) all.set(`${kind} ${record.id}`, JSON.stringify(record));
  return all;
}

test("after each random change the published files equal a fresh export, and no altered record is missed", async () => {
  await smallSite();
  await asRoot("netgroup.create", { name: "omgin-u", members: ["olga"] });
  await asRoot("netgroup.create", { name: "omgout-u", members: ["@omgin-u"] });
  const { admin } = await wholeSite();
  const store = new SqliteEngine(STORE);
  let [site, records] = [await wholeSite(), await store.read(recordsById)];
  let done = 0;
  const rows = fc.array(fc.noBias(fc.nat(100_000)), { minLength: 40, maxLength: 40 });
  for (const [step, dice] of fc.sample(rows, { seed: SEED, numRuns: STEPS }).entries()) {
    const { operation, input } = (step % 4 === 3 ? otherCommand : commandFor)({ ...site, admin }, dice, step);
    const soon = operation.endsWith(".inactivate") ? { days: 0 } : {};
    const outcome = await asRoot(operation as Call[0], { ...input, ...soon } as never).catch(() => undefined);
    const { revision } = (outcome ?? {}) as { revision?: number };
    if (!revision) continue;
    done++;
    const story = `step ${step}: ${operation} ${JSON.stringify(input)}`;
    await expectFreshExport(story);
    site = await wholeSite();
    if (!HAS_JOURNAL) continue;

    // The side effects of a change are looked for among these alone.
    const found = await store.read(async (db) =>
      recordsShowing(db, (await changesIn(db, revision, revision, 5000)) ?? []),
    );
    const named = Object.entries(found).flatMap(([kind, ids]) => ids.map((id) => `${kind} ${id}`));
    const [before, after] = [records, await store.read(recordsById)];
    const altered = [...before.keys(), ...after.keys()].filter((key) => before.get(key) !== after.get(key));
    expect(
      altered.filter((key) => !named.includes(key)),
      story,
    ).toEqual([]);
    records = after;
  }
  await store.close();
  expect(done).toBeGreaterThan(STEPS / 3);
}, 180_000);

test("a membership that lapses, and one that begins then, are published with no change made", async () => {
  for (const group of ["inner", "outer"]) await asRoot("creategrp", { group });
  await asRoot("addmember", { group: "outer", who: ["alice"] });
  await asRoot("exclude", { group: "outer", who: ["%inner"] });
  await asRoot("addmember", {
    group: "inner",
    who: ["alice"],
    until: new Date(Date.now() + 2500).toISOString().replace(/\.\d+/, ""),
  });
  await expect.poll(() => published()["group.all"]).toMatch(/^inner:.*alice$/m);
  await expect.poll(() => published()["group.all"]).toMatch(/^outer:.*alice$/m);
  await expectFreshExport("after the lapse");
});
