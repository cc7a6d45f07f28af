import fc from "fast-check";
import { expect, test } from "vitest";
import { type AdminRecord, type AllRecords, COMMAND_SETS, type CommandSet } from "../../policy/gash/model.ts";
import { addUser, removeUser } from "../host/accounts.ts";
import { asRoot } from "../host/directory.ts";
import { addPhysics, type Call, callsBy, NO_MASKS, smallSite, wholeSite } from "../host/gash.ts";
import { brokenReferences, namesUnder, trespasses } from "../host/gash-oracle.ts";
import { useDirectory } from "../host/use-directory.ts";

useDirectory();

const STEPS = Number(process.env.OPD_TEST_STEPS ?? 400);
const SEED = Number(process.env.OPD_TEST_SEED ?? 1994);
const REAL_CALLER_EVERY = 100;

/** What a command makes sense with depends on the site, so the random part is a row of numbers to choose by. */
function commandFor(site: AllRecords, dice: number[], step: number) {
  const pick = <T>(items: readonly T[]): T => items[(dice.pop() ?? 0) % items.length] as T;
  const admin = pick(site.admin);
  const own = namesUnder(site, admin);
  const code = () => pick([admin.code, admin.code, admin.code, "omg", "phy"]);
  function some(kind: CommandSet): string {
    const all = site[kind].map(({ name }) => name);
    const lists = all.filter((name) => kind === "alias" && name.includes("list"));
    const names = lists.length > 0 ? pick([lists, lists, all]) : all;
    const mine = names.filter((name) => own.includes(name));
    return pick(pick([mine.length > 0 ? mine : names, mine.length > 0 ? mine : names, names])) ?? "none";
  }
  const list = (item: string) => pick([{ add: [item] }, { add: [item] }, { remove: [item] }, [item]]);
  const address = () => pick([some("alias"), `x@${some("system")}`, "x@far.example"]);
  const room = () => pick(["A101", "B202"]);
  const fresh = {
    user: `u${step}`,
    group: `${code()}g${step}`,
    netgroup: `${code()}n${step}-${pick(["u", "s"])}`,
    system: `h${step}`,
    alias: `list${step}`,
    volume: `v${step}`,
    homemap: `${code()}m${step}`,
    admin: some("user"),
  };
  const range = () => pick([admin.uids, admin.uids, "20000-20049", "20000-21099", "21000-21099"]);
  const mask = () => pick([admin.groupMask, admin.groupMask, "", "om*", "*"]);
  const creating: Record<CommandSet, () => object> = {
    user: () => ({ fullName: "Some One", group: some("group"), volume: some("volume") }),
    group: () => ({ members: [some("user")] }),
    netgroup: () => ({ members: [some(fresh.netgroup.endsWith("u") ? "user" : "system")] }),
    system: () => ({ room: room(), type: "workstation", managers: pick([[], [some("user")]]) }),
    alias: () => ({ targets: [address(), address()] }),
    volume: () => ({ locations: [`${some("system")}:/v${step}`] }),
    homemap: () => ({ homes: [`${some("user")}=${some("volume")}`] }),
    admin: () => ({
      code: `c${(step + 36).toString(36)}`.slice(0, 3),
      commands: pick([admin.commands, admin.commands, ["user", "admin"], ["all"]]),
      uids: range(),
      gids: admin.gids,
      ...NO_MASKS,
      groupMask: mask(),
    }),
  };
  const modifying: Record<CommandSet, (() => object)[]> = {
    user: [
      () => ({ group: some("group") }),
      () => ({ groups: list(some("group")) }),
      () => ({ netgroups: list(some("netgroup")) }),
      () => ({ volume: some("volume"), shell: "/bin/sh" }),
      () => ({ email: list(address()) }),
      () => ({ transfer: some("admin") }),
      () => ({ reactivate: pick([true, false]), password: "correct horse" }),
    ],
    group: [() => ({ members: list(some("user")) }), () => ({ reactivate: true })],
    netgroup: [() => ({ members: list(pick([some("user"), some("system"), `@${some("netgroup")}`])) })],
    system: [
      () => ({ room: room() }),
      () => ({ managers: list(some("user")) }),
      () => ({ interfaces: { add: [`2001:db8:1::/64 i${step}`] } }),
    ],
    alias: [() => ({ targets: list(address()) }), () => ({ aliases: list(`also${step}`) })],
    volume: [() => ({ locations: list(`${some("system")}:/v${step}`) })],
    homemap: [() => ({ homes: list(`${some("user")}=${some("volume")}`) })],
    admin: [() => ({ uids: range() }), () => ({ groupMask: mask() }), () => ({ commands: list(pick(COMMAND_SETS)) })],
  };
  const kind = pick(["user", "user", ...COMMAND_SETS] as const);
  const verb = pick(["create", "create", "modify", "modify", "modify", "inactivate"] as const);
  const renaming = kind === "admin" ? [] : [() => ({ rename: fresh[kind] })];
  const values = { create: creating[kind], modify: pick([...modifying[kind], ...renaming]), inactivate: () => ({}) };
  const input = { name: verb === "create" ? fresh[kind] : some(kind), ...values[verb]() };
  return { admin, own, kind, operation: `${kind}.${verb}`, input };
}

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
