import { expect, test } from "vitest";
import { newUser } from "../host/accounts.ts";
import { asRoot } from "../host/directory.ts";
import { writePolicy } from "../host/files.ts";
import { allGroups, membersOf, newGroup, newName, ownersOf } from "../host/groups.ts";
import { grpadmin, grpadminRefuses, grpadminScript } from "../host/grpadmin.ts";
import { run } from "../host/run.ts";
import { useDirectory } from "../host/use-directory.ts";

useDirectory();

async function newCreator(quota = 5, prefix = `${newName()}-`) {
  const user = newUser();
  await asRoot("addcreator", { who: [user], prefix, quota });
  return { user, prefix };
}

test("a creator makes groups under the prefix, and owns them", async () => {
  const { user, prefix } = await newCreator();
  await grpadminScript(user, `creategrp ${prefix}a`, `addmember ${prefix}a -who alice`);
  expect([await ownersOf(`${prefix}a`), await membersOf(`${prefix}a`)]).toEqual([[user], ["alice"]]);
  expect(await grpadminRefuses(user, `creategrp x${prefix}a`)).toContain(prefix);
  expect(JSON.parse(await grpadmin("bob", "showcreators --json"))).toContainEqual({ user, prefix, quota: 5, used: 1 });
});

test("the quota holds, and giving a group away does not free it", async () => {
  const { user, prefix } = await newCreator(1);
  await grpadminScript(
    user,
    `creategrp ${prefix}a`,
    `addowner ${prefix}a -who bob`,
    `delowner ${prefix}a -who ${user}`,
  );
  expect(await grpadminRefuses(user, `creategrp ${prefix}b`)).toMatch(/quota/);
});

test("the quota holds against requests made at once", async () => {
  const { user, prefix } = await newCreator(2);
  await Promise.all(["a", "b", "c", "d"].map((last) => run(user, ["grpadmin", "creategrp", prefix + last])));
  expect((await allGroups()).filter((name) => name.startsWith(prefix))).toHaveLength(2);
});

test("rule 10: a creator cannot choose a gid, or take back a deleted group's", async () => {
  const { user, prefix } = await newCreator();
  await grpadminRefuses(user, `creategrp ${prefix}a -grpid 9100`);
  const { name, gid } = await newGroup({ name: `${prefix}old` });
  await asRoot("deletegrp", { group: name });
  await grpadminRefuses(user, `creategrp ${name} -grpid ${gid} -reuse`);
});

test.each([
  ["wheel", "is reserved"],
  ["admin", "is reserved"],
  ["operators", "the host has"],
])("rule 10: a creator cannot make %s, a name that %s", async (name) => {
  const { user, prefix } = await newCreator(5, name.slice(0, 3));
  await grpadminRefuses(user, `creategrp ${name}`);
  await grpadmin(user, `creategrp ${prefix}-fine`);
});

test("rule 10: only an administrator makes a group that the op policy trusts", async () => {
  const { user, prefix } = await newCreator();
  writePolicy(`a /usr/bin/true; groups=${prefix}deploy\nb /usr/bin/true; groups=${prefix}ops.*\n`);
  await grpadminRefuses(user, `creategrp ${prefix}deploy`);
  await grpadminRefuses(user, `creategrp ${prefix}ops7`);
  await grpadmin(user, `creategrp ${prefix}other`);
  await grpadminRefuses(user, `renamegrp ${prefix}other -to ${prefix}deploy`);
  await newGroup({ name: `${prefix}deploy` });
});

test.each(["delcreator -who", "deluser"])("rule 12: %s takes the right away", async (command) => {
  const { user, prefix } = await newCreator();
  await grpadmin("root", `${command} ${user}`);
  await grpadminRefuses(user, `creategrp ${prefix}a`);
});
