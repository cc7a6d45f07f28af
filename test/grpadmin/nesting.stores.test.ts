import { expect, test } from "vitest";
import { newUser, uidOf } from "../host/accounts.ts";
import { gidsAfter } from "../host/chgrpsh.ts";
import { asRoot } from "../host/directory.ts";
import { writePolicy } from "../host/files.ts";
import { loginGroupsOf, membersInFile, namesOf, newGroup, newGroups, secondsFromNow } from "../host/groups.ts";
import { grpadmin, grpadminRefuses } from "../host/grpadmin.ts";
import { refused, succeeds } from "../host/outcomes.ts";
import { until } from "../host/until.ts";
import { useDirectory } from "../host/use-directory.ts";

useDirectory({ settings: '[directory]\nscope = "research"\n' });

/** A user in `team`, which is in `dept`, which is in `site`. The policy admits `site`. */
async function nested() {
  const user = newUser();
  const { name: team } = await newGroup({ members: [user] });
  const { name: dept } = await newGroup({ members: [`%${team}`] });
  const { name: site, gid } = await newGroup({ members: [`%${dept}`] });
  writePolicy(`job /usr/bin/true; groups=${site}\n`);
  return { user, team, dept, site, gid };
}

const cpsOf = async (name: string) =>
  namesOf((await asRoot("cps", { name })).groups).filter((group) => group !== "System:AnyUser");
const exported = async (format: "group" | "group.all", group: string, scope?: string) =>
  membersInFile((await asRoot("export", { format, scope })).text, group);

test("op, chgrpsh and both exported files see a nested member", async () => {
  const { user, site, gid } = await nested();
  await succeeds(user, ["op", "job"]);
  expect(await gidsAfter(user, [`+${site}`])).toEqual([gid]);
  expect([await exported("group", site), await exported("group.all", site)]).toEqual([[user], [user]]);
  await asRoot("dellogin", { group: site, who: [user] });
  expect([await exported("group", site), await exported("group.all", site)]).toEqual([[], [user]]);
});

test.each([
  ["removing", (group: string, team: string) => asRoot("delmember", { group, who: [`%${team}`] })],
  ["excluding", (group: string, team: string) => asRoot("exclude", { group, who: [`%${team}`] })],
  ["deleting", (group: string) => asRoot("deletegrp", { group })],
])("rule 12: %s a group on the path counts at the next call", async (_, change) => {
  const { user, team, dept, site } = await nested();
  await succeeds(user, ["op", "job"]);
  await change(dept, team);
  await refused(user, ["op", "job"]);
  await refused(user, ["chgrpsh", `+${site}`, "true"]);
  expect(await cpsOf(user)).toEqual([team]);
});

test("a second path outlives the first", async () => {
  const { user, team, dept, site } = await nested();
  await asRoot("addmember", { group: site, who: [`%${team}`] });
  await asRoot("deletegrp", { group: dept });
  await succeeds(user, ["op", "job"]);
});

test("everyone inside an owning group is an owner, and no member", async () => {
  const { user, team, dept } = await nested();
  const { name } = await newGroup({ owners: [`%${dept}`] });
  await grpadmin(user, `addmember ${name} -who %${team},bob`);
  await asRoot("delmember", { group: name, who: [`%${team}`] });
  expect(await cpsOf(user)).not.toContain(name);
  expect(await asRoot("listowned", { users: [user] })).toEqual([{ user, groups: [name] }]);
  await asRoot("delmember", { group: team, who: [user] });
  expect(await grpadminRefuses(user, `delmember ${name} -who bob`)).toContain("only an owner");
});

test("a cycle is refused with its path, and an exclusion is a step of one", async () => {
  const { team, dept, site } = await nested();
  const path = `cycle: ${team} -> ${dept} -> ${site} -> ${team}`;
  expect(await grpadminRefuses("root", `addmember ${team} -who bob,%${site}`)).toContain(path);
  await expect(asRoot("exclude", { group: team, who: [`%${site}`] })).rejects.toThrow(path);
  await expect(asRoot("addmember", { group: team, who: [`%${team}`] })).rejects.toThrow(`${team} -> ${team}`);
  const { name: other } = await newGroup();
  await asRoot("exclude", { group: other, who: [`%${site}`] });
  await expect(asRoot("addmember", { group: site, who: [`%${other}`] })).rejects.toThrow("cycle");
});

test("an exclusion beats direct and nested membership, until it is lifted", async () => {
  const { user, team, dept, site } = await nested();
  await grpadmin("root", `exclude ${dept} -who ${user}`);
  await asRoot("addmember", { group: dept, who: [user] });
  expect(await cpsOf(user)).toEqual([team]);
  expect(await exported("group.all", site)).toEqual([]);
  await grpadmin("root", `unexclude ${dept} -who ${user}`);
  expect(await cpsOf(user)).toEqual([team, dept, site].toSorted());
});

test("a lapse ends what lies above it, and the exclusion that it brought, with no change made", async () => {
  const { user, team, dept } = await nested();
  const { name: barred } = await newGroup({ members: [user] });
  await asRoot("exclude", { group: barred, who: [`%${dept}`] });
  expect(await cpsOf(user)).not.toContain(barred);
  await asRoot("addmember", { group: dept, who: [`%${team}`], until: secondsFromNow(1) });
  await until("the lapse", async () => !(await cpsOf(user)).includes(dept));
  expect(await cpsOf(user)).toEqual([team, barred].toSorted());
  await refused(user, ["op", "job"]);
});

test("a path ends with its earliest end, and a membership with its latest path", async () => {
  const { user, team, dept, site } = await nested();
  const [soon, later] = [secondsFromNow(1000), secondsFromNow(2000)];
  const end = async () => (await asRoot("cps", { name: user })).groups.find(({ name }) => name === site)?.until;
  await asRoot("addmember", { group: dept, who: [`%${team}`], until: soon });
  await asRoot("addmember", { group: team, who: [user], until: later });
  expect(await end()).toBe(soon);
  await asRoot("addmember", { group: site, who: [`%${team}`] });
  expect(await end()).toBe(later);
});

test("a nested membership holds only in a scope that its whole path has", async () => {
  const { team, dept, site } = await nested();
  await asRoot("delmember", { group: dept, who: [`%${team}`] });
  await asRoot("addmember", { group: dept, who: [`%${team}`], scope: "teaching" });
  await asRoot("addmember", { group: team, who: ["alice"], scope: "teaching" });
  await asRoot("addmember", { group: team, who: ["bob"], scope: "research" });
  const teaching = await exported("group.all", site, "teaching");
  expect(teaching).toContain("alice");
  expect(teaching).not.toContain("bob");
  expect(await exported("group.all", site)).toEqual([]);
  await refused("alice", ["op", "job"]);
});

test("nested groups count towards the 13 of a login, and the rest stay within reach", async () => {
  const user = newUser();
  const { name: team } = await newGroup({ members: [user] });
  await newGroups(12, { members: [`%${team}`] });
  const last = await newGroup();
  const { notes } = await asRoot("addmember", { group: last.name, who: [`%${team}`] });
  expect(notes.join()).toContain(`no room for ${last.name}`);
  expect(await loginGroupsOf(user)).toHaveLength(13);
  expect([await exported("group", last.name), await exported("group.all", last.name)]).toEqual([[], [user]]);
  await expect(asRoot("addlogin", { group: last.name, who: [user] })).rejects.toThrow("13");
  expect(await gidsAfter(user, [`+${last.name}`])).toEqual([last.gid]);
});

test("cps lists the groups of the caller, or of a group", async () => {
  const { user, team, dept, site } = await nested();
  const text = await grpadmin(user, "cps");
  expect(text).toMatch(new RegExp(`^${team} +-\\d+ +directly`, "m"));
  expect(text).toMatch(new RegExp(`^${site} +-\\d+ +indirectly`, "m"));
  expect(text).toMatch(/^System:AnyUser +-101/m);
  expect(await cpsOf(`%${dept}`)).toEqual([site]);
});

test("why gives each step with its author and time, or what excludes the user", async () => {
  const { team, dept, site } = await nested();
  const user = newUser();
  expect(await asRoot("why", { user, group: site })).toMatchObject({ isMember: false, path: [] });
  await asRoot("addowner", { group: team, who: ["olive"] });
  await grpadmin("olive", `addmember ${team} -who ${user}`);
  expect((await grpadmin("bob", `why ${user} ${site}`)).replace(/ at \d{4}-.*/g, " at TIME")).toBe(`\
${user} is in ${site}:
  ${user} was added to ${team}, by olive at TIME
  %${team} was added to ${dept}, by root at TIME
  %${dept} was added to ${site}, by root at TIME
`);
  await asRoot("exclude", { group: dept, who: [user] });
  expect(await asRoot("why", { user, group: site })).toMatchObject({
    isMember: false,
    exclusions: [{ member: user, group: dept, by: "root" }],
  });
});

test("the built-in entries exist from the start, and stay as they are", async () => {
  expect(await asRoot("cps", { name: "Anonymous" })).toMatchObject({ id: 776, groups: [] });
  for (const [group, id] of [
    ["System:Administrators", -204],
    ["System:AnyUser", -101],
  ] as const) {
    expect((await asRoot("cps", { name: `%${group}` })).id).toBe(id);
    await expect(asRoot("deletegrp", { group })).rejects.toThrow("built in");
  }
  await expect(asRoot("addmember", { group: "System:AnyUser", who: ["bob"] })).rejects.toThrow("System:AnyUser");
  const { name: group } = await newGroup();
  for (const who of ["Anonymous", "%System:AnyUser"])
    await expect(asRoot("addmember", { group, who: [who] })).rejects.toThrow(who.replace("%", ""));
});

test("a group made again under its old name has a new id, and none of the old rights", async () => {
  const { user, team } = await nested();
  const { name } = await newGroup({ members: [`%${team}`] });
  const idOf = async (who: string) => (await asRoot("cps", { name: who })).id ?? 0;
  const old = await idOf(`%${name}`);
  await asRoot("setacl", { object: "/old", who: [`%${name}`], rights: "r" });
  await asRoot("deletegrp", { group: name });
  await newGroup({ name, members: [user] });
  expect(await idOf(user)).toBeGreaterThan(0);
  expect(old).toBeLessThan(0);
  expect(await idOf(`%${name}`)).toBeLessThan(old);
  expect((await asRoot("access", { object: "/old", who: user })).allowed).toBe(false);
});

test("administrators map ids to a foreign cell's, one to one, and anyone translates them", async () => {
  const { user, site, gid } = await nested();
  const cell = "coda.example.org";
  await grpadminRefuses(user, `mapid ${user} -cell ${cell} -id 500`);
  await asRoot("mapid", { name: user, cell, id: 500 });
  await grpadmin("root", `mapid %${site} -cell ${cell} -id -300`);
  expect(await grpadmin("bob", `showids -uid ${uidOf(user)}`)).toMatch(new RegExp(`500 +${user} +${uidOf(user)}\n$`));
  expect(await asRoot("showids", { cell, foreignId: -300 })).toMatchObject([{ name: `%${site}`, localId: gid }]);
  await expect(asRoot("mapid", { name: "bob", cell, id: 500 })).rejects.toThrow("already");
  await expect(asRoot("mapid", { name: "bob", cell, id: -5 })).rejects.toThrow("positive");
  await asRoot("mapid", { name: user, cell, id: null });
  expect(await asRoot("showids", { names: [user] })).toEqual([]);
});

async function who() {
  const { users, couldAddThemselves } = JSON.parse(await succeeds("root", ["opd", "who", "job", "--json"]));
  const names = (rows: { user: string }[]) => rows.map(({ user }) => user);
  return { now: names(users), could: names(couldAddThemselves) };
}

test("opd who finds nested members, nested owners, and the owners of inner groups", async () => {
  const { user, team, site } = await nested();
  const { name: bosses } = await newGroup({ members: ["olive"] });
  await asRoot("addowner", { group: site, who: [`%${bosses}`] });
  await asRoot("addowner", { group: team, who: ["bob"] });
  expect(await who()).toEqual({ now: ["root", user], could: ["bob", "olive"] });
});

test("opd who counts those whom an access list lets add members", async () => {
  const { team, site } = await nested();
  await asRoot("setacl", { object: `%${team}`, who: ["alice"], rights: "i" });
  await asRoot("setacl", { object: `%${site}`, who: ["bob"], rights: "a" });
  await asRoot("setacl", { object: `%${site}`, who: ["mallory"], rights: "d" });
  expect((await who()).could).toEqual(["alice", "bob"]);
});

test("a nested administrator is one", async () => {
  const { user, dept, site } = await nested();
  await asRoot("addmember", { group: "System:Administrators", who: [`%${dept}`] });
  await grpadmin(user, `deletegrp ${site}`);
  await asRoot("delmember", { group: "System:Administrators", who: [`%${dept}`] });
  await grpadminRefuses(user, `deletegrp ${dept}`);
});
