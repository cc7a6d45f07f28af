import { chmodSync, chownSync, closeSync, openSync, rmSync, writeSync } from "node:fs";
import { afterEach, describe, expect, test } from "vitest";
import { setGroup } from "../host/accounts.ts";
import { gidsAfter } from "../host/chgrpsh.ts";
import { asRoot } from "../host/directory.ts";
import { writeFile, writePolicy } from "../host/files.ts";
import { newGroup, newName } from "../host/groups.ts";
import { refused, succeeds } from "../host/outcomes.ts";
import { useDirectory } from "../host/use-directory.ts";

const { syslog, restartWith } = useDirectory();
const GROUP_ALL = "/etc/group.all";
afterEach(() => rmSync(GROUP_ALL, { force: true }));

const cannotAdd = (user: string, name: string) => refused(user, ["chgrpsh", `+${name}`, "true"], { groups: [] });

test("a new member can use the group at once, and its owner cannot", async () => {
  const { name, gid } = await newGroup({ members: ["alice"], owners: ["bob"] });
  chownSync(writeFile("/srv/notes", "data", 0o640), 0, gid);
  expect(await succeeds("alice", ["chgrpsh", `+${name}`, "cat", "/srv/notes"])).toBe("data");
  expect(await cannotAdd("bob", name)).toContain(name);
});

test("the host's group database counts, as it is now", async () => {
  expect(await gidsAfter("alice", ["+lab"])).toEqual([8002]);
  setGroup("lab", 8002, ["bob"]);
  expect(await gidsAfter("bob", ["+lab"])).toEqual([8002]);
  await cannotAdd("alice", "lab");
});

test("it removes, then adds, whatever the order of the words", async () => {
  expect(await gidsAfter("alice", ["-tapes", "+lab"], [8000, 8001])).toEqual([8000, 8002]);
  expect(await gidsAfter("alice", ["+lab", "-lab"], [8002])).toEqual([8002]);
});

test("one group that cannot be added refuses the whole call", async () => {
  await refused("alice", ["chgrpsh", "+lab", "+tapes", "echo", "ran"]);
});

test("an unknown group is an error with a suggestion", async () => {
  await newGroup({ name: "astronomy", members: ["alice"] });
  expect(await cannotAdd("alice", "astronmy")).toContain("astronomy");
});

test("root may add any group", async () => {
  const { name, gid } = await newGroup();
  expect(await gidsAfter("root", [`+${name}`, "+tapes"])).toEqual([8001, gid]);
});

test("allowed and refused calls are logged", async () => {
  await gidsAfter("alice", ["+lab"]);
  await cannotAdd("mallory", "lab");
  expect(await syslog.record("allowed user=alice")).toMatch(/^<3[2-9]>.* chgrpsh\[\d+\]: .*\+lab/);
  expect(await syslog.record("refused user=mallory")).toMatch(/^<3[2-9]>.* chgrpsh\[\d+\]: .*reason=.*\+lab/);
});

describe(GROUP_ALL, () => {
  test("rule 12: counts, as it is now", async () => {
    writeFile(GROUP_ALL, "cached:*:9111:alice,bob\n");
    expect(await gidsAfter("bob", ["+cached"])).toEqual([9111]);
    writeFile(GROUP_ALL, "cached:*:9111:alice,bobby\n");
    await cannotAdd("bob", "cached");
  });

  test("adds members to a group that the host knows", async () => {
    writeFile(GROUP_ALL, "lab:*:8002:alice,bob\n");
    expect(await gidsAfter("bob", ["+lab"])).toEqual([8002]);
  });

  test.each([
    ["anyone can write it", () => chmodSync(GROUP_ALL, 0o666)],
    ["a user owns it", () => chownSync(GROUP_ALL, 7002, 0)],
  ])("does not count if %s", async (_, loosen) => {
    writeFile(GROUP_ALL, "cached:*:9111:bob\n");
    expect(await gidsAfter("bob", ["+cached"])).toEqual([9111]);
    loosen();
    await cannotAdd("bob", "cached");
  });

  test("rule 14: a ban holds while the file cannot be used", async () => {
    writePolicy("x /usr/bin/true; users=.* groups=!lab\n");
    writeFile(GROUP_ALL, "lab:*:8002:bob\n");
    await succeeds("olive", ["op", "x"]);
    await refused("bob", ["op", "x"]);
    const writer = openSync(GROUP_ALL, "a");
    writeSync(writer, "other:*:9111:olive\n");
    await refused("bob", ["op", "x"]);
    await cannotAdd("bob", "lab");
    closeSync(writer);
    chmodSync(GROUP_ALL, 0o666);
    await refused("bob", ["op", "x"]);
  });

  test("rule 14: a negative right holds while the file is in doubt", async () => {
    const [{ name, gid }, object] = [await newGroup(), newName()];
    await asRoot("setacl", { object, who: ["bob"], rights: "rw" });
    await asRoot("setacl", { object, who: [`%${name}`], rights: "w", negative: true });
    const rights = async () => (await asRoot("access", { object, who: "bob" })).rights;
    expect(await rights()).toBe("rw");
    // The directory can take no lease, so it doubts even a sound file for a second.
    writeFile(GROUP_ALL, `${name}:*:${gid}:bob\n`);
    expect(await rights()).toBe("r");
    chmodSync(GROUP_ALL, 0o666);
    expect(await rights()).toBe("r");
  });

  test("rule 14: an exclusion of a group holds for everyone while the file is in doubt, even after a restart", async () => {
    const [temps, object] = [await newGroup(), newName()];
    const [dept, plain] = [await newGroup({ members: ["alice", "bob"] }), await newGroup({ members: ["bob"] })];
    const site = await newGroup({ members: [`%${dept.name}`] });
    const kept = await newGroup({ members: ["bob"], mandatory: true });
    for (const { name } of [dept, kept]) await asRoot("exclude", { group: name, who: [`%${temps.name}`] });
    await asRoot("exclude", { group: plain.name, who: ["mallory"] });
    await asRoot("setacl", { object, who: [`%${dept.name}`], rights: "r" });
    writePolicy([dept, site, plain].map(({ name }) => `${name} /usr/bin/true; groups=${name}\n`).join(""));
    const rights = async () => (await asRoot("access", { object, who: "bob" })).rights;
    writeFile(GROUP_ALL, `${temps.name}:*:${temps.gid}:bob\n`, 0o666);
    await restartWith("");

    await refused("bob", ["op", dept.name]);
    await refused("bob", ["op", site.name]);
    await cannotAdd("alice", dept.name);
    expect(await rights()).toBe("");
    const why = await asRoot("why", { user: "bob", group: dept.name });
    expect([why.isMember, why.exclusions.length]).toEqual([false, 1]);
    const asking = ["grpadmin", "request", dept.name, "-reason", "work"];
    expect(await refused("olive", asking)).toContain(`${GROUP_ALL} cannot be used`);
    await succeeds("bob", ["op", plain.name]);
    expect(await gidsAfter("bob", [`+${plain.name}`], [kept.gid])).toEqual([plain.gid, kept.gid]);

    // A change has the stored memberships worked out again, and must not take the doubt into them.
    await asRoot("addmember", { group: temps.name, who: ["mallory"] });
    await asRoot("addmember", { group: dept.name, who: ["olive"] });
    rmSync(GROUP_ALL);
    for (const user of ["bob", "olive"]) await succeeds(user, ["op", site.name]);
    expect(await rights()).toBe("r");
  });

  test.each(["zero:*:0", "low:*:999", "disk:*:6", "alias:*:8000", "tapes:*:9112", "pag:*:1090519041"])(
    "rule 10: the line %s is ignored",
    async (line) => {
      writeFile(GROUP_ALL, `${line}:bob\nfine:*:9113:bob\n`);
      expect(await gidsAfter("bob", ["+fine"])).toEqual([9113]);
      await cannotAdd("bob", line.slice(0, line.indexOf(":")));
    },
  );
});

describe.each([
  ["/etc/group", (name: string, gid: number) => setGroup(name, gid, ["alice"])],
  [GROUP_ALL, (name: string, gid: number) => writeFile(GROUP_ALL, `${name}:*:${gid}:alice\n`)],
])("a stale %s", (_, copy) => {
  test.each([
    ["a removal", (group: string) => asRoot("delmember", { group, who: ["alice"] })],
    ["a deletion", (group: string) => asRoot("deletegrp", { group })],
    [
      "a removal after a rename",
      async (group: string) => {
        const to = newName();
        await asRoot("renamegrp", { group, to });
        await asRoot("delmember", { group: to, who: ["alice"] });
      },
    ],
  ])("rule 12: does not undo %s", async (_, change) => {
    const { name, gid } = await newGroup({ members: ["alice"] });
    copy(name, gid);
    expect(await gidsAfter("alice", [`+${name}`])).toEqual([gid]);
    await change(name);
    await cannotAdd("alice", name);
    await refused("alice", ["chgrpsh", "--primary", name, "true"], { groups: [] });
  });

  test("does not hold back a new member", async () => {
    const { name, gid } = await newGroup({ members: ["alice", "bob"] });
    copy(name, gid);
    expect(await gidsAfter("bob", [`+${name}`])).toEqual([gid]);
  });
});

describe("--primary", () => {
  test("makes the group the one that new files get, and keeps access through the old one", async () => {
    const { name, gid } = await newGroup({ members: ["alice"] });
    const look = "touch primary; stat -c %g primary; id -rg; id -G";
    const shown = await succeeds("alice", ["chgrpsh", "--primary", name, look], { groups: [], cwd: "/home/alice" });
    expect(shown).toBe(`${gid}\n${gid}\n${gid} 7001\n`);
  });

  test("is for members only", async () => {
    await refused("bob", ["chgrpsh", "--primary", "lab", "true"]);
  });

  test("can go back to the account's own group", async () => {
    expect(await succeeds("alice", ["chgrpsh", "--primary", "lab", "chgrpsh --primary alice id -g"])).toBe("7001\n");
  });
});
