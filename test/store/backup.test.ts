import { copyFileSync, existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import Database from "better-sqlite3";
import { expect, test } from "vitest";
import { gidsAfter } from "../host/chgrpsh.ts";
import { asRoot, STATE, STORE, stopWithDirectory } from "../host/directory.ts";
import { writeFile } from "../host/files.ts";
import { allGroups, membersOf, newGroup, newName } from "../host/groups.ts";
import { refused, succeeds } from "../host/outcomes.ts";
import { until } from "../host/until.ts";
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

/** Spoils a name in the index of names, and not in its table. */
function spoilIndex(path: string, name: string): void {
  const db = new Database(path);
  const pages = db.prepare("select pgoffset from dbstat where name like 'sqlite_autoindex_principals%'").pluck().all();
  db.pragma("wal_checkpoint(truncate)");
  db.close();
  const bytes = readFileSync(path);
  bytes.write("y", bytes.indexOf(name, Number(pages[0])) + name.length - 1);
  writeFileSync(path, bytes);
}

test("an index that disagrees with its table is damage, in a backup and in the store", async () => {
  const { name } = await newGroup({ members: ["alice"] });
  const backup = await backUp();
  const spoiled = writeFile("/srv/spoiled", readFileSync(backup), 0o600);
  await stopWithDirectory(daemon);
  for (const path of [spoiled, STORE]) spoilIndex(path, name);
  await daemon.start();
  expect(await refused("root", ["opd", "restore", spoiled])).toContain("it is damaged");
  await succeeds("root", ["opd", "restore", backup]);
  expect(await membersOf(name)).toEqual(["alice"]);
});

test("a plain copy of the store is restored with its log", async () => {
  const { name } = await newGroup();
  for (const suffix of ["", "-wal"]) copyFileSync(STORE + suffix, `/srv/copied.db${suffix}`);
  await asRoot("deletegrp", { group: name });
  await succeeds("root", ["opd", "restore", "/srv/copied.db"]);
  expect(await allGroups()).toContain(name);
});

test("the store that is kept has a change that the restore waited for", async () => {
  const backup = await backUp();
  const writer = new Database(STORE).exec("begin immediate; insert into shells values ('/bin/last-minute')");
  const restoring = succeeds("root", ["opd", "restore", backup]);
  await until("the restore to begin", () => readdirSync(STATE).some((file) => /^scratch.*-wal$/.test(file)));
  await sleep(200);
  writer.exec("commit").close();
  const kept = /replaced is (\S+)/.exec(await restoring)?.[1] ?? "";
  expect(readFileSync(kept).includes("/bin/last-minute")).toBe(true);
});

test("after a restore, a later account's uid and address stay used, and zones' serials rise", async () => {
  const { name: group } = await newGroup();
  await asRoot("room.create", { name: "lab", networks: ["192.0.2.0/24"] });
  await asRoot("type.create", { name: "desk", first: 1, last: 9 });
  async function make(name: string) {
    await asRoot("user.create", { name, group, fullName: name });
    await asRoot("system.create", { name, room: "lab", type: "desk" });
    const [[user], [system]] = [await asRoot("user.list", { name }), await asRoot("system.list", { name })];
    return { uid: user?.uid ?? 0, address: system?.interfaces[0]?.address };
  }
  const serial = async () =>
    Number(/SOA\t\S+ \S+ (\d+)/.exec((await asRoot("site.export", {})).files["db.localdomain"] ?? "")?.[1]);
  await make("early");
  const backup = await backUp();
  const [undone, before] = [await make("undone"), await serial()];
  await succeeds("root", ["opd", "restore", backup]);
  expect(await serial()).toBeGreaterThan(before);
  expect(await make("next")).toEqual({ uid: undone.uid + 1, address: "192.0.2.3" });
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
