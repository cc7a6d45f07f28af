import { expect, test } from "vitest";
import { addUser, gidOf, removeUser, setGroup } from "../host/accounts.ts";
import { writePolicy } from "../host/files.ts";
import { refused, succeeds } from "../host/outcomes.ts";
import { useHost } from "../host/use-host.ts";

useHost(`\
either /usr/bin/echo $1; users=bob groups=operators $1=fine
closed /usr/bin/true;
`);

const EITHER = ["op", "either", "fine"];

test("being in users or in groups is enough", async () => {
  await succeeds("bob", EITHER);
  await succeeds("olive", EITHER);
  await refused("mallory", EITHER);
});

test("an entry that names nobody is for root alone", async () => {
  await refused("olive", ["op", "closed"]);
  await succeeds("root", ["op", "closed"]);
});

test("root does not pass the argument checks", async () => {
  await succeeds("root", EITHER);
  await refused("root", ["op", "either", "wrong"]);
});

test("names are patterns over the whole name", async () => {
  addUser("bobby", 7100);
  writePolicy("x /usr/bin/true; users=bob,al.* groups=oper.*s\n");
  for (const user of ["bob", "alice", "olive"]) await succeeds(user, ["op", "x"]);
  for (const user of ["bobby", "mallory"]) await refused(user, ["op", "x"]);
});

test("a user's primary group counts", async () => {
  writePolicy("x /usr/bin/true; groups=bob\n");
  await succeeds("bob", ["op", "x"]);
  await refused("alice", ["op", "x"]);
});

test("membership is what the databases say, not what the process holds", async () => {
  await succeeds("olive", EITHER, { groups: [] });
  await refused("mallory", EITHER, { groups: [gidOf("operators")] });
});

test("rule 12: a removal from a group counts at the next call, even in an old login", async () => {
  const gid = gidOf("operators");
  for (let round = 0; round < 10; round++) {
    setGroup("operators", gid, ["olive"]);
    await succeeds("olive", EITHER, { groups: [gid] });
    setGroup("operators", gid, ["alice"]);
    await refused("olive", EITHER, { groups: [gid] });
  }
});

test("rule 12: a deleted account's processes lose its rights", async () => {
  await succeeds(7002, EITHER);
  removeUser("bob");
  await refused(7002, EITHER);
});

test("accounts that are made later need no edit of the policy", async () => {
  writePolicy("x /usr/bin/id -un; users=newbie groups=novices uid=service\n");
  await refused("alice", ["op", "x"]);
  addUser("newbie", 7100);
  addUser("service", 7101);
  setGroup("novices", 8100, ["alice"]);
  expect(await succeeds("newbie", ["op", "x"])).toBe("service\n");
  expect(await succeeds("alice", ["op", "x"])).toBe("service\n");
});

test.each([
  ["an entry for others", "hidden /usr/bin/true $1; users=bob $1=secret"],
  ["a broken entry", "hidden /usr/bin/true; users=bob umask=9"],
  ["an entry with an unknown target", "hidden /usr/bin/true $*; users=bob uid=ghost"],
  ["an entry whose files are missing", "hidden /no/program $*; users=bob dir=/no/dir chroot=/no/root"],
])("rule 7: %s looks to a stranger like no entry at all", async (_, entry) => {
  const attempts = async () => [
    await refused("mallory", ["op", "hidden"]),
    await refused("mallory", ["op", "hidden", "guess"]),
    await refused("mallory", ["op", "hiden"]),
    await succeeds("mallory", ["op", "-l"]),
  ];
  const without = await attempts();
  writePolicy(`${entry}\n`);
  expect(await attempts()).toEqual(without);
});
