import { execFileSync, spawnSync } from "node:child_process";
import { mkdirSync, rmSync, statfsSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { asRoot, discardDirectory, STATE, stopWithDirectory } from "../host/directory.ts";
import { writePolicy } from "../host/files.ts";
import { newGroup } from "../host/groups.ts";
import { refused, succeeds } from "../host/outcomes.ts";
import { useDirectory } from "../host/use-directory.ts";

const { daemon } = useDirectory();

function fillDisk(): void {
  spawnSync("sh", ["-c", `cat /dev/zero >>${STATE}/filler`]);
  expect(statfsSync(STATE).bavail).toBe(0);
}

test("rule 11: on a disk that stays full, a full administrator's removals succeed, even after a restart", async () => {
  await discardDirectory(daemon);
  mkdirSync(STATE);
  execFileSync("mount", ["-t", "tmpfs", "-o", "size=16m,mode=700", "small", STATE]);
  onTestFinished(async () => {
    await stopWithDirectory(daemon);
    execFileSync("umount", [STATE]);
  });
  await daemon.start();
  const { name } = await newGroup({ owners: ["olive"], members: ["alice", "bob", "mallory"] });
  await asRoot("addmember", { group: "System:Administrators", who: ["alice"] });
  writePolicy(`job /usr/bin/true; groups=${name}\n`);

  fillDisk();
  expect(await refused("olive", ["grpadmin", "addmember", name, "-who", "olive"])).toContain("is full");
  await succeeds("mallory", ["op", "job"]);
  await succeeds("alice", ["grpadmin", "delmember", name, "-who", "mallory"]);
  await refused("mallory", ["op", "job"]);

  fillDisk();
  await asRoot("exclude", { group: name, who: ["alice"] });
  await refused("alice", ["op", "job"]);

  await stopWithDirectory(daemon);
  fillDisk();
  await daemon.start();
  await asRoot("deluser", { user: "bob" });
  await refused("bob", ["op", "job"]);

  rmSync(`${STATE}/filler`);
  await succeeds("olive", ["grpadmin", "addmember", name, "-who", "olive"]);
  await succeeds("olive", ["op", "job"]);
});
