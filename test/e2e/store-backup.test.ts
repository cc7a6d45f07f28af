import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { gidsAfter } from "../host/chgrpsh.ts";
import { asRoot, STATE, STORE, stopWithDirectory } from "../host/directory.ts";
import { writeFile } from "../host/files.ts";
import { allGroups, membersOf, newGroup, newName } from "../host/groups.ts";
import { refused, succeeds } from "../host/outcomes.ts";
import { useDirectory } from "../host/use-directory.ts";

const { daemon } = useDirectory();

async function backUp(): Promise<string> {
  const path = `/srv/${newName()}.backup`;
  await succeeds("root", ["opd", "backup", path]);
  return path;
}

test.each(["running", "stopped"])("a restore with the daemon %s brings back the state of the backup", async (state) => {
  const { name, gid } = await newGroup({ members: ["alice"] });
  const backup = await backUp();
  await asRoot("delmember", { group: name, who: ["alice"] });
  await asRoot("addmember", { group: name, who: ["bob"] });
  const later = await newGroup();
  expect(await gidsAfter("bob", [`+${name}`])).toEqual([gid]);
  const files = readdirSync(STATE);

  if (state === "stopped") await stopWithDirectory(daemon);
  await succeeds("root", ["opd", "restore", backup]);
  if (state === "stopped") await daemon.start();

  await refused("bob", ["chgrpsh", `+${name}`, "true"]);
  expect(await gidsAfter("alice", [`+${name}`])).toEqual([gid]);
  expect(await membersOf(name)).toEqual(["alice"]);
  expect(await allGroups()).not.toContain(later.name);
  expect((await newGroup()).gid, "files may still carry the later gid").not.toBe(later.gid);
  const kept = readdirSync(STATE).filter((file) => !files.includes(file));
  expect(kept.some((file) => readFileSync(`${STATE}/${file}`).includes(later.name))).toBe(true);
});

test("a backup taken among writes has all that was acknowledged before it", async () => {
  const acknowledged = [(await newGroup()).name];
  let writing = true;
  const writer = (async () => {
    while (writing) acknowledged.push((await newGroup()).name);
  })();
  const before = [...acknowledged];
  const backup = await backUp().finally(() => {
    writing = false;
  });
  await writer;
  await succeeds("root", ["opd", "restore", backup]);
  const restored = (await allGroups()).filter((name) => acknowledged.includes(name));
  expect(restored.length).toBeGreaterThanOrEqual(before.length);
  expect(restored.toSorted()).toEqual(acknowledged.slice(0, restored.length).toSorted());
});

test("a restore mends a damaged store, which meanwhile admits nobody", async () => {
  const { name, gid } = await newGroup({ members: ["alice"] });
  const backup = await backUp();
  await stopWithDirectory(daemon);
  for (const suffix of ["-wal", "-shm"]) rmSync(STORE + suffix, { force: true });
  writeFileSync(STORE, "not a database\n".repeat(1000));
  await daemon.start();
  expect(await refused("bob", ["grpadmin", "showgrps"])).toContain("opd restore");
  await refused("alice", ["chgrpsh", `+${name}`, "true"]);
  await succeeds("bob", ["op", "root", "true"]);

  await succeeds("root", ["opd", "restore", backup]);
  expect(await membersOf(name)).toEqual(["alice"]);
  expect(await gidsAfter("alice", [`+${name}`])).toEqual([gid]);
});

test("what is not a whole backup is not restored", async () => {
  const whole = readFileSync(await backUp());
  const { name } = await newGroup();
  for (const content of ["", "lab:x:8002:alice\n", whole.subarray(0, whole.length / 2)]) {
    await refused("root", ["opd", "restore", writeFile("/srv/bad", content, 0o600)]);
    expect(await allGroups()).toContain(name);
  }
});

test("a backup is private, and overwrites nothing", async () => {
  expect(statSync(await backUp()).mode & 0o077).toBe(0);
  const precious = writeFile("/srv/precious", "keep me");
  await refused("root", ["opd", "backup", precious]);
  expect(readFileSync(precious, "utf8")).toBe("keep me");
});

test("rule 10: an ordinary user can neither back up nor restore", async () => {
  const backup = writeFile("/srv/readable", readFileSync(await backUp()));
  const { name } = await newGroup();
  expect(await refused("bob", ["opd", "restore", backup])).toContain("root");
  expect(await refused("bob", ["opd", "backup", "/tmp/mine"])).toContain("root");
  expect(existsSync("/tmp/mine")).toBe(false);
  expect(await allGroups()).toContain(name);
});
