import assert from "node:assert";
import { appendFileSync, rmSync } from "node:fs";
import Database from "better-sqlite3";
import { asRoot, STORE } from "../../host/directory.ts";
import { writeFile } from "../../host/files.ts";
import { loginGroupsOf, newGroup, newGroups } from "../../host/groups.ts";
import { run } from "../../host/run.ts";
import { lines, MIB, objectionIn, objectionTo, refuses, sized, type Trial, times, works } from "../trial.ts";

const long = (length: number) => "a".repeat(length);

/** A field of a new user of gash's. */
const userWith = (length: number, says: RegExp, fields: (text: string) => object) =>
  sized([length, 10 * length], says, async (size) => {
    await asRoot("group.create", { name: `team${size}` });
    const user = { name: `person${size}`, fullName: "A Person", group: `team${size}`, ...fields(long(size)) };
    return objectionTo(asRoot("user.create", user));
  });

const creating = (sizes: [number, number], says: RegExp, operation: string, input: (size: number) => object) =>
  sized(sizes, says, (size) => objectionTo(asRoot(operation, input(size))));

async function importStudents(count: number): Promise<void> {
  const upload = Buffer.from(`students:x:20000:${times(count, (n) => `student${n}`)}\n`);
  await asRoot("import", { files: [{ name: "group", size: upload.length }] }, { upload });
}

const asOwner = async (input: string) => objectionIn(await run("alice", ["grpadmin"], { input }));

/** What chgrpsh says to a member of a new group, once the store has been edited past the directory. */
async function afterEditing(edit: (gid: number) => string) {
  const { name, gid } = await newGroup({ members: ["alice"] });
  new Database(STORE).exec(edit(gid)).close();
  return objectionIn(await run("alice", ["chgrpsh", `+${name}`, "true"]));
}

export const DIRECTORY_LIMITS: Record<string, Trial> = {
  "Names in one list": sized([20_000, 200_000], /at most 20,000 names/, async (count) => {
    return objectionTo(asRoot("findusers", { names: times(count, (n) => `person${n}`) }));
  }),
  "Any text in a call": creating([4096, 400_000], /4,?096/, "user.list", (size) => ({ search: long(size) })),
  "A user's or group's name": creating([64, 640], /shorten it to 64/, "creategrp", (n) => ({ group: long(n) })),
  "A scope's name": creating([32, 320], /shorten it to 32/, "creategrp", (n) => ({ group: `g${n}`, scope: long(n) })),
  "An object's name": creating([600, 4000], /up to 600/, "setacl", (n) => ({
    object: long(n),
    who: ["alice"],
    rights: "r",
  })),
  "A cell's name": creating([255, 2550], /cell's name/, "showids", (n) => ({ cell: long(n) })),
  "An id": creating([2 ** 32 - 3, 2 ** 40], /highest id/, "creategrp", (gid) => ({ group: `g${gid}`, gid })),
  "Open [requests](requests.md) of one user": {
    async run() {
      const groups = await newGroups(21);
      const ask = (n: number, length: number) => asOwner(`request ${groups[n].name} -reason ${long(length)}\n`);
      refuses(await ask(0, 501), /at most 500 characters/);
      for (let n = 0; n < 20; n++) works(await ask(n, 500));
      refuses(await ask(20, 1), /20 open requests/);
      const [{ asked, lapses }] = await asRoot("requests", {});
      assert.equal(Date.parse(lapses) - Date.parse(asked), 7 * 86_400_000);
    },
  },
  "Groups that one creator deletes": {
    async run() {
      await asRoot("addcreator", { who: ["alice"], prefix: "club", quota: 5 });
      const cycle = (n: number) => `creategrp club${n}\ndeletegrp club${n}\n`;
      works(await asOwner(times(10, cycle).join("")));
      refuses(await asOwner(cycle(10)), /deleted 10 groups within a day/);
    },
  },
  "Names in one call for full names": creating([1000, 10_000], /at most 1,000 names/, "showpeople", (count) => ({
    users: times(count, (n) => `person${n}`),
  })),
  "Login groups of one user": {
    async run() {
      await newGroups(13, { members: ["alice"] });
      assert.equal((await loginGroupsOf("alice")).length, 13);
      await newGroups(27, { members: ["alice"] });
      assert.equal((await loginGroupsOf("alice")).length, 13);
    },
  },
  "One change by anyone but a full administrator": sized(
    [4, 38],
    /would add over 64 MiB/,
    async (depth) => {
      if (depth === 4) await importStudents(10_000);
      const chain = await newGroups(depth, { owners: ["alice"] });
      for (const [n, inner] of chain.slice(0, -1).entries())
        await asRoot("addmember", { group: chain[n + 1].name, who: [`%${inner.name}`] });
      // A long scope and an end make long rows, so that fewer are needed.
      return asOwner(`addmember ${chain[0].name} -who %students -scope ${long(32)} -until 2099-01-01\n`);
    },
    { megabytes: 800 },
  ),
  "History and removed rows of one such person": sized([14, 30], /as one person may in a day/, async (rounds) => {
    if (rounds === 14) await importStudents(2000);
    const { name } = await newGroup({ owners: ["alice"] });
    return asOwner(`addmember ${name} -who %students\ndelmember ${name} -who %students\n`.repeat(rounds));
  }),
  "A value that the root process reads from the store": sized([16_000, 160_000], /too big/, (bytes) =>
    afterEditing(
      (gid) => `update cps set login = '${long(bytes)}' where group_id = (select id from groups where gid = ${gid})`,
    ),
  ),
  "One read of the store by the root process": sized(
    [50, 100],
    /a read took over/,
    (mebibytes) =>
      afterEditing(
        (gid) => `drop trigger if exists journal_cps_insert;
        with recursive n (i) as (select 1 union all select i + 1 from n limit ${(mebibytes * MIB) / 16_384})
        insert into cps select member_id, group_id, scope, -i, null, '${long(16_000)}' from n, cps
        where group_id = (select id from groups where gid = ${gid})`,
      ),
    { megabytes: 800 },
  ),
  "An import": sized(
    [255, 600],
    /at most 256 MiB/,
    async (mebibytes) => {
      // Comments, since that much of memberships takes longer than all the other trials together.
      const file = writeFile("/srv/group", "team:x:5000:alice\n");
      const comments = lines(MIB / 1024, () => "#".repeat(1023));
      for (let n = 0; n < mebibytes; n++) appendFileSync(file, comments);
      return objectionIn(await run("root", ["grpadmin", "import", file]).finally(() => rmSync(file)));
    },
    { megabytes: 1500 },
  ),
  "Lines in an import": sized(
    [5_000_000, 50_000_000],
    /over 5,000,000 lines/,
    (size) => objectionTo(asRoot("import", { files: [{ name: "group", size }] }, { upload: Buffer.alloc(size, "\n") })),
    { megabytes: 1500 },
  ),
  "A line of a script": sized([63 * MIB, 200 * MIB], /line of over 64 MiB/, async (bytes) =>
    objectionIn(await run("alice", ["grpadmin"], { input: Buffer.alloc(bytes, "#") })),
  ),
  "An account's name in gash": userWith(32, /up to 32/, (name) => ({ name })),
  "A person's name, office or phone": userWith(128, /128 characters/, (fullName) => ({ fullName })),
  "A personnel id": userWith(64, /64/, (personnelId) => ({ personnelId })),
  "A password in gash": userWith(511, /511 bytes|give it as text/, (password) => ({ password })),
  "Other names in gash": creating([64, 640], /64/, "netgroup.create", (n) => ({ name: long(n), type: "user" })),
  "A description": creating([200, 2000], /200/, "group.create", (n) => ({ name: `g${n}`, description: long(n) })),
  "A host's name": creating([253, 2530], /253/, "domain.modify", (size) => ({
    name: "localdomain",
    nameServers: [`${"abcdefghi.".repeat(size / 10)}org`],
  })),
  "A path": creating([256, 2560], /256/, "shell.create", (size) => ({ name: `/${long(size - 1)}` })),
  "Days until a removal": sized([3650, 36_500], /3,?650/, async (days) => {
    await asRoot("group.create", { name: `team${days}` });
    return objectionTo(asRoot("group.inactivate", { name: `team${days}`, days }));
  }),
};
