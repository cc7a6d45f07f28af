import { describe, expect, test } from "vitest";
import { newUser } from "../host/accounts.ts";
import { asRoot } from "../host/directory.ts";
import { membersOf, newGroup, newName, secondsFromNow } from "../host/groups.ts";
import { grpadmin, grpadminRefuses, grpadminScript } from "../host/grpadmin.ts";
import { succeeds } from "../host/outcomes.ts";
import { run } from "../host/run.ts";
import { useDirectory } from "../host/use-directory.ts";

useDirectory({ settings: '[directory]\nscope = "research"\n' });

const newObject = () => `/projects/${newName()}`;
const give = (object: string, who: string, rights: string) => asRoot("setacl", { object, who: [who], rights });
const deny = (object: string, who: string, rights: string) =>
  asRoot("setacl", { object, who: [who], rights, negative: true });
const rightsOf = async (object: string, who: string) => (await asRoot("access", { object, who })).rights;
const groupOf = async (...members: string[]) => `%${(await newGroup({ members })).name}`;

/** What each call gives a user's program: "done", or why not. One process makes them all. */
async function outcomes(user: string, ...calls: [operation: string, input: object][]): Promise<string[]> {
  const program = `import { directory } from "opd";
    for (const call of ${JSON.stringify(calls)})
      console.log(JSON.stringify(await directory(...call).then(() => "done", (error) => error.message)));`;
  const output = await succeeds(user, ["node", "--input-type=module", "-e", program], { cwd: "/run/project" });
  return output
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
}

describe("objects", () => {
  test("rights are the union of the entries, less every negative one", async () => {
    const [object, user] = [newObject(), newUser()];
    const team = await groupOf(user);
    const dept = await groupOf(team);
    await grpadminScript(
      "root",
      `setacl ${object} -who ${dept} -rights write`,
      `setacl ${object} -who ${user} -rights wa`,
      `setacl ${object} -who ${team} -rights dw -negative`,
    );
    expect(await rightsOf(object, user)).toBe("rlika");
    expect(await grpadmin("bob", `getacl ${object}`)).toMatch(
      new RegExp(`${dept} +rlidwk +positive.*${team} +dw +negative`, "s"),
    );
    await deny(object, team, "none");
    expect(await rightsOf(object, user)).toBe("rlidwka");
    expect(await rightsOf(`${object}/below`, user)).toBe("");
    await expect(give(object, user, "rx")).rejects.toThrow("rlidwka");
  });

  test("access explains itself, and exits 0 or 1", async () => {
    const object = newObject();
    await give(object, "alice", "rw");
    await deny(object, "alice", "w");
    expect(await grpadmin("alice", `access ${object}`)).toMatch(/^yes: alice has r on/);
    expect(await run("bob", ["grpadmin", "access", object, "-who", "alice", "-rights", "rw"])).toMatchObject({
      status: 1,
      stdout: expect.stringMatching(/^no: .*lacks w.*alice +w +negative/s),
    });
  });

  test("rule 12: the library's check sees a removal at the next request", async () => {
    const [object, team] = [newObject(), await groupOf("alice")];
    await give(object, await groupOf(team), "r");
    const program = `import { directory } from "opd";
      const check = async () => (await directory("access", { object: "${object}", rights: "r" })).allowed;
      const before = await check();
      await directory("delmember", { group: "${team.slice(1)}", who: ["alice"] });
      console.log(before, await check());`;
    expect(await succeeds("alice", ["node", "--input-type=module", "-e", program], { cwd: "/run/project" })).toBe(
      "true false\n",
    );
  });

  test("System:AnyUser is everyone but Anonymous", async () => {
    const object = newObject();
    await give(object, "%System:AnyUser", "r");
    await give(object, "Anonymous", "l");
    expect([await rightsOf(object, newUser()), await rightsOf(object, "Anonymous")]).toEqual(["r", "l"]);
  });

  test("a membership of another scope denies here, and gives nothing", async () => {
    const [object, user, { name }] = [newObject(), newUser(), await newGroup()];
    await asRoot("addmember", { group: name, who: [user], scope: "teaching" });
    await give(object, user, "rl");
    await give(object, `%${name}`, "w");
    await deny(object, `%${name}`, "l");
    expect(await rightsOf(object, user)).toBe("r");
  });

  test("rights are given by name, and in a list each name is one right", async () => {
    const object = newObject();
    await give(object, "alice", "lookup, insert");
    await give(object, "bob", "read,write");
    expect([await rightsOf(object, "alice"), await rightsOf(object, "bob")]).toEqual(["li", "rw"]);
    await expect(give(object, "bob", "lookup,all")).rejects.toThrow("a list of read, lookup");
  });

  test("administrators create and delete a list, and whoever has a changes it", async () => {
    const object = newObject();
    const change = { object, who: ["olive"], rights: "r" };
    await give(object, await groupOf("alice", "mallory"), "a");
    await give(object, "bob", "write");
    await deny(object, "mallory", "a");
    for (const user of ["bob", "mallory"])
      expect((await outcomes(user, ["setacl", change]))[0]).toContain("the right a");
    expect(
      await outcomes(
        "alice",
        ["setacl", change],
        ["setacl", { ...change, object: newObject() }],
        ["delacl", { object }],
      ),
    ).toEqual([
      "done",
      expect.stringContaining("only a full administrator"),
      expect.stringContaining("only a full administrator"),
    ]);
    await asRoot("delacl", { object });
    expect(await rightsOf(object, "olive")).toBe("");
  });
});

describe("entries", () => {
  async function allowedTo(user: string, group: string): Promise<string[]> {
    const calls: Record<string, [string, object]> = {
      add: ["addmember", { group, who: ["olive"] }],
      end: ["addmember", { group, who: ["alice"], until: secondsFromNow(1000) }],
      remove: ["delmember", { group, who: ["alice"] }],
      exclude: ["exclude", { group, who: ["bob"] }],
      unexclude: ["unexclude", { group, who: ["mallory"] }],
      own: ["addowner", { group, who: ["olive"] }],
      list: ["setacl", { object: `%${group}`, who: ["olive"], rights: "k" }],
    };
    await asRoot("addowner", { group, who: ["bob"] });
    await grpadmin("bob", `exclude ${group} -who mallory`);
    const results = await outcomes(user, ...Object.values(calls));
    return Object.keys(calls).filter((_, index) => results[index] === "done");
  }

  test.each([
    ["i", ["add"]],
    ["d", ["remove", "exclude"]],
    ["id", ["add", "end", "remove", "exclude", "unexclude"]],
    ["w", ["own"]],
    ["a", ["list"]],
    ["rlk", []],
  ])("%s on a group allows only %j", async (rights, allowed) => {
    const [user, { name }] = [newUser(), await newGroup({ members: ["alice"] })];
    await give(`%${name}`, user, rights);
    expect(await allowedTo(user, name)).toEqual(allowed);
  });

  test("a negative right binds an owner, who keeps the others", async () => {
    const user = newUser();
    const { name } = await newGroup({ owners: [user], members: ["alice"] });
    await deny(`%${name}`, user, "w");
    expect(await allowedTo(user, name)).toEqual(["add", "end", "remove", "exclude", "unexclude"]);
  });

  test("on a user, w chooses their login groups and r shows their groups", async () => {
    const user = newUser();
    const { name: group } = await newGroup({ members: [user] });
    await give(`user:${user}`, "alice", "rw");
    const calls: [string, object][] = [
      ["dellogin", { group, who: [user] }],
      ["listugrps", { users: [user] }],
      ["cps", { name: user }],
    ];
    expect(await outcomes("bob", ...calls)).not.toContain("done");
    expect(await outcomes("alice", ...calls)).toEqual(["done", "done", "done"]);
  });

  /** A group that only its owner olive, its member and alice may see. */
  async function hidden() {
    const user = newUser();
    const { name: group } = await newGroup({ owners: ["olive"], members: [user] });
    await give(`%${group}`, "alice", "rl");
    return { user, group };
  }

  test("a list that says who may see a group hides it from the rest", async () => {
    const { user, group } = await hidden();
    const groups = [group];
    const calls: [string, object][] = [
      ["showgrps", { groups }],
      ["showmembers", { groups }],
      ["showowners", { groups }],
      ["getacl", { object: `%${group}` }],
      ["why", { user, group }],
    ];
    for (const seer of ["alice", "olive", user])
      expect(await outcomes(seer, ...calls)).toEqual(calls.map(() => "done"));
    expect(await outcomes("bob", ...calls)).toEqual(calls.map(() => expect.stringContaining("keeps you from seeing")));
    const listings = ["showgrps", "history", `cps ${user}`, `listugrps ${user}`, "listowned olive"];
    expect(await grpadminScript("bob", ...listings)).not.toContain(group);
    await grpadminRefuses("bob", "export group.all");
  });

  test("a group stays hidden when the last who may see it is deleted", async () => {
    const [user, seers, first, second] = [
      newUser(),
      await groupOf("olive"),
      await groupOf("olive"),
      await groupOf("olive"),
    ];
    await give(first, user, "rl");
    await give(second, seers, "rl");
    await give(second, "System:Administrators", "a");
    await asRoot("deluser", { user });
    await asRoot("deletegrp", { group: seers });
    expect([await rightsOf(first, user), await rightsOf(first, "bob"), await rightsOf(second, "bob")]).toEqual([
      "",
      "",
      "",
    ]);
  });

  test("a hidden group's members cannot be read by putting it in a group of one's own", async () => {
    const { group } = await hidden();
    const { name: own } = await newGroup({ owners: ["bob", "alice"] });
    const input = { group: own, who: [`%${group}`] };
    const object = newObject();
    await give(object, "bob", "a");
    expect(
      await outcomes(
        "bob",
        ["addmember", input],
        ["exclude", input],
        ["addowner", input],
        ["setacl", { object, who: input.who, rights: "r" }],
      ),
    ).toEqual(Array(4).fill(expect.stringContaining("keeps you from seeing")));
    expect(await outcomes("alice", ["addmember", input])).toEqual(["done"]);
  });

  test("access does not say that someone else is in a hidden group", async () => {
    const [object, { user, group }] = [newObject(), await hidden()];
    await give(object, `%${group}`, "r");
    expect(await grpadmin("alice", `access ${object} -who ${user}`)).toContain(group);
    expect(await grpadmin("bob", `access ${object} -who ${user}`)).not.toContain(group);
  });
});

describe("nobody lifts their own ban", () => {
  const KEPT = /is mandatory|lift a ban on yourself/;

  test.each([
    ["a negative right", (banned: string) => deny(newObject(), banned, "r")],
    ["an exclusion", async (banned: string) => asRoot("exclude", { group: (await newGroup()).name, who: [banned] })],
  ])("%s holds even the owner of every group on the path", async (_, ban) => {
    const user = newUser();
    const owners = [user, "olive"];
    const { name: inner } = await newGroup({ owners, members: [user] });
    const { name: outer } = await newGroup({ owners, members: [`%${inner}`] });
    const { name: exempt } = await newGroup({ owners });
    const { name: own } = await newGroup({ members: [user] });
    await asRoot("exclude", { group: outer, who: [`%${exempt}`] });
    await ban(`%${outer}`);
    const until = secondsFromNow(1000);
    const routes: [string, object][] = [
      ["delmember", { group: inner, who: [user] }],
      ["delmember", { group: outer, who: [`%${inner}`] }],
      ["addmember", { group: inner, who: [user], until }],
      ["addmember", { group: outer, who: [`%${inner}`], until }],
      ["exclude", { group: inner, who: [user] }],
      ["exclude", { group: outer, who: [`%${own}`] }],
      ["addmember", { group: exempt, who: [user] }],
      ["dellogin", { group: outer, who: [user] }],
    ];
    expect(await outcomes(user, ...routes)).toEqual(routes.map(() => expect.stringMatching(KEPT)));
    expect(await grpadminRefuses("olive", `delmember ${inner} -who ${user}`)).toContain("only a full administrator");
  });

  test("an owner lifts the exclusions of others only", async () => {
    const user = newUser();
    const [{ name: group }, team] = [await newGroup({ owners: [user, "olive"] }), await groupOf(user)];
    const who = [user, team, "bob"];
    await grpadmin("olive", `exclude ${group} -who ${who.join()}`);
    expect(await outcomes(user, ...who.map((one): [string, object] => ["unexclude", { group, who: [one] }]))).toEqual([
      expect.stringMatching(KEPT),
      expect.stringMatching(KEPT),
      "done",
    ]);
  });

  test("the right a removes or narrows the negative rights of others only", async () => {
    const [object, user] = [newObject(), newUser()];
    const who = [user, await groupOf(user), "%System:AnyUser", "bob"];
    await give(object, user, "all");
    await give(object, "olive", "a");
    await grpadmin("olive", `setacl ${object} -who ${who.join()} -rights rw -negative`);
    for (const rights of ["r", "none"]) {
      const calls = who.map((one): [string, object] => ["setacl", { object, who: [one], rights, negative: true }]);
      expect(await outcomes(user, ...calls)).toEqual([...Array(3).fill(expect.stringMatching(KEPT)), "done"]);
    }
  });

  test("a group can be left again once it denies nothing", async () => {
    const [object, user] = [newObject(), newUser()];
    const { name } = await newGroup({ members: [user] });
    await deny(object, `%${name}`, "r");
    expect(await grpadminRefuses(user, `delmember ${name} -who ${user}`)).toMatch(KEPT);
    await asRoot("delacl", { object });
    await grpadmin(user, `delmember ${name} -who ${user}`);
    expect(await membersOf(name)).toEqual([]);
  });
});
