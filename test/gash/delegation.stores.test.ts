import { expect, test } from "vitest";
import { addUser, removeUser, setGroup } from "../host/accounts.ts";
import { asRoot } from "../host/directory.ts";
import { type Call, callsBy, NO_MASKS, recordOf, refusal } from "../host/gash.ts";
import { by, group, newUser, olga, olgaCannot, PERSON, useDelegates } from "./delegates.ts";

useDelegates();

const DESK = { room: "A101", type: "workstation" };
const password = "correct horse";

test.each<[Call, RegExp]>([
  [["user.modify", { name: "pat", phone: "1" }], /not yours/],
  [["user.inactivate", { name: "pat" }], /not yours/],
  [["user.inactivate", { name: "olga" }], /yourself/],
  [["user.create", { name: "x", ...PERSON, group: "phyall" }], /not one of your groups/],
  [["user.modify", { name: "olga", groups: { add: ["phyall"] } }], /not one of your groups/],
  [["user.modify", { name: "olga", groups: { add: ["System:Administrators"] } }], /built in/],
  [["user.create", { name: "alice", ...PERSON }], /this host has a user/],
  [["user.create", { name: "Alice", ...PERSON }], /take the mail/],
  [["user.modify", { name: "olga", aliases: ["postmaster"] }], /take the mail/],
  [["user.modify", { name: "olga", signature: "pat" }], /mail name of pat/],
  [["group.create", { name: "phynew" }], /your code omg/],
  [["group.modify", { name: "phyall", members: { add: ["olga"] } }], /not yours/],
  [["group.modify", { name: "omgall", rename: "phynew" }], /your code omg/],
  [["netgroup.create", { name: "phy-u" }], /your code omg/],
  [["alias.create", { name: "root", targets: ["olga"] }], /take the mail/],
  [["alias.create", { name: "bob", targets: ["olga"] }], /take the mail/],
  [["alias.modify", { name: "pat", targets: ["olga"] }], /not yours/],
  [["system.modify", { name: "files", managers: ["olga"] }], /not yours/],
  [["system.create", { name: "wpad", ...DESK }], /only a full administrator/],
  [["system.create", { name: "www.example.com", ...DESK }], /only a full administrator/],
  [["system.create", { name: "x", ...DESK, interfaces: ["192.0.2.1"] }], /choose an address/],
  [["volume.create", { name: "x", locations: ["files:/etc"] }], /do not manage/],
  [["volume.modify", { name: "homes", options: "ro" }], /not yours/],
  [["homemap.create", { name: "phymap" }], /your code omg/],
  [["homemap.modify", { name: "default", homes: { remove: ["pat"] } }], /neither pat nor/],
  [["homemap.modify", { name: "default", includes: ["other"] }], /not one of your maps/],
  [["admin.modify", { name: "olga", uids: "20000-21000" }], /do not hold/],
  [["admin.modify", { name: "olga", groupMask: "om*" }], /do not hold/],
  [["admin.create", { name: "bob", code: "bob", commands: [], ...NO_MASKS }], /not one of your users/],
  [["admin.inactivate", { name: "pat" }], /not yours/],
  [["room.create", { name: "x" }], /only a full administrator/],
  [["route.create", { name: "*", targets: ["olga"] }], /only a full administrator/],
])("a delegate is refused %j", async (call, why) => {
  expect(await olgaCannot(...call)).toMatch(why);
});

test.each<[Call, RegExp]>([
  [["user.create", { name: "x", ...PERSON, uid: 20050 }], /choose a uid/],
  [["group.create", { name: "omgnew", gid: 20050 }], /choose a gid/],
  [["user.create", { name: "admin", ...PERSON }], /only a full administrator/],
  [["user.create", { name: "named", ...PERSON }], /only a full administrator/],
  [["user.modify", { name: "olga", rename: "named" }], /only a full administrator/],
  [["group.create", { name: "omgpolicy" }], /only a full administrator/],
  [["group.modify", { name: "omgall", rename: "omgpolicy" }], /only a full administrator/],
  [["netgroup.create", { name: "omgpolicy-u" }], /only a full administrator/],
])("rule 10: a delegate can take no id or powerful name by %j", async (call, why) => {
  expect(await olgaCannot(...call)).toMatch(why);
});

test("a group is a delegate's only if both its gid and its code are", async () => {
  await asRoot("group.create", { name: "omgfar", gid: 29000 });
  await asRoot("group.create", { name: "near", gid: 20090 });
  for (const name of ["omgfar", "near"])
    expect(await olgaCannot("group.modify", { name, members: ["olga"] })).toMatch(/not yours/);
});

const WAYS_IN = (name: string): Call[] => [
  ["user.modify", { name, password }],
  ["user.modify", { name, shell: "/bin/sh" }],
  ["user.modify", { name, rename: `${name}x` }],
  ["user.modify", { name, transfer: "olga" }],
  ["alias.modify", { name, targets: ["olga"] }],
  ["homemap.create", { name: `omg${name}`, homes: [`${name}=homes`] }],
  ["user.modify", { name, phone: "1", email: ["olga"] }],
  ["user.modify", { name, fullName: "Olga" }],
];

test.each<[string, (name: string) => unknown]>([
  ["is a full administrator", (name) => asRoot("addmember", { group: "System:Administrators", who: [name] })],
  [
    "has a wider range",
    (name) => asRoot("admin.create", { name, code: "wid", commands: [], ...NO_MASKS, uids: "1-99999" }),
  ],
  ["manages another system", (name) => asRoot("system.modify", { name: "files", managers: [name] })],
  ["may create groups", (name) => asRoot("addcreator", { who: [name], prefix: "x", quota: 1 })],
  ["owns a group", (name) => asRoot("addowner", { group: "phyall", who: [name] })],
  [
    "owns a group of hers that is nested in another's",
    async (name) => {
      await olga("group.create", { name: "omgnested", owners: [name] });
      await group("phyall", ["%omgnested"]);
    },
  ],
  ["may change a group", (name) => asRoot("setacl", { object: "%phyall", who: [name], rights: "i" })],
  ["may change an access list", (name) => asRoot("setacl", { object: "payroll", who: [name], rights: "a" })],
  ["is in a group of the policy", async (name) => group("dumpers", [`%${await group("inner", [name])}`])],
  ["is in a netgroup of the policy", (name) => asRoot("netgroup.create", { name: "dump-u", members: [name] })],
  ["is in a host's group of the policy", (name) => setGroup("operators", 8000, [name])],
  ["is in the host's sudo", (name) => setGroup("sudo", 27, [name])],
  [
    "is kept out of a power only by a group that she controls",
    async (name) => {
      await group("dumpers", [name]);
      await olga("group.create", { name: "omgaway", members: [name] });
      await asRoot("exclude", { group: "dumpers", who: ["%omgaway"] });
    },
  ],
])("a delegate cannot take over a user who %s", async (power, empower) => {
  const name = await newUser();
  await empower(name);
  for (const call of WAYS_IN(name))
    expect(await olgaCannot(...call)).toMatch(/authority that you lack|in the op policy/);

  await olga("user.modify", { name, phone: "555", homePhone: "556", office: "A1" });
  if (/full administrator|wider range/.test(power)) {
    expect(await olgaCannot("user.inactivate", { name })).toMatch(/authority that you lack/);
    return;
  }
  await olga("user.inactivate", { name });
  expect(await recordOf("user", name)).toMatchObject({ phone: "555", active: false, email: [] });
  expect(await olgaCannot("user.modify", { name, reactivate: true, password })).toMatch(/authority that you lack/);
});

test("rule 14: a delegate's inactivation does not end in a removal that lifts a ban", async () => {
  const names = [await newUser(), await newUser(), await newUser()] as const;
  const cell = await group("cell", [names[0]]);
  await asRoot("setgrp", { group: cell, mandatory: true });
  await asRoot("exclude", { group: "phyall", who: [names[1]] });
  await asRoot("setacl", { object: "vault", who: [names[2]], rights: "r", negative: true });
  for (const name of names) await olga("user.inactivate", { name, days: 0 });
  const { failed } = await asRoot("site.nightly", {});
  expect(failed).toMatchObject(names.map((name) => ({ name, error: expect.stringContaining("ban") })));
  for (const name of names) await asRoot("user.inactivate", { name, days: 0 });
  expect((await asRoot("site.nightly", {})).removed).toHaveLength(names.length);
});

test("rule 14: a delegate cannot free the name of a group that bans someone", async () => {
  const [who, names] = [[await newUser()], ["omgbars", "omgdenies"]];
  for (const name of names) await olga("group.create", { name, members: who });
  await asRoot("exclude", { group: "omgbars", who });
  await asRoot("setacl", { object: "%omgdenies", who, rights: "i", negative: true });
  expect((await olga("group.modify", { name: "omgbars", members: { add: who } })).notes.join()).toContain("excluded");
  for (const name of names) {
    expect(await olgaCannot("group.modify", { name, rename: "omgaway" })).toMatch(/administrator's ban/);
    await olga("group.inactivate", { name, days: 0 });
  }
  const { failed } = await asRoot("site.nightly", {});
  expect(failed).toMatchObject(
    names.map((name) => ({ name, error: expect.stringContaining("gash group inactivate") })),
  );
  for (const name of names) await asRoot("group.inactivate", { name, days: 0 });
  expect((await asRoot("site.nightly", {})).removed).toHaveLength(names.length);
});

test("rule 14: a delegate cannot free the name of an account with a full administrator's expiry", async () => {
  const [name, own] = [await newUser(), await newUser()];
  await asRoot("user.modify", { name, expires: "2020-01-01" });
  await olga("user.modify", { name: own, expires: "2020-01-01" });
  expect(await olgaCannot("user.modify", { name, rename: "away" })).toMatch(/expiry/);
  await olga("user.modify", { name: own, rename: "away" });
  for (const one of [name, "away"]) await olga("user.inactivate", { name: one, days: 0 });
  expect(await asRoot("site.nightly", {})).toMatchObject({ failed: [{ name }], removed: [{ name: "away" }] });
  await asRoot("user.inactivate", { name, days: 0 });
  expect((await asRoot("site.nightly", {})).removed).toMatchObject([{ name }]);
});

test("rule 14: a delegate cannot rename what a full administrator inactivated", async () => {
  await olga("group.create", { name: "omgended" });
  await olga("netgroup.create", { name: "omgended-s" });
  const names = { user: await newUser(), group: "omgended", netgroup: "omgended-s" };
  for (const kind of ["user", "group", "netgroup"] as const) {
    const name = names[kind];
    await asRoot(`${kind}.inactivate`, { name });
    expect(await olgaCannot(`${kind}.modify`, { name, rename: "omgaway-s" })).toMatch(/administrator inactivated/);
  }
});

test("deluser leaves an account its default group alone", async () => {
  const name = await newUser();
  await asRoot("group.create", { name: "seminar", members: [name], owners: [name] });
  expect((await asRoot("deluser", { user: name })).notes?.join()).toContain("stays in omgall");
  expect((await recordOf("user", name))?.groups).toEqual(["omgall"]);
  expect((await recordOf("group", "seminar"))?.owners).toEqual([]);
});

test("each of those commands works on an ordinary user, in whatever ordinary groups", async () => {
  const name = await newUser();
  await group("phyall", [name]);
  setGroup("lab", 8002, [name]);
  for (const [operation, input] of WAYS_IN(name))
    if (!("rename" in input)) await by("olga", [operation, { ...input, dryRun: true }] as Call);
  await olga("user.modify", { name, groups: { remove: ["phyall"] } });
  expect(await olgaCannot("user.modify", { name, rename: "other" })).toMatch(/own group lab lists/);
  setGroup("lab", 8002);
  await olga("user.modify", { name, rename: "other" });
});

test("a name that holds rights, or gets notices or mail, cannot be taken", async () => {
  addUser("departed", 7500);
  await group("phyall", ["departed"]);
  removeUser("departed");
  setGroup("operators", 8000, ["ghost"]);
  await asRoot("route.create", { name: "type.*", targets: ["auditors", "log@loghost.example.org"] });
  await asRoot("user.modify", { name: "pat", email: ["pat@imap.example.org"] });
  for (const name of ["departed", "ghost"]) {
    expect(await olgaCannot("user.create", { name, ...PERSON })).toMatch(/rights would pass/);
    expect(await olgaCannot("user.modify", { name: "olga", rename: name })).toMatch(/rights would pass/);
  }
  expect(await olgaCannot("alias.create", { name: "Auditors", targets: ["olga"] })).toMatch(/take the mail/);
  for (const name of ["imap", "loghost"])
    expect(await olgaCannot("system.create", { name, ...DESK })).toMatch(/mail is forwarded/);
});

test("a delegate passes on part of what she holds, and no more", async () => {
  const name = await newUser();
  const part = { name, code: "sub", commands: ["user"], ...NO_MASKS, groupMask: "omg", uids: "20040-20049" };
  await olga("admin.create", { ...part, gids: "20000-20000" });
  await by(name, ["user.create", { name: "pupil", ...PERSON }]);
  expect((await recordOf("user", "pupil"))?.uid).toBe(20040);
  expect(await refusal(by(name, ["group.create", { name: "omgsub" }]))).toMatch(/no right to the group commands/);
  expect(await refusal(by(name, ["user.modify", { name: "olga", password }]))).toMatch(/not yours/);
  await asRoot("admin.modify", { name, uids: "20000-20099", commands: ["user", "admin"] });
  expect(await refusal(by(name, ["user.modify", { name: "olga", password }]))).toMatch(/authority that you lack/);
  expect(await refusal(by(name, ["admin.modify", { name, commands: ["all"] }]))).toMatch(/do not hold/);
  expect(await refusal(by(name, ["admin.inactivate", { name: "olga" }]))).toMatch(/not yours/);
});

test("she cannot give the system commands to the manager of a system that is not hers", async () => {
  const name = await newUser();
  await asRoot("system.create", { name: "theirs", ...DESK, managers: [name] });
  const grant = { name, code: "man", commands: ["system"], ...NO_MASKS };
  expect(await olgaCannot("admin.create", grant)).toMatch(/the system theirs/);
});

test("a delegate lifts no ban", async () => {
  const [name, outlaw] = [await newUser(), await newUser("outlaw")];
  await olga("group.create", { name: "omgjail", members: [name] });
  await asRoot("setgrp", { group: "omgjail", mandatory: true });
  await asRoot("group.create", { name: "omgbanned", gid: 20091, members: ["olga"] });
  for (const call of [
    ["user.modify", { name, groups: { remove: ["omgjail"] } }],
    ["group.modify", { name: "omgjail", members: [] }],
    ["group.inactivate", { name: "omgjail" }],
  ] satisfies Call[])
    expect(await olgaCannot(...call)).toMatch(/could lift a ban/);
  expect(await olgaCannot("user.modify", { name: outlaw, rename: "inlaw" })).toMatch(/op policy/);
  expect(await olgaCannot("group.modify", { name: "omgbanned", rename: "omgfree" })).toMatch(/op policy/);
  expect(await olgaCannot("group.inactivate", { name: "omgbanned" })).toMatch(/op policy/);
  setGroup("tapes", 8001, ["olga"]);
  expect(await olgaCannot("user.modify", { name: "olga", rename: "helga" })).toMatch(/tapes lists olga/);
  await asRoot("addowner", { group: "omgjail", who: ["olga"] });
  await olga("group.modify", { name: "omgjail", members: [] });
});

test("a denial in an access list holds in gash too, and for the administrators that she would make", async () => {
  const name = await newUser();
  await olga("group.create", { name: "omgshut", members: [name] });
  await asRoot("setacl", { object: "%omgshut", who: ["olga"], rights: "idw", negative: true });
  for (const call of [
    ["group.modify", { name: "omgshut", members: { add: ["olga"] } }],
    ["group.modify", { name: "omgshut", members: [] }],
    ["group.modify", { name: "omgshut", rename: "omgopen" }],
    ["group.inactivate", { name: "omgshut" }],
    ["user.modify", { name: "olga", groups: { add: ["omgshut"] } }],
    ["user.modify", { name: "olga", group: "omgshut" }],
  ] satisfies Call[])
    expect(await olgaCannot(...call)).toMatch(/denies you/);
  const puppet = { name, code: "pup", commands: ["group"], ...NO_MASKS, groupMask: "omg", gids: "20000-20099" };
  expect(await olgaCannot("admin.create", puppet)).toMatch(/do not hold: the group omgshut/);
  await asRoot("delacl", { object: "%omgshut" });
});

test("a manager's volumes are mounted without setuid programs and devices", async () => {
  await olga("system.create", { name: "mine", ...DESK });
  await olga("volume.create", { name: "scratch", locations: ["mine:/scratch"] });
  await olga("volume.modify", { name: "scratch", options: "ro" });
  expect((await recordOf("volume", "scratch"))?.options).toBe("ro,nosuid,nodev");
  for (const options of ["suid", "fstype=bind"])
    expect(await olgaCannot("volume.modify", { name: "scratch", options })).toMatch(/only a full administrator/);
});

test("rule 14: a manager of one of a volume's servers changes only their own locations", async () => {
  await asRoot("system.create", { name: "hers", room: "A101", type: "workstation", managers: ["olga"] });
  await asRoot("volume.create", { name: "shared", locations: ["files:/shared", "hers:/shared"] });
  for (const call of [
    ["volume.modify", { name: "shared", locations: ["hers:/shared"] }],
    ["volume.modify", { name: "shared", options: "ro" }],
    ["volume.modify", { name: "shared", rename: "ours" }],
    ["volume.inactivate", { name: "shared" }],
  ] satisfies Call[])
    expect(await olgaCannot(...call)).toMatch(/only your own servers|do not manage files/);
  await olga("volume.modify", { name: "shared", locations: ["files:/shared", "hers:/moved"] });
  expect((await recordOf("volume", "shared"))?.locations.join()).toMatch(/^files.*:\/shared,hers.*:\/moved$/);
});

test("real callers: lists show what is theirs, nobody else may act as another, and a right that is taken is gone", async () => {
  addUser("olga", 20000);
  await asRoot("user.modify", { name: "pat", personnelId: "E-9" });
  const [mine, pat, found, admins, acting, changed] = await callsBy(
    "olga",
    ["user.list", {}],
    ["user.list", { name: "pat" }],
    ["user.list", { all: true, search: "E-9" }],
    ["admin.list", { all: true }],
    ["user.modify", { name: "pat", phone: "1", as: "pat" }],
    ["user.modify", { name: "olga", phone: "1" }],
  );
  expect(JSON.stringify([mine, admins])).toMatch(/"olga"/);
  expect(JSON.stringify([mine, admins])).not.toMatch(/"name":"pat"/);
  expect([pat, found]).toMatchObject([{ value: [{ personnelId: null, editable: false }] }, { value: [] }]);
  expect([acting?.error, changed?.error]).toEqual([expect.stringMatching(/only a full administrator/), undefined]);

  await asRoot("setgrp", { group: await group("omgjail", ["olga"]), mandatory: true });
  await asRoot("addowner", { group: "omgjail", who: ["olga"] });
  await asRoot("admin.modify", { name: "olga", commands: { remove: ["user"] } });
  const answers = await callsBy(
    "olga",
    ["group.modify", { name: "omgjail", members: [] }],
    ["user.modify", { name: "olga", phone: "2" }],
  );
  expect(answers.map(({ error }) => error).join("\n")).toMatch(/mandatory.*\n.*no right to the user commands/);
  await asRoot("admin.modify", { name: "olga", commands: ["all"] });
});
