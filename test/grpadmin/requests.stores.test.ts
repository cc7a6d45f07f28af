import { expect, test } from "vitest";
import { newUser, removeUser } from "../host/accounts.ts";
import { asRoot } from "../host/directory.ts";
import { writeFile } from "../host/files.ts";
import { callsBy, DOMAIN, refusal, smallSite } from "../host/gash.ts";
import { membershipsIn, membersOf, newGroup, newGroups, secondsFromNow } from "../host/groups.ts";
import { refused, succeeds } from "../host/outcomes.ts";
import { until } from "../host/until.ts";
import { useDirectory } from "../host/use-directory.ts";

const { syslog } = useDirectory({ policy: "fix /usr/bin/true; groups=oncall\n" });
const HOUR = 3600;

const asking = (group, more = {}) => ["request", { group, reason: "disk full", ...more }] as const;
const errorsOf = async (...call: Parameters<typeof callsBy>) => (await callsBy(...call)).map(({ error }) => error);
const saying = (text) => expect.stringContaining(text);
const endOf = async (group, name) => (await membershipsIn(group)).find((member) => member.name === name)?.until;
const hoursLeft = async (group, name) =>
  Math.round((Date.parse((await endOf(group, name)) ?? "") - Date.now()) / 3.6e6);

async function limitedGroup(wanted = {}): Promise<string> {
  const { name } = await newGroup({ owners: ["olive"], ...wanted });
  await asRoot("setgrp", { group: name, longest: 2 * HOUR });
  return name;
}

test("rule 8: a request is for the asker and the approvers, and its reason stays text", async () => {
  const group = await limitedGroup();
  await succeeds("alice", ["grpadmin", "request", group, "-reason", 'secret\n"x" \x1b[2J', "-until", "+2h"]);
  const looks = [
    ["requests", {}],
    ["history", { group }],
  ] as const;
  const approval = ["approve", { group, who: "alice" }] as const;
  const outsider = await callsBy("bob", ...looks, approval);
  expect(JSON.stringify(outsider.slice(0, 2))).not.toMatch(/alice|secret/);
  expect(outsider[2]?.error).toContain("only an owner");

  const [open, , approved, history] = await callsBy("olive", ...looks, approval, looks[1]);
  expect(open?.value).toMatchObject([{ user: "alice", group, host: null, mayDecide: true, isMine: false }]);
  expect(approved?.error).toBeUndefined();
  expect(history?.value).toContainEqual(
    expect.objectContaining({ who: "olive", summary: saying('reason: "secret \\"x\\" \\x1b[2J"') }),
  );
  expect(await hoursLeft(group, "alice")).toBe(2);
  await syslog.record("olive approved", "alice", "secret");
  const seen = JSON.stringify(await callsBy("bob", looks[1]));
  expect(seen).toContain("olive approved");
  expect(seen).not.toContain("secret");
});

test("only an open request of someone else's can be approved, on the terms that were read", async () => {
  const [declined, withdrawn, lapsed, grown, barred] = (await newGroups(5)).map(({ name }) => name);
  const soon = secondsFromNow(2);
  await asRoot("request", { group: lapsed, reason: "mine", until: soon });
  await asRoot("addowner", { group: lapsed, who: ["olive"] });
  expect(await refusal(asRoot("approve", { group: lapsed, who: "root" }))).toContain("their own");
  await callsBy(
    "bob",
    asking(declined),
    asking(withdrawn),
    ["withdraw", { group: withdrawn }],
    asking(barred),
    asking(grown, { until: secondsFromNow(HOUR) }),
  );
  const [read] = await asRoot("requests", { group: grown });
  await callsBy("bob", ["withdraw", { group: grown }], asking(grown));
  await asRoot("decline", { group: declined, who: "bob", reason: "no" });
  await asRoot("exclude", { group: barred, who: ["bob"] });

  const approve = (group, more = {}) => asRoot("approve", { group, who: "bob", ...more });
  for (const group of [declined, withdrawn]) expect(await refusal(approve(group))).toContain("no open request");
  expect(await refusal(approve(barred))).toContain("excluded");
  expect(await refusal(approve(grown))).toContain("more time than they asked for at first");
  expect(await refusal(approve(grown, { id: read?.id }))).toContain("read it again");
  await approve(grown, { id: (await asRoot("requests", { group: grown }))[0]?.id });
  expect(await endOf(grown, "bob")).toBeNull();
  await until("the request to lapse", () => Date.now() >= Date.parse(soon));
  expect(await errorsOf("olive", ["approve", { group: lapsed, who: "root" }])).toEqual([saying("no open request")]);
});

test("rule 11: open requests are bounded, and a hidden group takes none", async () => {
  const user = newUser();
  const [hidden, ...groups] = (await newGroups(22)).map(({ name }) => name);
  await asRoot("setacl", { object: `%${hidden}`, who: ["olive"], rights: "rl" });
  const errors = await errorsOf(user, asking(hidden), ...groups.map((group) => asking(group)));
  expect(errors).toEqual([saying("access list"), ...Array(20).fill(undefined), saying("20 open requests")]);
});

test("a limit holds for addmember, nesting, gash and imports, and leaves earlier users alone", async () => {
  const [before, after] = await newGroups(2, { members: ["bob"] });
  const { name: group, gid } = await newGroup({ members: ["olive", `%${before.name}`] });
  await succeeds("root", ["grpadmin", "setgrp", group, "-longest", "2h"]);
  for (const until of [null, secondsFromNow(2 * HOUR + 60)])
    expect(await refusal(asRoot("addmember", { group, who: ["alice"], until }))).toContain("at most 2h");
  await asRoot("addmember", { group, who: ["alice", "olive", `%${after.name}`] });
  await asRoot("group.modify", { name: group, members: { add: ["mallory"] } });
  writeFile("/tmp/limited.group", `${group}:x:${gid}:backup7\n`);
  await succeeds("root", ["grpadmin", "import", "/tmp/limited.group"]);

  const names = ["alice", "mallory", "backup7", `%${before.name}`, `%${after.name}`];
  expect(await Promise.all(names.map((name) => hoursLeft(group, name)))).toEqual([2, 2, 2, 2, 2]);
  const [everyone] = await asRoot("showmembers", { groups: [group], nested: true });
  expect(everyone?.members.filter(({ until }) => until === null)).toMatchObject([{ name: "olive" }]);

  const { name: banned } = await newGroup({ mandatory: true, members: [`%${before.name}`] });
  expect(await refusal(asRoot("setgrp", { group: banned, longest: HOUR }))).toContain("is mandatory");
});

test("a membership that someone took before there was a limit gets an end when they renew it", async () => {
  const { name: group } = await newGroup();
  await asRoot("addeligible", { group, who: ["alice"] });
  await callsBy("alice", asking(group));
  await asRoot("setgrp", { group, longest: 2 * HOUR });
  expect(await asRoot("showmembers", { groups: [group] })).toMatchObject([{ members: [{ until: null }] }]);
  await callsBy("alice", asking(group));
  expect(await hoursLeft(group, "alice")).toBe(2);
});

test("rule 12: a membership ends with the eligibility that gave it, and what an owner gave stays", async () => {
  const [left, lapsing, nested, kept, confirmed, chained] = [
    await limitedGroup(),
    await limitedGroup(),
    await limitedGroup(),
    await limitedGroup(),
    await limitedGroup(),
    await limitedGroup(),
  ];
  const { name: team } = await newGroup({ members: ["alice", `%${nested}`] });
  const { name: temps } = await newGroup();
  const inAnHour = secondsFromNow(HOUR);
  for (const group of [temps, kept]) await asRoot("addmember", { group, who: ["alice"], until: inAnHour });
  for (const group of [left, nested, kept, confirmed]) await asRoot("addeligible", { group, who: [`%${team}`] });
  await asRoot("addeligible", { group: lapsing, who: [`%${temps}`] });
  await asRoot("addeligible", { group: chained, who: [`%${left}`] });
  // These two would hold each other up.
  await asRoot("addeligible", { group: left, who: [`%${chained}`] });

  const all = [left, lapsing, nested, kept, confirmed, chained];
  const answers = await callsBy("alice", ...all.map((group) => asking(group)), ["showgrps", { groups: [left] }]);
  expect(answers).toMatchObject([
    ...all.map(() => ({ value: { granted: true } })),
    { value: [{ longest: 2 * HOUR, eligible: true }] },
  ]);
  expect(await Promise.all(all.map((group) => hoursLeft(group, "alice")))).toEqual([2, 1, 2, 2, 2, 2]);
  await asRoot("addmember", { group: confirmed, who: ["alice"] });

  await asRoot("delmember", { group: team, who: ["alice"] });
  await asRoot("deletegrp", { group: temps });
  const [mine] = await asRoot("listugrps", { users: ["alice"] });
  expect(
    mine?.groups
      .map(({ name }) => name)
      .filter((name) => all.includes(name))
      .toSorted(),
  ).toEqual([kept, confirmed].toSorted());
  expect(await endOf(kept, "alice")).toBe(inAnHour);
});

test("rule 14: an exclusion, a denial or another scope beats eligibility", async () => {
  const [barred, denied, scoped] = (await newGroups(3)).map(({ name }) => name);
  const { name: team } = await newGroup();
  await asRoot("addmember", { group: team, who: ["mallory"], scope: "lab" });
  await asRoot("addeligible", { group: scoped, who: [`%${team}`] });
  for (const group of [barred, denied]) await asRoot("addeligible", { group, who: ["mallory"] });
  await asRoot("exclude", { group: barred, who: [`%${team}`] });
  await asRoot("setacl", { object: `%${denied}`, who: ["mallory"], rights: "i", negative: true });
  const waits = { value: { granted: false } };
  expect(await callsBy("mallory", asking(barred), asking(denied), asking(scoped))).toMatchObject([
    { error: saying("excluded") },
    waits,
    waits,
  ]);
});

test("the next holder of a name gets neither its requests nor its eligibility", async () => {
  const user = newUser();
  const [open, pending] = (await newGroups(2)).map(({ name }) => name);
  await asRoot("addeligible", { group: open, who: [user] });
  await callsBy(user, asking(open), asking(pending));
  await asRoot("renamegrp", { group: pending, to: `${pending}2` });
  await newGroup({ name: pending });
  expect(await refusal(asRoot("approve", { group: pending, who: user }))).toContain("no open request");
  await asRoot("deluser", { user });
  expect(await membersOf(open)).toEqual([]);
  const [requests, history, again] = await callsBy(user, ["requests", {}], ["history", {}], asking(open));
  expect(requests?.value).toEqual([]);
  expect(JSON.stringify(history)).not.toContain("disk full");
  expect(again?.value).toMatchObject({ granted: false });
});

test("the eligible count in opd who and against a takeover, and both sides get mail", async () => {
  expect((await asRoot("site.pending", {})).outbox.filter(({ event }) => event.startsWith("request"))).toEqual([]);
  await smallSite();
  await newGroup({ name: "oncall", owners: ["olive"] });
  await asRoot("user.create", { name: "zoe", fullName: "Zoe Example", group: "omgall", as: "olga" });
  const { name: team } = await newGroup({ members: ["zoe"] });
  await asRoot("addeligible", { group: "oncall", who: [`%${team}`] });
  expect(await refusal(asRoot("user.modify", { name: "zoe", shell: "/bin/sh", as: "olga" }))).toContain(
    "the group oncall",
  );
  expect(await succeeds("root", ["opd", "who", "fix"])).toMatch(/zoe +is in \w+, which is eligible for oncall/);

  writeFile("/tmp/gone.group", "elsewhere:x:29000:gone\n");
  await succeeds("root", ["grpadmin", "import", "/tmp/gone.group"]);
  await asRoot("addeligible", { group: "oncall", who: ["gone"] });
  await asRoot("user.create", { name: "gone", fullName: "Someone New", group: "omgall", uid: 20050 });
  expect(await asRoot("showeligible", { groups: ["oncall"] })).toEqual([{ group: "oncall", eligible: [`%${team}`] }]);

  await callsBy("bob", asking("oncall"), asking("oncall"));
  await refused("bob", ["op", "fix"]);
  await asRoot("approve", { group: "oncall", who: "bob" });
  await succeeds("bob", ["op", "fix"]);
  const mail = (await asRoot("site.pending", {})).outbox.filter(({ event }) => event.startsWith("request"));
  expect(mail.map(({ what }) => what)).toEqual([
    "[request.create] bob asks to join oncall, to olive",
    "[request.approve] you have joined oncall, to bob",
  ]);
});

function importAccount(name, gid) {
  const upload = Buffer.from(`${name}:x:25000:${gid}:Someone New:/home/${name}:/bin/sh\n`);
  return asRoot("site.import", { files: [{ name: "passwd", size: upload.length }], domain: DOMAIN }, { upload });
}

test.each(["create", "import"])(
  "an account that adopts a name by %s gets nothing from its eligibility",
  async (how) => {
    const user = newUser();
    const [home, group] = [await newGroup({ members: [user] }), await limitedGroup()];
    await asRoot("addeligible", { group, who: [user] });
    await callsBy(user, asking(group));
    expect(await membersOf(group)).toEqual([user]);
    removeUser(user);
    if (how === "import") await importAccount(user, home.gid);
    else await asRoot("user.create", { name: user, fullName: "Someone New", group: home.name });
    expect(await membersOf(group)).toEqual([]);
    expect(await asRoot("showeligible", { groups: [group] })).toEqual([{ group, eligible: [] }]);
  },
);

test("a refusal names the limit when it bars a default group, and no group is eligible for itself", async () => {
  const group = await limitedGroup();
  const [{ gid }] = await asRoot("showgrps", { groups: [group] });
  const barred = `${group} lasts at most 2h, so it cannot be a default group`;
  expect(await refusal(asRoot("user.create", { name: "dan", fullName: "Dan", group }))).toContain(barred);
  const upload = Buffer.from(`zed:x:25001:${gid}:Zed:/home/zed:/bin/sh\n`);
  const files = [{ name: "passwd", size: upload.length }];
  expect(await refusal(asRoot("site.import", { files, domain: DOMAIN }, { upload }))).toContain(barred);
  expect(await refusal(asRoot("addeligible", { group, who: [`%${group}`] }))).toContain("stay for ever");
  await asRoot("addmember", { group, who: ["bob"] });
  expect((await asRoot("addmember", { group, who: ["bob"] })).notes).toEqual([saying("-until moves it")]);
});

test("an export says that it leaves out limits and eligibility", async () => {
  const group = await limitedGroup({ name: "a-limited" });
  await asRoot("addeligible", { group, who: ["alice"] });
  for (const format of ["group", "group.all", "pdb", "ldif"] as const) {
    const { notes } = await asRoot("export", { format });
    expect(notes).toContainEqual(saying(`does not hold the time limit (-longest) of ${group}`));
    expect(notes).toContainEqual(saying(`does not hold who is eligible for ${group}`));
  }
});
