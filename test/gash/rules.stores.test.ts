import Database from "better-sqlite3";
import { beforeEach, describe, expect, test } from "vitest";
import { addUser } from "../host/accounts.ts";
import { asRoot, STORE } from "../host/directory.ts";
import { callsBy, NO_MASKS, recordOf, refusal, smallSite, wholeSite } from "../host/gash.ts";
import { useDirectory } from "../host/use-directory.ts";

const PASSWORD = "correct horse";
const PERSON = { fullName: "A Person", group: "omgall", volume: "homes" };
const DESK = { room: "A101", type: "workstation" };
const as = "olga";

const newUser = (name: string, more = {}) => asRoot("user.create", { name, ...PERSON, ...more });
const newSystem = (name: string, more = {}) => asRoot("system.create", { name, ...DESK, ...more });
const system = (name: string) => recordOf("system", `${name}.example.org`);
const addressesOf = async (name: string) => (await system(name))?.interfaces.map(({ address }) => address);
const targetsOf = async (name: string) => (await recordOf("alias", name))?.targets;
const hashOf = async (name: string) => (await asRoot("user.hash", { name }))?.hash;
const groupsOf = async (name: string) => JSON.stringify(await asRoot("cps", { name }));

function useSmallSite(settings?: string) {
  const host = useDirectory({ settings });
  let made: Promise<void> | undefined;
  beforeEach(() => {
    made ??= smallSite();
    return made;
  });
  return host;
}

function zoneSerials(): Map<string, number> {
  const db = new Database(STORE, { readonly: true });
  const rows = db.prepare<[], [string, number]>("select name, serial from zones").raw().all();
  db.close();
  return new Map(rows);
}

describe("with the usual settings", () => {
  const { syslog } = useSmallSite();

  test("a new user has a uid from the range, a group, an alias and a home", async () => {
    await newUser("first", { as });
    expect(await recordOf("user", "first")).toMatchObject({ uid: 20001, groups: ["omgall"], home: "/home/first" });
    expect(await recordOf("alias", "first")).toMatchObject({ type: "user" });
    expect((await recordOf("homemap", "default"))?.homes).toContain("first=homes");
    expect(await hashOf("first")).toBe("*");
  });

  test("names, uids and personnel ids are unique, and users and aliases share one set of names", async () => {
    await newUser("only", { personnelId: "E-1", aliases: ["single"], uid: 40000 });
    expect(await refusal(newUser("only"))).toMatch(/is taken/);
    expect(await refusal(newUser("ONLY"))).toMatch(/mail name of only/);
    expect(await refusal(newUser("single"))).toMatch(/mail name of only/);
    expect(await refusal(newUser("twin", { personnelId: "E-1" }))).toMatch(/only one/);
    expect(await refusal(newUser("twin", { uid: 40000 }))).toMatch(/in use/);
    expect(await refusal(newUser("twin", { uid: 7001 }))).toMatch(/this host's alice/);
    expect(await refusal(newUser("twin", { uid: 5 }))).toMatch(/uid 5 is/);
    expect(await refusal(asRoot("alias.create", { name: "single", targets: ["olga"] }))).toMatch(/mail name/);
    expect(await recordOf("user", "twin")).toBeUndefined();
  });

  test.each([
    { fullName: "x:0:0" },
    { fullName: "x\nroot" },
    { shell: "/bin/sh\n+" },
    { email: ["|/bin/sh"] },
    { email: ["/etc/passwd"] },
    { email: ["a@b.org\nBcc: c@d.org"] },
    { aliases: [":include:/etc/shadow"] },
    { personnelId: "123-45-6789" },
  ])("a user cannot have %j", async (values) => {
    expect(await refusal(newUser("odd", values))).toMatch(/will not do/);
  });

  test("renaming a user changes every reference, and the old name still gets mail", async () => {
    await asRoot("netgroup.create", { name: "ren-u" });
    await newUser("old", { netgroups: ["ren-u"] });
    await asRoot("alias.create", { name: "renlist", targets: ["old"] });
    await asRoot("homemap.create", { name: "renmap", homes: ["old=homes"] });
    await newSystem("renbox", { managers: ["old"], user: "old" });
    await asRoot("admin.create", { name: "old", code: "ren", commands: ["user"] });
    await asRoot("route.create", { name: "room.create", targets: ["old"] });
    const before = JSON.stringify(await wholeSite()).match(/\bold\b/g)?.length;

    await asRoot("user.modify", { name: "old", rename: "fresh" });
    const after = JSON.stringify(await wholeSite());
    expect(after.match(/\bfresh\b/g)).toHaveLength(before ?? 0);
    expect(after.replaceAll('"aliases":["old"]', "")).not.toMatch(/\bold\b/);
    expect((await recordOf("alias", "fresh"))?.aliases).toEqual(["old"]);
  });

  test("a user stays in the default group, whichever command is used", async () => {
    await asRoot("group.create", { name: "primary" });
    await newUser("stays", { group: "primary" });
    for (const call of [
      () => asRoot("user.modify", { name: "stays", groups: { remove: ["primary"] } }),
      () => asRoot("group.modify", { name: "primary", members: [] }),
      () => asRoot("group.inactivate", { name: "primary" }),
      () => asRoot("delmember", { group: "primary", who: ["stays"] }),
      () => asRoot("addmember", { group: "primary", who: ["stays"], until: "2099-01-01T00:00:00Z" }),
      () => asRoot("deletegrp", { group: "primary" }),
    ])
      expect(await refusal(call())).toMatch(/primary is the default group of stays/);
    await asRoot("user.modify", { name: "stays", group: "omgall", groups: { remove: ["primary"] } });
    expect(await recordOf("user", "stays")).toMatchObject({ gid: 20000, groups: ["omgall"] });
  });

  test("inactivating locks an account and takes its mail and privileges; reactivating needs a password", async () => {
    await newUser("leaver", { as, password: PASSWORD, email: ["leaver@elsewhere.org"] });
    await asRoot("admin.create", { name: "leaver", code: "lea", commands: [], ...NO_MASKS });
    await asRoot("user.inactivate", { name: "leaver", as, days: 10 });
    const inactive = await recordOf("user", "leaver");
    expect(inactive).toMatchObject({ active: false, shell: "/bin/false", email: ["olga"] });
    expect((Date.parse(inactive?.removal ?? "") - Date.now()) / 86_400_000).toBeCloseTo(10, 1);
    expect([await hashOf("leaver"), await recordOf("admin", "leaver")]).toEqual(["*", undefined]);

    expect(await refusal(asRoot("user.modify", { name: "leaver", password: PASSWORD }))).toMatch(/--reactivate/);
    expect(await refusal(asRoot("user.modify", { name: "leaver", reactivate: true }))).toMatch(/new password/);
    expect(await refusal(asRoot("admin.create", { name: "leaver", code: "lea", commands: [] }))).toMatch(/inactive/);
    await asRoot("user.modify", { name: "leaver", as, reactivate: true, password: PASSWORD, shell: "/bin/sh" });
    expect(await recordOf("user", "leaver")).toMatchObject({
      active: true,
      removal: null,
      shell: "/bin/sh",
      email: [],
    });
    expect(await hashOf("leaver")).toMatch(/^\$/);
    expect(await recordOf("admin", "leaver")).toBeUndefined();
  });

  test("a user whose default group was inactivated meanwhile comes back in another", async () => {
    await asRoot("group.create", { name: "project" });
    await newUser("returner", { group: "project" });
    await asRoot("user.inactivate", { name: "returner" });
    await asRoot("group.inactivate", { name: "project" });
    const back = { name: "returner", reactivate: true, password: PASSWORD };
    expect(await refusal(asRoot("user.modify", back))).toMatch(/project is inactive/);
    await asRoot("user.modify", { ...back, group: "omgall" });
  });

  test("a transferred account bears the administrator's details, and its holder is locked out", async () => {
    await newUser("handed", { password: PASSWORD, personnelId: "E-2", phone: "555" });
    await asRoot("admin.create", { name: "handed", code: "han", commands: ["user"] });
    expect((await asRoot("user.modify", { name: "handed", transfer: "olga" })).summary).toContain("password locked");
    const expected = { active: true, fullName: "Olga Example", phone: "", personnelId: null, email: ["olga"] };
    expect(await recordOf("user", "handed")).toMatchObject(expected);
    expect([await hashOf("handed"), await recordOf("admin", "handed")]).toEqual(["*", undefined]);
  });

  test("a group keeps its gid and members through a rename, and holds nobody while it is inactive", async () => {
    await asRoot("group.create", { name: "omgone", as, members: ["olga"] });
    await asRoot("group.modify", { name: "omgone", as, rename: "omgtwo" });
    expect(await recordOf("group", "omgtwo")).toMatchObject({ gid: 20001, members: ["olga"] });
    await asRoot("group.inactivate", { name: "omgtwo", as });
    expect(await groupsOf("olga")).not.toContain("omgtwo");
    await asRoot("group.modify", { name: "omgtwo", as, reactivate: true });
    expect(await groupsOf("olga")).toContain("omgtwo");
  });

  test("an inactive group is still a step of a cycle, so it can come back", async () => {
    await asRoot("group.create", { name: "inner", members: ["olga"] });
    await asRoot("group.create", { name: "outer", members: ["%inner"] });
    await asRoot("group.inactivate", { name: "outer" });
    for (const operation of ["addmember", "exclude"] as const)
      expect(await refusal(asRoot(operation, { group: "inner", who: ["%outer"] }))).toMatch(/cycle/);
    await asRoot("group.modify", { name: "outer", reactivate: true });
    expect(await groupsOf("olga")).toContain("outer");
  });

  test("a deleted group's gid is used again only when the range has no other, with a warning", async () => {
    await asRoot("admin.create", { name: "bob", code: "bob", commands: ["group"], gids: "25000-25001" });
    const create = (name: string) => asRoot("group.create", { name, as: "bob" });
    await create("boba");
    await asRoot("deletegrp", { group: "boba" });
    expect((await create("bobb")).notes).toEqual([]);
    expect((await create("bobc")).notes.join()).toMatch(/warning: .* gid 25000 is used again/);
    expect(await refusal(create("bobd"))).toMatch(/no gid is free in 25000-25001/);
  });

  test("uids skip this host's accounts, inactive users, and for supergash the delegated ranges", async () => {
    const ranges = { uids: "30000-30099", gids: "20000-20000", groupMask: "omg" };
    await asRoot("admin.create", { name: "alice", code: "ali", commands: ["user"], ...ranges });
    await newUser("nobodys");
    expect((await recordOf("user", "nobodys"))?.uid).toBe(30100);
    await asRoot("admin.modify", { name: "alice", uids: "26000-26002" });
    addUser("local", 26000);
    await newUser("slot1", { as: "alice" });
    await asRoot("user.inactivate", { name: "slot1", days: 0 });
    await newUser("slot2", { as: "alice" });
    expect((await recordOf("user", "slot2"))?.uid).toBe(26002);
    expect(await refusal(newUser("slot3", { as: "alice" }))).toMatch(/no uid is free/);
  });

  test("a removed user's uid is used again only when the range has no other, with a warning", async () => {
    await asRoot("site.nightly", {});
    await asRoot("admin.modify", { name: "alice", uids: "26001-26003" });
    expect((await newUser("slot3", { as: "alice" })).notes.join()).not.toContain("warning");
    expect((await newUser("slot4", { as: "alice" })).notes.join()).toMatch(/warning: .* uid 26001 is used again/);
  });

  test("deluser leaves a host's account nothing for the next of its name, but its bans", async () => {
    addUser("visitor", 27000);
    await asRoot("admin.create", { name: "visitor", code: "vis", commands: ["all"] });
    await asRoot("netgroup.create", { name: "vis-u", members: ["visitor"] });
    await newSystem("lent", { managers: ["visitor"], user: "visitor" });
    await asRoot("setacl", { object: "notes", who: ["visitor"], rights: "w" });
    await asRoot("setacl", { object: "notes", who: ["visitor"], rights: "r", negative: true });
    await asRoot("deluser", { user: "visitor" });
    expect(JSON.stringify(await wholeSite())).not.toContain("visitor");
    expect((await asRoot("getacl", { object: "notes" })).entries).toMatchObject([{ negative: true }]);
  });

  test("targets are canonical, exist, are not the alias itself, and go when their alias does", async () => {
    await asRoot("alias.create", { name: "guest", type: "external", aliases: ["visitor"], targets: ["g@far.org"] });
    await asRoot("alias.create", { name: "all", targets: ["visitor", "guest", "olga"] });
    expect(await targetsOf("all")).toEqual(["guest", "olga"]);
    expect(await refusal(asRoot("alias.modify", { name: "all", targets: ["nosuch"] }))).toMatch(/no alias/);
    expect(await refusal(asRoot("alias.modify", { name: "guest", targets: ["visitor"] }))).toMatch(/own target/);
    await asRoot("alias.modify", { name: "guest", rename: "fellow" });
    expect(await targetsOf("all")).toEqual(["fellow", "olga"]);
    await asRoot("alias.inactivate", { name: "fellow" });
    expect(await targetsOf("all")).toEqual(["olga"]);
    expect(await refusal(asRoot("alias.inactivate", { name: "olga" }))).toMatch(/follows the user/);
  });

  test("a user netgroup has an alias that follows it, and netgroups neither mix nor loop", async () => {
    await asRoot("netgroup.create", { name: "in-u", members: ["olga"] });
    await asRoot("netgroup.create", { name: "out-u", members: ["@in-u"] });
    await asRoot("netgroup.create", { name: "box-s", members: ["files"] });
    expect(await targetsOf("out")).toEqual(["olga"]);
    const adding = (name: string, one: string) => refusal(asRoot("netgroup.modify", { name, members: { add: [one] } }));
    expect(await adding("in-u", "@out-u")).toMatch(/inside itself/);
    expect(await adding("in-u", "@box-s")).toMatch(/cannot be mixed/);
    expect(await adding("in-u", "files")).toMatch(/no user/);
    expect(await adding("box-s", "olga")).toMatch(/no system/);
    expect(await refusal(asRoot("alias.modify", { name: "out", targets: ["olga"] }))).toMatch(/follows the netgroup/);

    await asRoot("netgroup.modify", { name: "in-u", rename: "core-u" });
    expect((await recordOf("netgroup", "out-u"))?.members).toEqual(["@core-u"]);
    expect([await targetsOf("in"), await targetsOf("core")]).toEqual([undefined, ["olga"]]);
    await asRoot("netgroup.inactivate", { name: "core-u" });
    expect(await targetsOf("out")).toEqual([]);
    await asRoot("netgroup.modify", { name: "core-u", reactivate: true });
    expect(await targetsOf("out")).toEqual(["olga"]);
  });

  test("volumes, netgroups and addresses follow a system's new name, and its removal", async () => {
    await newSystem("hub");
    await asRoot("volume.create", { name: "tools", locations: ["hub:/tools"] });
    await asRoot("netgroup.create", { name: "hub-s", members: ["hub"] });
    await asRoot("alias.create", { name: "ops", targets: ["ops@HUB.example.org", "ops@far.org"] });
    await asRoot("admin.create", { name: "olive", code: "oli", commands: [], email: "o@hub.example.org" });
    const references = async () => [
      (await recordOf("volume", "tools"))?.locations,
      (await recordOf("netgroup", "hub-s"))?.members,
      await targetsOf("ops"),
      (await recordOf("admin", "olive"))?.email,
    ];
    await asRoot("system.modify", { name: "hub", rename: "axle" });
    const axle = "axle.example.org";
    expect(await references()).toEqual([[`${axle}:/tools`], [axle], [`ops@${axle}`, "ops@far.org"], `o@${axle}`]);
    expect(await refusal(asRoot("system.inactivate", { name: "axle" }))).toMatch(/alone serves tools/);
    await asRoot("volume.modify", { name: "tools", locations: { add: ["files:/tools"] } });
    await asRoot("system.inactivate", { name: "axle" });
    expect(await references()).toEqual([["files.example.org:/tools"], [], ["ops@far.org"], null]);
  });

  test("homes follow a volume's new name and keep it from being removed", async () => {
    await asRoot("volume.create", { name: "fast", locations: ["files:/fast"] });
    await asRoot("homemap.create", { name: "lab", homes: ["olga=fast"] });
    await asRoot("volume.modify", { name: "fast", rename: "quick" });
    expect((await recordOf("homemap", "lab"))?.homes).toEqual(["olga=quick"]);
    expect(await refusal(asRoot("volume.inactivate", { name: "quick" }))).toMatch(/homes of olga/);
    expect(await refusal(asRoot("volume.create", { name: "lost", locations: ["nosuch:/x"] }))).toMatch(/no system/);
    await asRoot("homemap.inactivate", { name: "lab" });
    await asRoot("volume.inactivate", { name: "quick" });
  });

  test("includes can be reordered, follow a rename and never loop; the default map keeps everyone", async () => {
    for (const name of ["ma", "mb"]) await asRoot("homemap.create", { name });
    await asRoot("homemap.create", { name: "top", includes: ["ma", "mb"] });
    await asRoot("homemap.modify", { name: "top", includes: ["mb", "ma"] });
    await asRoot("homemap.modify", { name: "ma", rename: "auto.home.mc" });
    expect((await recordOf("homemap", "top"))?.includes).toEqual(["auto.home.mb", "auto.home.mc"]);
    expect(await refusal(asRoot("homemap.modify", { name: "mc", includes: ["top"] }))).toMatch(/include itself/);
    await asRoot("homemap.inactivate", { name: "mb" });
    expect((await recordOf("homemap", "top"))?.includes).toEqual(["auto.home.mc"]);
    expect(await refusal(asRoot("homemap.inactivate", { name: "default" }))).toMatch(/default map/);
    const leaving = asRoot("homemap.modify", { name: "default", homes: { remove: ["olga"] } });
    expect(await refusal(leaving)).toMatch(/every user has a home/);
  });

  test("addresses descend for a router, and a freed one waits until the range is used up", async () => {
    await asRoot("room.create", { name: "C303", networks: ["203.0.113.0/24"] });
    await asRoot("type.create", { name: "gateway", first: 254, last: 252 });
    const gateway = (name: string) => newSystem(name, { room: "C303", type: "gateway" });
    for (const name of ["gw1", "gw2"]) await gateway(name);
    await asRoot("system.inactivate", { name: "gw1" });
    expect((await gateway("gw3")).notes).toEqual([]);
    expect((await gateway("gw4")).notes.join()).toMatch(/warning: .* 203.0.113.254 is used again/);
    const addresses = await Promise.all(["gw2", "gw3", "gw4"].map(addressesOf));
    expect(addresses.flat()).toEqual(["203.0.113.253", "203.0.113.252", "203.0.113.254"]);
    expect(await refusal(gateway("gw5"))).toMatch(/no address .* is free/);
  });

  test("a system that moves keeps the addresses that reach its new room", async () => {
    await newSystem("mover", { interfaces: ["192.0.2.0/24 8:0:20:a:b:c", "2001:db8:1::/64 mover6"] });
    expect(await addressesOf("mover")).toEqual([expect.stringMatching(/^192\.0\.2\./), "2001:db8:1::a"]);
    await asRoot("system.modify", { name: "mover", room: "B202" });
    expect((await system("mover"))?.interfaces).toMatchObject([
      { address: "198.51.100.10", ether: "08:00:20:0a:0b:0c" },
      { address: "2001:db8:1::a", name: "mover6.example.org" },
    ]);
    await newSystem("next", { room: "B202" });
    expect(await addressesOf("next")).toEqual(["198.51.100.11"]);
    expect(await refusal(newSystem("mover6"))).toMatch(/is taken/);
    expect(await refusal(newSystem("other", { interfaces: ["2001:DB8:1:0::A"] }))).toMatch(/in use/);
    expect(await refusal(newSystem("other", { interfaces: ["8:0:20:a:b:c"] }))).toMatch(/belongs to/);
    expect(await refusal(newSystem("other", { room: "nowhere" }))).toMatch(/no room/);
    expect(await refusal(asRoot("room.inactivate", { name: "B202" }))).toMatch(/still have the room/);
  });

  test("a zone's serial rises only when its records change", async () => {
    await newSystem("zoned");
    async function risen(values: object): Promise<string[]> {
      const before = zoneSerials();
      await asRoot("system.modify", { name: "zoned", ...values });
      return [...zoneSerials()].flatMap(([zone, serial]) => (serial > (before.get(zone) ?? 0) ? zone : [])).sort();
    }
    expect(await risen({ managers: ["olga"] })).toEqual([]);
    expect(await risen({ aliases: ["www"], dryRun: true })).toEqual([]);
    expect(await risen({ aliases: ["www"] })).toEqual(["example.org"]);
    expect(await risen({ rename: "rezoned", aliases: ["zoned"] })).toEqual(["2.0.192.in-addr.arpa", "example.org"]);
    expect(await risen({ room: "B202" })).toEqual(["100.51.198.in-addr.arpa", "2.0.192.in-addr.arpa", "example.org"]);
  });

  test("a new name for the domain warns of the systems that are left outside it", async () => {
    const { notes } = await asRoot("domain.modify", { name: "example.org", rename: "example.net", dryRun: true });
    expect(notes.join()).toMatch(/warning: .*files.example.org.* will not be in the new zone/);
  });

  test("a dry run shows every table's changes and makes none", async () => {
    await newUser("dry");
    const [site, history] = [await wholeSite(), await asRoot("history", {})];
    const { changes = [], revision } = await asRoot("user.modify", { name: "dry", rename: "wet", dryRun: true });
    expect(changes.map(({ action, kind, name }) => `${action} ${kind} ${name}`).sort()).toEqual([
      "change alias dry",
      "change group omgall",
      "change homemap default",
      "change user dry",
    ]);
    expect(changes[0]?.fields[0]).toEqual({ field: "name", before: "dry", after: "wet" });
    await asRoot("user.modify", { name: "olga", rename: "helga", as, dryRun: true });
    expect([revision, await wholeSite(), await asRoot("history", {})]).toEqual([null, site, history]);
  });

  test("users change their own passwords, and no secret reaches the log, the history or an error", async () => {
    const [next, personnelId] = ["battery staple", "E-70707"];
    addUser("keeper", 27000);
    const told: unknown[] = [await newUser("keeper", { uid: 27000, password: PASSWORD, personnelId })];
    const first = await hashOf("keeper");
    const answers = await callsBy(
      "keeper",
      ["user.password", { old: "a wrong guess", password: next }],
      ["user.password", { old: PASSWORD, password: "tiny" }],
      ["user.password", { old: PASSWORD, password: next }],
      ["user.password", { old: PASSWORD, password: next }],
      ["user.hash", { name: "keeper" }],
    );
    expect(answers.map(({ error = "done" }) => error).join("\n")).toMatch(
      /^the old password is wrong.*\n.*at least 8.*\ndone\nthe old password is wrong.*\nonly a full administrator/,
    );
    const second = await hashOf("keeper");
    expect(second).not.toBe(first);
    for (const values of [
      { personnelId },
      { personnelId: `${personnelId}!` },
      { personnelId: 70707 },
      { password: 70707 },
    ])
      told.push(await refusal(newUser("copy", values)));
    await syslog.record("changed the password of keeper");
    const all = JSON.stringify([told, answers, syslog.records(), await asRoot("history", {})]);
    for (const secret of [PASSWORD, next, "a wrong guess", "70707", first, second]) expect(all).not.toContain(secret);
  });
});

describe("with fixed names", () => {
  useSmallSite("[gash]\nfixed_names = true\n");

  test("names have the paper's lengths", async () => {
    expect(await refusal(newUser("ninechars"))).toMatch(/at most 8/);
    expect(await refusal(asRoot("group.create", { name: "omgseven", as }))).toMatch(/6 characters/);
    expect(await refusal(asRoot("group.modify", { name: "omgall", rename: "omg" }))).toMatch(/6 characters/);
    expect(await refusal(asRoot("netgroup.create", { name: "omglab-u", as }))).toMatch(/a code and then/);
    await newUser("eightchr");
    await asRoot("group.create", { name: "omgsix", as });
    await asRoot("netgroup.create", { name: "omg-u", as });
  });
});
