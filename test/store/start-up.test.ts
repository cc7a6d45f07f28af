import { chownSync, mkdirSync, readFileSync, truncateSync, writeFileSync } from "node:fs";
import Database from "better-sqlite3";
import { expect, onTestFinished, test } from "vitest";
import { removeUser } from "../host/accounts.ts";
import { gidsAfter } from "../host/chgrpsh.ts";
import { discardDirectory, STATE, STORE, stopWithDirectory } from "../host/directory.ts";
import { membersOf, newGroup } from "../host/groups.ts";
import { refused, succeeds } from "../host/outcomes.ts";
import { run } from "../host/run.ts";
import { useDirectory } from "../host/use-directory.ts";

const { daemon } = useDirectory();

test("the store needs no set-up under any umask, lasts, and is closed to users", async () => {
  await discardDirectory(daemon);
  await daemon.start({ through: ["sh", "-c", 'umask 000; exec "$@"', "sh"] });
  const { name } = await newGroup({ members: ["alice"] });
  expect(await succeeds("bob", ["sh", "-c", "find /var/lib/opd -writable 2>/dev/null; true"])).toBe("");
  await daemon.start();
  expect(await membersOf(name)).toEqual(["alice"]);
});

test("the history opens with more hidden groups than a statement has parameters", async () => {
  onTestFinished(() => discardDirectory(daemon));
  const { name } = await newGroup();
  const many = "with recursive n (i) as (select 5000 union all select i + 1 from n where i < 38000)";
  new Database(STORE)
    .exec(`${many} insert into principals select -i, 'group', 'g' || i from n;
      ${many} insert into acls select i, null, -i from n; ${many} insert into rights select i, -204, 0, 127, 0 from n`)
    .close();
  expect(await succeeds("bob", ["grpadmin", "history"])).toContain(name);
});

test("a store from a newer version is refused, and stays the same to the byte", async () => {
  onTestFinished(() => discardDirectory(daemon));
  const { name } = await newGroup({ members: ["alice"] });
  await stopWithDirectory(daemon);
  const store = new Database(STORE);
  store.pragma("user_version = 9999");
  store.close();
  const before = readFileSync(STORE);

  await daemon.start();
  expect(await refused("root", ["grpadmin", "creategrp", "more"])).toContain("newer");
  expect(JSON.parse((await run("root", ["opd", "status", "--json"])).stdout).directory.error).toContain("newer");
  await refused("alice", ["chgrpsh", `+${name}`, "true"]);
  await succeeds("bob", ["op", "root", "true"]);
  await stopWithDirectory(daemon);
  expect(readFileSync(STORE).equals(before)).toBe(true);
});

test.each([
  ["emptied while opd is stopped", true, 0],
  ["emptied while opd runs", false, 0],
  ["cut off while opd is stopped", true, 8192],
])("rule 14: a store that is %s is not made afresh, and a restore mends it", async (_, isStopped, size) => {
  const { name } = await newGroup({ members: ["alice"] });
  const backup = `/tmp/${name}.db`;
  await succeeds("root", ["opd", "backup", backup]);
  if (isStopped) await stopWithDirectory(daemon);
  truncateSync(STORE, size);
  if (isStopped) await daemon.start();
  expect(await refused("root", ["grpadmin", "creategrp", "more"])).toContain("opd restore");
  expect(await refused("alice", ["chgrpsh", `+${name}`, "true"])).toContain("cannot be read");
  await succeeds("root", ["opd", "restore", backup]);
  expect(await membersOf(name)).toEqual(["alice"]);
  await succeeds("alice", ["chgrpsh", `+${name}`, "true"]);
});

test("a first start that crashed halfway leaves nothing in the way of the next", async () => {
  await discardDirectory(daemon);
  mkdirSync(STATE);
  for (const draft of [`${STORE}.first`, `${STORE}.first-wal`]) {
    writeFileSync(draft, "half");
    chownSync(draft, 900, 900);
  }
  await daemon.start();
  expect(await membersOf((await newGroup({ members: ["alice"] })).name)).toEqual(["alice"]);
});

test("without the opd account, grpadmin says how to make it, and the host's groups still work", async () => {
  onTestFinished(() => discardDirectory(daemon));
  await discardDirectory(daemon);
  removeUser("opd");
  await daemon.start();
  expect(await refused("bob", ["grpadmin", "showgrps"])).toMatch(/useradd.* opd/);
  expect(await gidsAfter("alice", ["+lab"])).toEqual([8002]);
});
