import { expect, test } from "vitest";
import { setGroup } from "../host/accounts.ts";
import { asRoot } from "../host/directory.ts";
import { writePolicy } from "../host/files.ts";
import { newGroup, newName } from "../host/groups.ts";
import { refused, succeeds } from "../host/outcomes.ts";
import { useDirectory } from "../host/use-directory.ts";

useDirectory();

async function admitted() {
  const group = await newGroup({ members: ["alice"], owners: ["bob"] });
  writePolicy(`job /usr/bin/true; groups=${group.name}\n`);
  await succeeds("alice", ["op", "job"]);
  return group;
}

test("groups= admits a directory group's members, login group or not, and not its owners", async () => {
  const { name } = await admitted();
  await asRoot("dellogin", { group: name, who: ["alice"] });
  await succeeds("alice", ["op", "job"]);
  expect(await succeeds("alice", ["op", "-l"])).toContain("job");
  await refused("bob", ["op", "job"]);
});

test("a pattern in groups= matches directory groups too", async () => {
  await newGroup({ name: "deploy-web", members: ["alice"] });
  writePolicy("job /usr/bin/true; groups=deploy-.*\n");
  await succeeds("alice", ["op", "job"]);
  await refused("bob", ["op", "job"]);
});

test.each([
  ["delmember", (group: string) => asRoot("delmember", { group, who: ["alice"] })],
  ["deluser", () => asRoot("deluser", { user: "alice" })],
  ["deletegrp", (group: string) => asRoot("deletegrp", { group })],
  ["renamegrp", (group: string) => asRoot("renamegrp", { group, to: newName() })],
])("rule 12: %s counts at the next call, though the caller still holds the gid", async (_, change) => {
  const { name, gid } = await admitted();
  await change(name);
  await refused("alice", ["op", "job"], { groups: [gid] });
});

test.each([
  ["delmember", (group: string) => asRoot("delmember", { group, who: ["alice"] })],
  ["deletegrp", (group: string) => asRoot("deletegrp", { group })],
])("rule 12: a stale /etc/group does not undo %s", async (_, change) => {
  const { name, gid } = await admitted();
  setGroup(name, gid, ["alice"]);
  await succeeds("alice", ["op", "job"]);
  await change(name);
  await refused("alice", ["op", "job"]);
});

test("rule 10: a name that the host gives to another gid means the host's group", async () => {
  const { name } = await admitted();
  setGroup(name, 8500, ["mallory"]);
  await refused("alice", ["op", "job"]);
  await succeeds("mallory", ["op", "job"]);
});
