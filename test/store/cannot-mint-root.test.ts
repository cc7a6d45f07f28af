import { readFileSync, rmSync, symlinkSync } from "node:fs";
import Database from "better-sqlite3";
import { beforeEach, expect, onTestFinished, test } from "vitest";
import { gidsAfter } from "../host/chgrpsh.ts";
import { directoryPid, STORE } from "../host/directory.ts";
import { writeFile, writePolicy } from "../host/files.ts";
import { newGroup } from "../host/groups.ts";
import { refused, succeeds } from "../host/outcomes.ts";
import { useDirectory } from "../host/use-directory.ts";

const { restartWith } = useDirectory();
beforeEach(() => void writeFile("/etc/subgid", "olive:100000:65536\n"));

/** Writes past the directory's own checks, as a broken directory would. */
function edit(sql: string, ...values: (string | number)[]): void {
  const store = new Database(STORE);
  expect(store.prepare(sql).run(...values).changes).toBe(1);
  store.close();
}

async function groupWithGid(gid: number): Promise<string> {
  const group = await newGroup({ members: ["mallory"] });
  writePolicy(`job /usr/bin/true; groups=${group.name}\n`);
  edit("UPDATE groups SET gid = ? WHERE gid = ?", gid, group.gid);
  return group.name;
}

test("an edit to a harmless gid is believed, so the refusals below are the root process's own", async () => {
  expect(await gidsAfter("mallory", [`+${await groupWithGid(9100)}`])).toEqual([9100]);
  await succeeds("mallory", ["op", "job"]);
});

test.each([
  ["root's", 0],
  ["below the floor, and unused", 777],
  ["another group's on the host", 8000],
  ["a user's own group's", 7001],
  ["nogroup's", 65534],
  ["a subordinate id", 100_500],
  ["an AFS PAG's", 1_090_519_041],
  ["a PAG's", 2_010_000_001],
])("rule 10: a directory gid that is %s is ignored", async (_, gid) => {
  const name = await groupWithGid(gid);
  for (const args of [[`+${name}`], [`+${gid}`], ["--primary", name]]) {
    await refused("mallory", ["chgrpsh", ...args, "true"]);
  }
  await refused("mallory", ["op", "job"]);
  expect(await succeeds("mallory", ["chgrpsh", "--list"])).not.toContain(name);
});

test.each(["operators", "disk"])(
  "rule 10: a directory group that takes the host's name %s is ignored",
  async (name) => {
    const group = await newGroup({ members: ["mallory", "olive"] });
    edit("UPDATE principals SET name = ? WHERE name = ?", name, group.name);
    writePolicy(`job /usr/bin/true; groups=${name}\nany /usr/bin/true; groups=${name}.*\n`);
    await refused("mallory", ["chgrpsh", `+${name}`, "true"]);
    for (const mnemonic of ["job", "any"]) await refused("mallory", ["op", mnemonic]);
  },
);

test("rule 10: a copy of a system group, with its name and gid, adds no member to it", async () => {
  edit("UPDATE principals SET name = 'shadow' WHERE name = ?", await groupWithGid(42));
  writePolicy("job /usr/bin/true; groups=shadow\n");
  await refused("mallory", ["chgrpsh", "+shadow", "true"]);
  await refused("mallory", ["op", "job"]);
});

test("rule 1: nothing is granted while the host's groups cannot be looked up", async () => {
  const name = await groupWithGid(9200);
  await succeeds("mallory", ["op", "job"]);
  const sources = readFileSync("/etc/nsswitch.conf");
  onTestFinished(() => void writeFile("/etc/nsswitch.conf", sources));
  // The C library reports only the last source's error.
  writeFile("/etc/nsswitch.conf", "passwd: files\ngroup: files\n");
  rmSync("/etc/group");
  symlinkSync("group", "/etc/group");
  await refused(7003, ["op", "job"]);
  expect(await refused(7003, ["chgrpsh", `+${name}`, "true"])).toContain("look up a group");
});

test("rule 10: the directory runs without root", async () => {
  const status = readFileSync(`/proc/${await directoryPid()}/status`, "utf8");
  for (const line of [/^Uid:(\t900){4}$/m, /^Gid:(\t900){4}$/m, /^Groups:\s*$/m, /^CapPrm:\t0+$/m])
    expect(status).toMatch(line);
});

test("rule 10: id_floor raises the floor", async () => {
  const [low, high] = [
    await newGroup({ gid: 4999, members: ["bob"] }),
    await newGroup({ gid: 5000, members: ["bob"] }),
  ];
  await restartWith("[directory]\nid_floor = 5000\n");
  await refused("bob", ["chgrpsh", `+${low.name}`, "true"]);
  expect(await gidsAfter("bob", [`+${high.name}`])).toEqual([5000]);
});
