import { expect, test } from "vitest";
import { gidsAfter } from "../host/chgrpsh.ts";
import { asRoot } from "../host/directory.ts";
import { writePolicy } from "../host/files.ts";
import { membersInFile, membersOf, newGroup, newName } from "../host/groups.ts";
import { grpadmin, grpadminScript } from "../host/grpadmin.ts";
import { refused, succeeds } from "../host/outcomes.ts";
import { useDirectory } from "../host/use-directory.ts";

const { restartWith } = useDirectory({ settings: '[directory]\nscope = "research"\n' });

const exported = async (group: string, scope?: string) =>
  membersInFile((await asRoot("export", { format: "group.all", ...(scope && { scope }) })).text, group);

test("a group is exported in its own scope, a global one in all, and the default is the host's", async () => {
  const [everywhere, here, elsewhere] = [newName(), newName(), newName()];
  await grpadminScript(
    "root",
    `creategrp ${everywhere}`,
    `creategrp ${here} -scope research`,
    `creategrp ${elsewhere} -scope teaching`,
  );
  const listed = async (line: string) => {
    const text = await grpadmin("bob", line);
    return [everywhere, here, elsewhere].filter((name) => membersInFile(text, name));
  };
  expect(await listed("export group")).toEqual([everywhere, here]);
  expect(await listed("export group -scope teaching")).toEqual([everywhere, elsewhere]);
  expect(await listed("export group.all -scope global")).toEqual([everywhere]);
});

test("a single membership has a scope of its own", async () => {
  const { name } = await newGroup({ owners: ["olive"], members: ["olive"] });
  await grpadminScript(
    "olive",
    `addmember ${name} -who alice -scope research`,
    `addmember ${name} -who bob -scope teaching`,
  );
  expect(await exported(name)).toEqual(["alice", "olive"]);
  expect(await exported(name, "teaching")).toEqual(["bob", "olive"]);
});

test("delmember ends a membership in one scope, or in all", async () => {
  const { name: group } = await newGroup();
  for (const scope of ["research", "teaching"]) await asRoot("addmember", { group, who: ["alice", "bob"], scope });
  await grpadminScript("root", `delmember ${group} -who alice -scope teaching`, `delmember ${group} -who bob`);
  expect([await exported(group), await exported(group, "teaching")]).toEqual([["alice"], []]);
  expect(await membersOf(group)).toEqual(["alice"]);
});

test("op and chgrpsh go by the memberships of the host's scope", async () => {
  const { name, gid } = await newGroup();
  await asRoot("addmember", { group: name, who: ["alice"], scope: "research" });
  await asRoot("addmember", { group: name, who: ["bob"], scope: "teaching" });
  writePolicy(`job /usr/bin/true; groups=${name}\n`);
  await succeeds("alice", ["op", "job"]);
  await refused("bob", ["op", "job"]);
  expect(await gidsAfter("alice", [`+${name}`])).toEqual([gid]);
  await refused("bob", ["chgrpsh", `+${name}`, "true"]);
});

test("rule 12: a group moved to another scope is gone from this host at the next call", async () => {
  const { name, gid } = await newGroup({ scope: "research", members: ["alice"] });
  writePolicy(`job /usr/bin/true; groups=${name}\n`);
  await succeeds("alice", ["op", "job"]);
  expect(await gidsAfter("alice", [`+${name}`])).toEqual([gid]);
  await grpadmin("root", `setgrp ${name} -scope teaching`);
  await refused("alice", ["op", "job"]);
  await refused("alice", ["chgrpsh", `+${name}`, "true"]);
});

test("a host with no scope of its own sees only what is global", async () => {
  const global = await newGroup({ members: ["alice"] });
  const scoped = await newGroup({ scope: "research", members: ["alice"] });
  await restartWith("");
  expect([await exported(global.name), await exported(scoped.name)]).toEqual([["alice"], undefined]);
  expect(await gidsAfter("alice", [`+${global.name}`])).toEqual([global.gid]);
  await refused("alice", ["chgrpsh", `+${scoped.name}`, "true"]);
});
