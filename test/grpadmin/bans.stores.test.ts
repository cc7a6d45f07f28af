import { expect, test } from "vitest";
import { asRoot } from "../host/directory.ts";
import { writePolicy } from "../host/files.ts";
import { newGroup, newName } from "../host/groups.ts";
import { grpadminRefuses } from "../host/grpadmin.ts";
import { succeeds } from "../host/outcomes.ts";
import { run } from "../host/run.ts";
import { useDirectory } from "../host/use-directory.ts";

useDirectory({ settings: '[directory]\nscope = "research"\n' });

const job = (options: string) => writePolicy(`job /usr/bin/true; ${options}\n`);

async function admitted(): Promise<string[]> {
  const users = ["alice", "bob", "olive"];
  const statuses = await Promise.all(users.map(async (user) => (await run(user, ["op", "job"])).status));
  return users.filter((_, index) => statuses[index] === 0);
}

async function check() {
  const { status, stdout, stderr } = await run("root", ["opd", "check"]);
  return { status, text: stdout + stderr };
}

test.each([
  ["users=.*,!bob", ["alice", "olive"]],
  ["users=!bob,bob,alice", ["alice"]],
  ["users=.*,!.*li.*", ["bob"]],
  ["users=!olive groups=operators,lab", ["alice"]],
  ["users=.* groups=!lab", ["bob", "olive"]],
  ["users=.* groups=!bob", ["alice", "olive"]],
  ["users=!bob", []],
])("%s admits %j", async (options, users) => {
  job(options);
  expect(await admitted()).toEqual(users);
});

test("a ban does not bind root", async () => {
  job("users=.*,!root groups=!root");
  await succeeds("root", ["op", "job"]);
});

test("DEFAULT's bans hold in an entry that has lists of its own", async () => {
  writePolicy("DEFAULT users=!bob groups=!lab\njob /usr/bin/true; users=.* groups=operators\n");
  expect(await admitted()).toEqual(["olive"]);
});

test("rule 7: a banned user is told no more than a stranger", async () => {
  const told = async () => [await run("bob", ["op", "job"]), await run("bob", ["op", "-l"])];
  job("users=alice");
  const stranger = await told();
  job("users=.*,!bob");
  expect(await told()).toEqual(stranger);
});

test("rule 1: an entry is off while a group that it bans cannot be found", async () => {
  const name = newName();
  job(`users=.* groups=!${name}`);
  expect(await admitted()).toEqual([]);
  expect(await check()).toEqual({ status: 1, text: expect.stringMatching(/there is no group .*the entry is off/) });
  await newGroup({ name, mandatory: true, members: ["bob"] });
  expect(await admitted()).toEqual(["alice", "olive"]);
  await asRoot("renamegrp", { group: name, to: newName() });
  expect(await admitted()).toEqual([]);
});

test("an entry that bans a directory group is off until the group is mandatory", async () => {
  const { name: group } = await newGroup({ members: ["bob"] });
  job(`users=.* groups=!${group}`);
  expect(await admitted()).toEqual([]);
  expect(await check()).toEqual({ status: 1, text: expect.stringMatching(/grpadmin setgrp .* -mandatory yes/) });
  await asRoot("setgrp", { group, mandatory: true });
  expect(await admitted()).toEqual(["alice", "olive"]);
  expect((await check()).status).toBe(0);
  expect(await grpadminRefuses("bob", `delmember ${group} -who bob`)).toContain("mandatory");
  await asRoot("setgrp", { group, mandatory: false });
  expect(await admitted()).toEqual([]);
});

test("rule 12: a ban follows nested membership from one call to the next", async () => {
  const { name: inner } = await newGroup();
  const { name } = await newGroup({ mandatory: true, members: [`%${inner}`] });
  job(`users=.* groups=!${name}`);
  expect(await admitted()).toContain("bob");
  await asRoot("addmember", { group: inner, who: ["bob"] });
  expect(await admitted()).toEqual(["alice", "olive"]);
  expect(await grpadminRefuses("bob", `delmember ${inner} -who bob`)).toContain("mandatory");
  const { users } = JSON.parse(await succeeds("root", ["opd", "who", "job", "--json"]));
  expect(users).toContainEqual(expect.objectContaining({ user: "alice" }));
  expect(users).not.toContainEqual(expect.objectContaining({ user: "bob" }));
});

test("a membership of another scope bans here too", async () => {
  const { name: group } = await newGroup({ mandatory: true });
  await asRoot("addmember", { group, who: ["bob"], scope: "teaching" });
  job(`users=.* groups=!${group}`);
  expect(await admitted()).toEqual(["alice", "olive"]);
});

test("a banned group of another scope does not let its members in", async () => {
  const { name } = await newGroup({ mandatory: true, scope: "teaching", members: ["bob"] });
  job(`users=.* groups=!${name}`);
  expect(await admitted()).not.toContain("bob");
});

test.each([
  ["users=.* groups=!la.*", "plain name"],
  ["users=.*,!", "names nobody"],
  ["users=.*,!!bob", "cannot start with !"],
])("%s is an error, and admits nobody", async (options, message) => {
  job(options);
  expect(await check()).toEqual({ status: 1, text: expect.stringContaining(message) });
  expect(await admitted()).toEqual([]);
});
