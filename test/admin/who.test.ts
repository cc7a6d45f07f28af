import { appendFileSync } from "node:fs";
import { expect, test } from "vitest";
import { setGroup } from "../host/accounts.ts";
import { asRoot, stopWithDirectory } from "../host/directory.ts";
import { writePolicy } from "../host/files.ts";
import { newGroup } from "../host/groups.ts";
import { succeeds } from "../host/outcomes.ts";
import { run } from "../host/run.ts";
import { useDirectory } from "../host/use-directory.ts";

const { daemon } = useDirectory();

async function who(options: string) {
  writePolicy(`job /usr/bin/true; ${options}\n`);
  const { users, couldAddThemselves, notes } = JSON.parse(await succeeds("root", ["opd", "who", "job", "--json"]));
  const names = (rows: { user: string }[]) => rows.map(({ user }) => user);
  return { now: names(users), could: names(couldAddThemselves), notes };
}

test("lists users, members, and those whose primary group matches", async () => {
  expect((await who("users=b.b,ghost groups=oper.*,alice")).now).toEqual(["alice", "bob", "olive", "root"]);
  expect(await succeeds("root", ["opd", "who", "job"])).toMatch(/olive +is in the group operators/);
});

test("the directory outranks a stale /etc/group, and its owners and administrators could join", async () => {
  const { name, gid } = await newGroup({ members: ["alice"], owners: ["bob"] });
  setGroup(name, gid, ["mallory"]);
  await asRoot("addmember", { group: "System:Administrators", who: ["olive"] });
  expect(await who(`groups=${name}`)).toEqual({ now: ["alice", "root"], could: ["bob", "olive"], notes: [] });
  expect((await who("groups=lab")).could).toEqual([]);
});

test("whom the entry bans could not add themselves, unless they can lift the ban", async () => {
  const { name } = await newGroup();
  const { name: barred } = await newGroup({ members: ["bob", "olive"] });
  await asRoot("setgrp", { group: barred, mandatory: true });
  await asRoot("addeligible", { group: name, who: ["alice", "bob", "mallory"] });
  await asRoot("addmember", { group: "System:Administrators", who: ["olive"] });
  expect((await who(`groups=${name}`)).could).toEqual(["alice", "bob", "mallory", "olive"]);
  expect((await who(`groups=${name},!${barred} users=!mal.*`)).could).toEqual(["alice", "olive"]);
  expect((await who(`groups=${name},!operators users=!bob/20200101`)).could).toEqual(["alice", "bob", "mallory"]);
});

test("gash's administrators could join the groups and netgroups that they may edit", async () => {
  const reach = { gids: "20000-20099", groupMask: "omg", userNetgroupMask: "omg" };
  await asRoot("admin.create", { name: "bob", code: "omg", commands: ["group", "netgroup"], ...reach });
  await asRoot("admin.create", { name: "mallory", code: "phy", commands: ["group", "netgroup"] });
  await asRoot("addmember", { group: "System:Administrators", who: ["olive"] });
  await asRoot("group.create", { name: "omgall", gid: 20000 });
  await asRoot("netgroup.create", { name: "omg-u" });
  await asRoot("netgroup.create", { name: "all-u", members: ["@omg-u", "alice"] });
  expect((await who("groups=omgall")).could).toEqual(["bob", "olive"]);
  expect(await who("netgroups=all-u")).toEqual({ now: ["alice", "root"], could: ["bob", "olive"], notes: [] });
  expect((await who("netgroups=unmade")).could).toEqual(["olive"]);
});

test("lists every member of a large group", async () => {
  const names = Array.from({ length: 3000 }, (_, index) => `many${index}`);
  appendFileSync("/etc/passwd", names.map((name, index) => `${name}:x:${100_000 + index}:100::/:/bin/sh\n`).join(""));
  setGroup("crowd", 8100, names);
  expect((await who("groups=crow.*")).now).toHaveLength(3001);
});

test("an unknown mnemonic gets a suggestion", async () => {
  expect(await run("root", ["opd", "who", "bakup"])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("did you mean backup?"),
  });
});

test("with the daemon down, it says what is missing", async () => {
  await stopWithDirectory(daemon);
  expect(await who("groups=lab")).toMatchObject({
    now: ["alice", "root"],
    notes: [expect.stringContaining("could not be listed")],
  });
});
