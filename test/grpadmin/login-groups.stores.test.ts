import { describe, expect, test } from "vitest";
import { newUser } from "../host/accounts.ts";
import { gidsAfter } from "../host/chgrpsh.ts";
import { asRoot } from "../host/directory.ts";
import { gidsOf, loginGroupsOf, membersOf, namesOf, newGroup, newGroups } from "../host/groups.ts";
import { grpadmin, grpadminRefuses, grpadminScript } from "../host/grpadmin.ts";
import { refused } from "../host/outcomes.ts";
import { run } from "../host/run.ts";
import { useDirectory } from "../host/use-directory.ts";

useDirectory();

describe("at most 13 login groups", () => {
  test("a new membership is one while there is room, and says so when there is not", async () => {
    const [full, free] = [newUser(), newUser()];
    const first = await newGroups(13, { members: [full] });
    const { name } = await newGroup();
    const { status, stderr } = await run("root", ["grpadmin", "addmember", name, "-who", `${full},${free}`]);
    expect(status).toBe(0);
    expect(stderr).toMatch(new RegExp(`${full}.*13|13.*${full}`));
    expect(stderr).not.toContain(free);
    expect(await membersOf(name)).toEqual([full, free].toSorted());
    expect(await loginGroupsOf(full)).toEqual(namesOf(first).toSorted());
    expect(await loginGroupsOf(free)).toEqual([name]);
  });

  test("a fourteenth is refused until another is given up", async () => {
    const user = newUser();
    const first = await newGroup({ members: [user] });
    await newGroups(12, { members: [user] });
    const last = await newGroup({ members: [user] });
    expect(await grpadminRefuses(user, `addlogin ${last.name} -who ${user}`)).toContain("13");
    await grpadminScript(user, `dellogin ${first.name} -who ${user}`, `addlogin ${last.name} -who ${user}`);
    expect(await loginGroupsOf(user)).toContain(last.name);
    expect(await loginGroupsOf(user)).toHaveLength(13);
  });

  test("addlogin is all or nothing when one user has no room", async () => {
    const [full, free] = [newUser(), newUser()];
    await newGroups(13, { members: [full] });
    const { name } = await newGroup({ members: [full, free] });
    await asRoot("dellogin", { group: name, who: [free] });
    expect(await grpadminRefuses("root", `addlogin ${name} -who ${free},${full}`)).toContain(full);
  });
});

describe("a mandatory group", () => {
  test("cannot be left or taken out of the login groups, until it is mandatory no more", async () => {
    const user = newUser();
    const { name } = await newGroup({ members: [user], mandatory: true });
    const lines = [`dellogin ${name} -who ${user}`, `delmember ${name} -who ${user}`];
    for (const line of lines) expect(await grpadminRefuses(user, line)).toContain("mandatory");
    await grpadmin("root", `setgrp ${name} -mandatory no`);
    await grpadminScript(user, ...lines);
    expect(await membersOf(name)).toEqual([]);
  });

  test("cannot be left by a member who owns it, though they may remove whom they added", async () => {
    const [owner, other] = [newUser(), newUser()];
    const { name } = await newGroup({ owners: [owner], members: [owner], mandatory: true });
    await grpadmin(owner, `addmember ${name} -who ${other}`);
    await grpadminRefuses(owner, `delmember ${name} -who ${owner}`);
    await grpadminRefuses(owner, `addmember ${name} -who ${owner} -until +1s`);
    await grpadmin(owner, `delmember ${name} -who ${other}`);
    await asRoot("delmember", { group: name, who: [owner] });
    expect(await membersOf(name)).toEqual([]);
  });

  test.each(["before", "after"])("marked %s a user with no room joins, it pushes another out", async (when) => {
    const user = newUser();
    await newGroups(13, { members: [user] });
    const { name } = await newGroup({ members: [user], mandatory: when === "before" });
    if (when === "after") await asRoot("setgrp", { group: name, mandatory: true });
    expect(await loginGroupsOf(user)).toContain(name);
    expect(await loginGroupsOf(user)).toHaveLength(13);
  });

  test("cannot be dropped with chgrpsh, by name or by number", async () => {
    const user = newUser();
    const { name, gid } = await newGroup({ members: [user], mandatory: true });
    expect(await refused(user, ["chgrpsh", `-${name}`, "true"], { groups: [gid] })).toContain("mandatory");
    await refused(user, ["chgrpsh", `-${gid}`, "true"], { groups: [gid] });
  });

  test("is not what chgrpsh drops to make room", async () => {
    const user = newUser();
    const others = await newGroups(16, { members: [user] });
    const mandatory = await newGroup({ members: [user], mandatory: true });
    const wanted = await newGroup({ members: [user] });
    const gids = await gidsAfter(user, [`+${wanted.name}`], gidsOf([...others, mandatory]));
    expect(gids).toHaveLength(16);
    expect(gids).toEqual(expect.arrayContaining([mandatory.gid, wanted.gid]));
  });
});
