import { describe, expect, test } from "vitest";
import { newUser, removeUser, setGroup } from "../host/accounts.ts";
import { asRoot } from "../host/directory.ts";
import { allGroups, membersOf, newGroup, newName, ownersOf, revision } from "../host/groups.ts";
import { grpadmin, grpadminRefuses, grpadminScript } from "../host/grpadmin.ts";
import { refused } from "../host/outcomes.ts";
import { useDirectory } from "../host/use-directory.ts";

const { syslog, restartWith } = useDirectory();

const json = async (line: string) => JSON.parse(await grpadmin("mallory", `${line} --json`));

test("a field that is misspelt or missing is named", async () => {
  const misspelt = { group: "g", who: ["bob"], untl: null };
  await expect(asRoot("addmember", misspelt)).rejects.toThrow("untl: there is no such field; did you mean until?");
  await expect(asRoot("addmember", { group: "g" } as never)).rejects.toThrow("who: this field is required");
});

describe("gids", () => {
  test("start at 30000, and pass over those that the host uses", async () => {
    setGroup("local", 30001);
    expect([(await newGroup()).gid, (await newGroup()).gid]).toEqual([30000, 30002]);
  });

  test("a deleted group's is not handed out again, even on request", async () => {
    const { name, gid } = await newGroup();
    await asRoot("deletegrp", { group: name });
    expect((await newGroup()).gid).not.toBe(gid);
    expect(await grpadminRefuses("root", `creategrp ${newName()} -grpid ${gid}`)).toContain(`${gid}`);
  });

  test("-reuse gives it back to the same name only, without the old members", async () => {
    const { name, gid } = await newGroup({ members: ["alice"], owners: ["bob"] });
    await asRoot("deletegrp", { group: name });
    await grpadminRefuses("root", `creategrp ${newName()} -grpid ${gid} -reuse`);
    await grpadminRefuses("root", `creategrp ${name} -grpid ${gid}`);
    await grpadmin("root", `creategrp ${name} -grpid ${gid} -reuse`);
    expect(await asRoot("showgrps", { groups: [name] })).toMatchObject([{ gid }]);
    expect([await membersOf(name), await ownersOf(name)]).toEqual([[], []]);
  });

  test("neither a gid nor a name can be used twice", async () => {
    const [first, second] = [await newGroup(), await newGroup()];
    expect(await grpadminRefuses("root", `creategrp ${newName()} -grpid ${first.gid}`)).toContain(first.name);
    await expect(newGroup({ name: first.name })).rejects.toThrow(first.name);
    await expect(asRoot("renamegrp", { group: second.name, to: first.name })).rejects.toThrow(first.name);
  });

  test.each([-1, 1.5, 2 ** 32 - 1, 2 ** 32 + 9000])("rule 2: %d is not one", async (gid) => {
    await expect(newGroup({ gid })).rejects.toMatchObject({ code: expect.stringMatching(/refused|usage/) });
  });

  test("first_gid moves the start", async () => {
    await restartWith("[directory]\nfirst_gid = 45000\n");
    expect((await newGroup()).gid).toBe(45000);
  });
});

test("the listing commands show what was made", async () => {
  const [name, owner, member] = [newName(), newUser(), newUser()];
  await grpadminScript(
    "root",
    `creategrp ${name} -grpid 9100 -owners ${owner},bob`,
    `addmember ${name} --who ${member}`,
  );
  const membership = { login: true, scope: "global", until: null };
  expect(await json(`showgrps ${name}`)).toEqual([{ name, gid: 9100, scope: "global", mandatory: false }]);
  expect(await json(`showmembers ${name}`)).toEqual([
    { group: name, members: [{ name: member, ...membership }], excluded: [] },
  ]);
  expect(await json(`showowners ${name}`)).toEqual([{ group: name, owners: ["bob", owner] }]);
  expect(await json(`listugrps ${member}`)).toEqual([{ user: member, groups: [{ name, ...membership }] }]);
  expect(await json(`listowned ${owner}`)).toEqual([{ user: owner, groups: [name] }]);
});

test("a renamed group keeps its gid, members and owners", async () => {
  const [{ name, gid }, to] = [await newGroup({ members: ["alice"], owners: ["bob"] }), newName()];
  await asRoot("renamegrp", { group: name, to });
  expect(await allGroups()).not.toContain(name);
  expect(await asRoot("showgrps", { groups: [to] })).toMatchObject([{ gid }]);
  expect([await membersOf(to), await ownersOf(to)]).toEqual([["alice"], ["bob"]]);
});

test("deluser ends every membership and ownership, also after the account has gone", async () => {
  const user = newUser();
  const [joined, owned] = [await newGroup({ members: [user, "bob"] }), await newGroup({ owners: [user, "bob"] })];
  removeUser(user);
  await grpadmin("root", `deluser ${user}`);
  expect([await membersOf(joined.name), await ownersOf(owned.name)]).toEqual([["bob"], ["bob"]]);
});

describe("a list is all or nothing", () => {
  test.each([
    ["addmember", "olive"],
    ["delmember", "bob"],
    ["addowner", "olive"],
    ["delowner", "bob"],
    ["dellogin", "bob"],
  ])("%s", async (command, known) => {
    const { name } = await newGroup({ members: ["bob"], owners: ["bob"] });
    expect(await grpadminRefuses("root", `${command} ${name} -who ${known},nobody-here`)).toContain("nobody-here");
  });

  test("creategrp", async () => {
    await grpadminRefuses("root", `creategrp ${newName()} -owners bob,nobody-here`);
  });
});

test("an unknown user or group is an error with a suggestion", async () => {
  await newGroup({ name: "astronomy", members: ["alice"] });
  expect(await grpadminRefuses("root", "addmember astronmy -who bob")).toContain("astronomy");
  expect(await grpadminRefuses("bob", "showmembers astronmy")).toContain("astronomy");
  expect(await grpadminRefuses("root", "delmember astronomy -who alcie")).toContain("alice");
  expect(await grpadminRefuses("root", "addmember astronomy -who malory")).toContain("mallory");
});

test.each(["", "a:b", "a,b", "a b", "a\tb", "a\nb:x:0:bob", "a\rb", "a\0b", "+a", "-a", "#a", "a".repeat(300)])(
  "rule 8: the name %j, which would break a group file, is refused",
  async (bad) => {
    const { name } = await newGroup();
    const before = await revision();
    const refusal = { code: expect.stringMatching(/refused|usage/) };
    await expect(asRoot("creategrp", { group: bad })).rejects.toMatchObject(refusal);
    await expect(asRoot("renamegrp", { group: name, to: bad })).rejects.toMatchObject(refusal);
    await expect(asRoot("addmember", { group: name, who: [bad] })).rejects.toMatchObject(refusal);
    expect(await revision()).toBe(before);
  },
);

test("rule 8: a name is never SQL, to the directory or to the root process", async () => {
  const { name } = await newGroup({ members: ["bob"] });
  for (const text of [`${name}' and 'a'='a`, `${name}'`]) {
    await expect(asRoot("showmembers", { groups: [text] })).rejects.toThrow("there is no group");
    expect(await refused("bob", ["chgrpsh", `+${text}`, "true"])).toContain("there is no group");
  }
});

describe("the log", () => {
  const LOG_AUTH = 4;
  const facilityOf = (record: string) => Number(/^<(\d+)>/.exec(record)?.[1]) >> 3;

  test("has every change, with who made it and its revision", async () => {
    const { name } = await newGroup({ owners: ["bob"] });
    await grpadmin("bob", `addmember ${name} -who alice`);
    const record = await syslog.record("operation=addmember", name);
    expect(facilityOf(record)).toBe(LOG_AUTH);
    expect(record).toMatch(/ grpadmin\[\d+\]: id=\S+ changed user=bob .*summary=".*alice/);
    expect(record).toContain(` revision=${await revision()} `);
  });

  test("has every refusal, with the reason", async () => {
    const { name } = await newGroup();
    await grpadminRefuses("mallory", `addmember ${name} -who mallory`);
    const record = await syslog.record("refused user=mallory");
    expect(facilityOf(record)).toBe(LOG_AUTH);
    expect(record).toMatch(/ grpadmin\[\d+\]: id=\S+ refused .*reason=".+" .*operation=addmember/);
    expect(record).toContain(name);
  });

  test("rule 8: shows a caller's control characters as text", async () => {
    await expect(asRoot("deletegrp", { group: "a\n\x1b[2Jb" })).rejects.toThrow();
    expect(await syslog.record("refused", "operation=deletegrp")).not.toMatch(/#012|#033/);
  });
});
