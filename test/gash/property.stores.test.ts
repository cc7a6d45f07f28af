import fc from "fast-check";
import { expect, test } from "vitest";
import { type AdminRecord, type AllRecords, COMMAND_SETS } from "../../policy/gash/model.ts";
import { addUser, removeUser } from "../host/accounts.ts";
import { asRoot } from "../host/directory.ts";
import { addPhysics, type Call, callsBy, NO_MASKS, smallSite, wholeSite } from "../host/gash.ts";
import { commandFor } from "../host/gash-commands.ts";
import { brokenReferences, trespasses } from "../host/gash-oracle.ts";
import { useDirectory } from "../host/use-directory.ts";

useDirectory();

const STEPS = Number(process.env.OPD_TEST_STEPS ?? 400);
const SEED = Number(process.env.OPD_TEST_SEED ?? 1994);
const REAL_CALLER_EVERY = 100;

async function errorOf(operation: string, input: object, as: string, uid?: number): Promise<string | undefined> {
  if (uid === undefined) {
    const outcome = await asRoot(operation as Call[0], { ...input, as } as never).catch((error: Error) => error);
    return outcome instanceof Error ? outcome.message : undefined;
  }
  addUser(as, uid);
  const [answer] = await callsBy(as, [operation, input] as unknown as Call);
  removeUser(as);
  return answer?.error;
}

test("random commands by random administrators break no reference and stay within their authority", async () => {
  await smallSite();
  await addPhysics();
  await asRoot("user.create", { name: "chief", fullName: "Chief", group: "omgall", uid: 20098 });
  const everything = Object.fromEntries(Object.keys(NO_MASKS).map((mask) => [mask, "*"]));
  const ranges = { uids: "20000-21099", gids: "20000-21099" };
  await asRoot("admin.create", { name: "chief", code: "chf", commands: ["all"], ...ranges, ...everything });
  const founders = (await wholeSite()).admin;
  for (const { name: as } of founders) {
    for (const name of [`${as}1`, `${as}2`, `${as}3`])
      await asRoot("system.create", { name, as, room: "A101", type: "workstation" });
    for (const name of [`${as}vol1`, `${as}vol2`])
      await asRoot("volume.create", { name, as, locations: [`${as}1:/v`] });
    await asRoot("alias.create", { name: `${as}list`, as, targets: [as] });
  }
  const founderUids = [20098, 20000, 21000];

  let site = await wholeSite();
  await asRoot("user.modify", { name: "pat", phone: "1" });
  const [first, olga] = [site, founders[1] as AdminRecord];
  site = await wholeSite();
  expect(trespasses(first, site, olga), "the oracle can fail").not.toEqual([]);

  const done: string[] = [];
  const rows = fc.array(fc.noBias(fc.nat(100_000)), { minLength: 40, maxLength: 40 });
  for (const [step, dice] of fc.sample(rows, { seed: SEED, numRuns: STEPS }).entries()) {
    const { admin, own, kind, operation, input } = commandFor(site, dice, step);
    const uid = step % REAL_CALLER_EVERY === 0 ? site.user.find(({ name }) => name === admin.name)?.uid : undefined;
    const error = await errorOf(operation, input, admin.name, uid);
    const story = `step ${step}: ${admin.name} ${operation} ${JSON.stringify(input)}`;
    // If a refused command left anything behind, the next comparison finds it.
    expect(error ?? "", story).not.toMatch(/constraint|violates|undefined|failed|internal/i);
    if (error !== undefined) continue;

    const after = { ...site, ...(await wholeSite(COMMAND_SETS)) };
    expect(admin.commands, story).toContain(kind);
    if ("password" in input) expect(own, story).toContain(input.name);
    const inactivated = operation.endsWith(".inactivate") ? input.name : undefined;
    expect([...brokenReferences(after), ...trespasses(site, after, admin, inactivated)], story).toEqual([]);
    done.push(operation);
    // Administrators wear each other down, and then little would succeed.
    const isDue = done.length % 15 === 0 || after.admin.length === 0;
    if (isDue) await restore(after);
    site = isDue ? await wholeSite() : after;
  }
  expect(await wholeSite()).toEqual(site);
  expect(done.length).toBeGreaterThan(STEPS / 4);
  expect(new Set(done).size, `of the 24 commands, only these succeeded: ${[...new Set(done)].sort()}`).toBeGreaterThan(
    21,
  );

  async function restore({ user, admin }: AllRecords): Promise<void> {
    for (const [index, founder] of founders.entries()) {
      const { name = "", active } = user.find(({ uid }) => uid === founderUids[index]) ?? {};
      const back = { name, reactivate: true, password: "correct horse" };
      if (!active) await asRoot("user.modify", { ...back, group: await anyActiveGroup() });
      const { email: _, editable: __, ...privileges } = { editable: true, ...founder, name };
      await asRoot(admin.some((one) => one.name === name) ? "admin.modify" : "admin.create", privileges);
    }
  }
}, 180_000);

async function anyActiveGroup(): Promise<string | undefined> {
  return (await asRoot("group.list", {})).find(({ active }) => active)?.name;
}
