import { execFileSync } from "node:child_process";
import { chmodSync, chownSync, mkdirSync, mkdtempSync, symlinkSync } from "node:fs";
import { beforeEach, expect, test } from "vitest";
import { gidsAfter } from "../host/chgrpsh.ts";
import { writeFile } from "../host/files.ts";
import { type Group, newGroup } from "../host/groups.ts";
import { refused, succeeds } from "../host/outcomes.ts";
import { useDirectory } from "../host/use-directory.ts";

useDirectory();

let top: string;
let outer: Group;
let inner: Group;
beforeEach(async () => {
  top = mkdtempSync("/srv/tree");
  chmodSync(top, 0o755);
  outer = await newGroup({ members: ["bob"] });
  inner = await newGroup({ members: ["bob"] });
});

function folder(name: string, gid: number, mode = 0o750): string {
  const path = `${top}/${name}`;
  mkdirSync(path);
  chownSync(path, 0, gid);
  chmodSync(path, mode);
  return path;
}

function file(name: string, gid: number, mode = 0o640): string {
  const path = writeFile(`${top}/${name}`, "data", mode);
  chownSync(path, 0, gid);
  return path;
}

test("it adds the groups of the folders on the way and of the file, and no others", async () => {
  const needless = await newGroup({ members: ["bob"] });
  folder("a", outer.gid);
  folder("a/open", needless.gid, 0o755);
  const path = file("a/open/notes", inner.gid);
  expect(await gidsAfter("bob", ["--for", path])).toEqual([outer.gid, inner.gid]);
  expect(await succeeds("bob", ["chgrpsh", "--for", "a/open/notes", "cat", path], { cwd: top })).toBe("data");
});

test("it adds the group that may write where anyone may read", async () => {
  expect(await gidsAfter("bob", ["--for", folder("drop", outer.gid, 0o775)])).toEqual([outer.gid]);
});

test("a file that is yet to be made needs the group of its folder", async () => {
  expect(await gidsAfter("bob", ["--for", `${folder("drop", outer.gid, 0o775)}/new`])).toEqual([outer.gid]);
});

test("it adds nothing where nothing is needed", async () => {
  expect(await gidsAfter("bob", ["--for", "/home/bob"])).toEqual([]);
});

test("it follows symbolic links", async () => {
  folder("links", outer.gid);
  folder("real", inner.gid);
  file("real/notes", 0, 0o644);
  symlinkSync("../real/notes", `${top}/links/notes`);
  expect(await gidsAfter("bob", ["--for", `${top}/links/notes`])).toEqual([outer.gid, inner.gid]);
});

test("it reads access lists", async () => {
  const path = folder("listed", 0, 0o700);
  execFileSync("setfacl", ["-m", `g:${inner.gid}:rx`, path]);
  expect(await gidsAfter("bob", ["--for", path])).toEqual([inner.gid]);
});

test("a needed group that is held but would not be sent ends up among the sixteen", async () => {
  const lower = Array.from({ length: 16 }, (_, n) => 9001 + n);
  const gids = await gidsAfter("bob", ["--for", folder("a", outer.gid)], [...lower, outer.gid]);
  expect(gids).toEqual([...lower.slice(0, 15), outer.gid]);
});

test("it refuses if no group of the caller's helps", async () => {
  const foreign = await newGroup();
  await refused("bob", ["chgrpsh", "--for", file("theirs", foreign.gid), "echo", "ran"]);
  await refused("bob", ["chgrpsh", "--for", `${top}/absent/notes`, "echo", "ran"]);
  symlinkSync("loop", `${top}/loop`);
  await refused("bob", ["chgrpsh", "--for", `${top}/loop`, "echo", "ran"]);
});

test("rule 7: it tells nothing about what is behind a folder that the caller cannot enter", async () => {
  const closed = folder("closed", (await newGroup()).gid);
  file("closed/there", inner.gid);
  const reason = async (name: string) =>
    (await refused("bob", ["chgrpsh", "--for", `${closed}/${name}`, "true"])).replaceAll(`/${name}`, "/NAME");
  expect(await reason("there")).toBe(await reason("absent"));
});

test("it looks in the caller's own mounts", async () => {
  const setUp = `mount -t tmpfs -o mode=750,gid=${inner.gid} mine ${folder("a", outer.gid)} && exec "$@"`;
  const through = ["unshare", "--mount", "sh", "-c", setUp, "sh"];
  const shown = await succeeds("bob", ["chgrpsh", "--for", `${top}/a`, "id", "-G"], { through, groups: [] });
  expect(shown).toBe(`7002 ${inner.gid}\n`);
});
