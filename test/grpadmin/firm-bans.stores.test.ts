// A full administrator's word beats an owner's. Here olive is the owner.
import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { newUser, setGroup } from "../host/accounts.ts";
import { afterChgrpsh, gidsAfter } from "../host/chgrpsh.ts";
import { asRoot } from "../host/directory.ts";
import { writePolicy } from "../host/files.ts";
import { loginGroupsOf, namesOf, newGroup, newGroups, newName, secondsFromNow } from "../host/groups.ts";
import { refused, succeeds } from "../host/outcomes.ts";
import { useDirectory } from "../host/use-directory.ts";

useDirectory({ settings: '[chgrpsh]\nkeep_groups = ["kept", "tapes"]\n' });

const owners = ["olive"];
const DONE = expect.stringMatching(/^done/);
const ONLY_THEY = expect.stringMatching(/full administrator/);
const isIn = async (user: string, group: string) =>
  namesOf((await asRoot("cps", { name: user })).groups).includes(group);
const isMandatory = async (group: string) => (await asRoot("showgrps", { groups: [group] }))[0]?.mandatory;

/** What each call gives a user: "done" and its notes, or why not. One process makes them all. */
async function by(user: string, ...calls: [operation: string, input: object][]): Promise<string[]> {
  const program = `import { directory } from "opd";
    for (const call of ${JSON.stringify(calls)})
      console.log(await directory(...call).then(({ notes }) => "done " + notes, (error) => error.message));`;
  const output = await succeeds(user, ["node", "--input-type=module", "-e", program], { cwd: "/run/project" });
  return output.trim().split("\n");
}

const noting = (text: string) => ({ notes: expect.arrayContaining([expect.stringContaining(text)]) });

test("rule 14: an owner makes no group mandatory, and an excluded group can be left", async () => {
  const [user, object] = [newUser(), newName()];
  const { name: course } = await newGroup({ members: [user] });
  const { name: club } = await newGroup({ owners, members: [user] });
  const { name: jail } = await newGroup({ owners, mandatory: true });
  const who = [`%${course}`];
  await asRoot("setacl", { object, who: owners, rights: "all" });
  expect(
    await by(
      "olive",
      ["exclude", { group: club, who }],
      ["setacl", { object, who, rights: "r", negative: true }],
      ["addmember", { group: jail, who }],
    ),
  ).toEqual([expect.stringMatching(/binds nobody/), expect.stringMatching(/binds nobody/), DONE]);
  expect([await isMandatory(course), await isIn(user, club)]).toEqual([false, false]);
  expect(await by(user, ["delmember", { group: course, who: [user] }])).toEqual([DONE]);
  await asRoot("exclude", { group: club, who });
  expect(await isMandatory(course)).toBe(true);
});

test("rule 14: an owner lifts no ban of a full administrator's, even one that she made first", async () => {
  const [user, object] = [newUser(), newName()];
  const { name: club } = await newGroup({ owners });
  const { name: jail } = await newGroup({ owners, mandatory: true });
  const { name: friends } = await newGroup({ members: [user] });
  const who = [user];
  await asRoot("setacl", { object, who: owners, rights: "all" });
  expect(
    await by(
      "olive",
      ["exclude", { group: club, who }],
      ["addmember", { group: jail, who, until: secondsFromNow(100) }],
      ["exclude", { group: jail, who }],
    ),
  ).toEqual([DONE, DONE, DONE]);
  await asRoot("exclude", { group: club, who });
  await asRoot("addmember", { group: jail, who });
  const { name: exempt } = await newGroup({ owners });
  await asRoot("exclude", { group: jail, who: [`%${exempt}`] });
  await asRoot("setacl", { object, who, rights: "w", negative: true });
  expect(
    await by(
      "olive",
      ["unexclude", { group: club, who }],
      ["addmember", { group: exempt, who }],
      ["delmember", { group: jail, who }],
      ["addmember", { group: jail, who, until: secondsFromNow(100) }],
      ["exclude", { group: jail, who: [`%${friends}`] }],
      ["setacl", { object, who, rights: "rw", negative: true }],
      ["setacl", { object, who, rights: "r", negative: true }],
      ["setacl", { object, who, rights: "w", negative: true }],
    ),
  ).toEqual([ONLY_THEY, ONLY_THEY, ONLY_THEY, ONLY_THEY, ONLY_THEY, DONE, ONLY_THEY, DONE]);
  expect((await asRoot("cps", { name: user })).groups).toContainEqual(
    expect.objectContaining({ name: jail, until: null }),
  );
});

test("rule 14: an owner's step of a cycle gives way to a ban", async () => {
  const user = newUser();
  const { name: lab } = await newGroup({ members: [user] });
  const { name: jail } = await newGroup({ mandatory: true });
  const { name: club } = await newGroup({ owners, members: [user] });
  await by("olive", ["addmember", { group: club, who: [`%${lab}`] }], ["exclude", { group: club, who: [`%${jail}`] }]);
  const who = [`%${club}`];
  await expect(asRoot("exclude", { group: lab, who })).resolves.toMatchObject(noting(`no longer a member of ${club}`));
  await expect(asRoot("addmember", { group: jail, who })).resolves.toMatchObject(
    noting(`no longer excluded from ${club}`),
  );
  expect([await isIn(user, lab), await isIn(user, jail)]).toEqual([false, true]);
});

test("rule 14: an owner's mandatory groups take no login slot, and leave room for a ban", async () => {
  const [full, empty] = [newUser(), newUser()];
  const courses = namesOf(await newGroups(13, { members: [full] })).toSorted();
  const jails = namesOf(await newGroups(13, { owners, mandatory: true }));
  await by("olive", ...jails.map((group): [string, object] => ["addmember", { group, who: [full, empty] }]));
  expect(await loginGroupsOf(full)).toEqual(courses);
  expect(await loginGroupsOf(empty)).toEqual(jails.toSorted());
  await asRoot("dellogin", { group: courses[0], who: [full] });
  expect(await loginGroupsOf(full)).toContain(jails[0]);
  const { name } = await newGroup({ mandatory: true, members: [full, empty] });
  for (const user of [full, empty]) expect(await loginGroupsOf(user)).toContain(name);
});

test("rule 14: a default group blocks no ban", async () => {
  await asRoot("group.create", { name: "home", gid: 21000 });
  await asRoot("addowner", { group: "home", who: owners });
  await asRoot("user.create", { name: "dora", uid: 21000, fullName: "Dora", group: "home" });
  const { name: jail } = await newGroup({ mandatory: true });
  expect(
    await by("olive", ["exclude", { group: "home", who: ["dora"] }], ["exclude", { group: "home", who: [`%${jail}`] }]),
  ).toEqual([expect.stringMatching(/default group/), DONE]);
  await expect(asRoot("addmember", { group: jail, who: ["dora"] })).resolves.toMatchObject(noting("default group"));
  expect(await isIn("dora", jail)).toBe(true);
});

test("rule 14: a ban, an exclusion and a negative right reach whom the host lists, at any depth", async () => {
  const [user, object] = [newUser(), newName()];
  const inner = await newGroup();
  const { name: banned } = await newGroup({ members: [`%${inner.name}`] });
  const { name: lab } = await newGroup({ members: [user] });
  const { name: dept } = await newGroup({ members: [`%${lab}`] });
  await asRoot("exclude", { group: lab, who: [`%${banned}`] });
  await asRoot("setacl", { object, who: [user], rights: "rw" });
  await asRoot("setacl", { object, who: [`%${banned}`], rights: "w", negative: true });
  writePolicy(`ban /usr/bin/true; users=.* groups=!${banned}\nwork /usr/bin/true; groups=${dept}\n`);
  for (const entry of ["ban", "work"]) await succeeds(user, ["op", entry]);
  setGroup(inner.name, inner.gid, [user]);
  for (const entry of ["ban", "work"]) await refused(user, ["op", entry]);
  expect(await asRoot("why", { user, group: banned })).toMatchObject({ onHost: "listed" });
  expect(await asRoot("why", { user, group: dept })).toMatchObject({ isMember: false, exclusions: [{ group: lab }] });
  expect(await asRoot("access", { object, who: user })).toMatchObject({ rights: "r" });
});

test("rule 14: an exclusion reaches a primary group, and why agrees", async () => {
  const user = newUser();
  const { name: group, gid } = await newGroup();
  setGroup(group, gid);
  execFileSync("usermod", ["-g", String(gid), user]);
  writePolicy(`work /usr/bin/true; groups=${group}\n`);
  await succeeds(user, ["op", "work"]);
  expect(await asRoot("why", { user, group })).toMatchObject({ isMember: true, onHost: "primary" });
  await asRoot("exclude", { group, who: [user] });
  await refused(user, ["op", "work"]);
  await refused(user, ["chgrpsh", `+${group}`, "true"]);
  expect(await asRoot("why", { user, group })).toMatchObject({ isMember: false, exclusions: [{ member: user }] });
});

test("rule 14: no way sheds a mandatory or kept group", async () => {
  const user = newUser();
  const kept = await newGroup({ name: "kept", members: [user] });
  const jail = await newGroup({ mandatory: true, members: [user] });
  const input = { group: "kept", who: [user] };
  expect((await by(user, ["dellogin", input], ["delmember", input])).join()).toMatch(/keep_groups.*cannot leave/);
  writePolicy(
    `mine /usr/bin/id -G; users=${user} uid= gid=lab\ntheirs /usr/bin/id -G; users=${user} uid=bob gid=lab\n`,
  );
  const groups = [8000, 8001, kept.gid, jail.gid];
  expect(await succeeds(user, ["op", "mine"], { groups })).toBe(`8002 8001 ${kept.gid} ${jail.gid}\n`);
  expect(await succeeds(user, ["op", "theirs"], { groups })).toBe("8002\n");
});

test("rule 14: chgrpsh does not hand on a group that was taken away or deleted", async () => {
  const user = newUser();
  const [stays, left, deleted] = await newGroups(3, { members: [user] });
  const groups = [8000, stays.gid, left.gid, deleted.gid];
  expect(await gidsAfter(user, [], groups)).toEqual(groups);
  await asRoot("delmember", { group: left.name, who: [user] });
  await asRoot("deletegrp", { group: deleted.name });
  expect(await afterChgrpsh(user, [], { groups })).toEqual({
    gids: [8000, stays.gid],
    stderr: expect.stringContaining(`dropped ${left.name}, of which you are no longer a member`),
  });
});

test("rule 14: a delegate cannot undo or put off a full administrator's inactivation", async () => {
  await asRoot("group.create", { name: "labfolk", gid: 41000 });
  await asRoot("admin.create", {
    name: "olive",
    code: "lab",
    commands: ["all"],
    uids: "41000-41099",
    gids: "41000-41099",
  });
  const as = "olive";
  await asRoot("user.create", { name: "yan", fullName: "Yan", group: "labfolk", as });
  const back = { name: "yan", reactivate: true, password: "a new password" };
  await asRoot("user.inactivate", { name: "yan", as });
  await asRoot("user.modify", { ...back, as });
  await asRoot("user.inactivate", { name: "yan", as });
  await asRoot("user.inactivate", { name: "yan" });
  await expect(asRoot("user.modify", { ...back, as })).rejects.toThrow("a full administrator inactivated yan");
  await expect(asRoot("user.inactivate", { name: "yan", days: 3000, as })).rejects.toThrow("inactivated yan");
  await asRoot("user.modify", back);
});

test("rule 14: a default group that is held through another group blocks no removal from that one", async () => {
  const { name: home } = await newGroup({});
  await asRoot("user.create", { name: "zia", fullName: "Zia", group: home });
  const { name: project } = await newGroup({ members: ["zia"] });
  await asRoot("addmember", { group: home, who: [`%${project}`] });
  await asRoot("delmember", { group: home, who: ["zia"] });
  const removal = await asRoot("delmember", { group: project, who: ["zia"] }).catch(({ message }) => message);
  expect(removal).toMatchObject({ notes: [expect.stringContaining("default group")] });
});
