import { readFileSync } from "node:fs";
import { describe, expect, onTestFinished, test } from "vitest";
import { newUser } from "../host/accounts.ts";
import { gidsAfter } from "../host/chgrpsh.ts";
import { asRoot, directoryPid, stopWithDirectory } from "../host/directory.ts";
import { writePolicy } from "../host/files.ts";
import {
  allGroups,
  gidsOf,
  loginGroupsOf,
  membersOf,
  newGroup,
  newGroups,
  newName,
  ownersOf,
  revision,
} from "../host/groups.ts";
import { grpadminScript } from "../host/grpadmin.ts";
import { succeeds } from "../host/outcomes.ts";
import { stateOf } from "../host/processes.ts";
import { until } from "../host/until.ts";
import { useDirectory } from "../host/use-directory.ts";

const { daemon } = useDirectory();

async function kill(pid: number): Promise<void> {
  process.kill(pid, "SIGKILL");
  await until("opd to notice", () => stateOf(pid) === undefined);
}

test("the directory runs as opd, with no capabilities and none of root's groups", async () => {
  const { directory } = JSON.parse(await succeeds("root", ["opd", "status", "--json"]));
  const status = readFileSync(`/proc/${directory.pid}/status`, "utf8");
  for (const line of [/^Uid:(\t900){4}$/m, /^Gid:(\t900){4}$/m, /^Groups:\s*(900)?\s*$/m, /^CapPrm:\t0+$/m]) {
    expect(status).toMatch(line);
  }
});

describe("concurrent writers", () => {
  test("lose nothing, and each change has a revision of its own", async () => {
    const owners = ["alice", "bob", "olive"];
    const [{ name }, before] = [await newGroup({ owners }), await revision()];
    const shares = owners.map(() => Array.from({ length: 15 }, newUser));
    const lines = (users: string[] = []) => users.map((user) => `addmember ${name} -who ${user}`);
    await Promise.all(owners.map((owner, n) => grpadminScript(owner, ...lines(shares[n]))));
    expect(await membersOf(name)).toEqual(shares.flat().toSorted());
    const entries = await asRoot("history", { limit: 45 });
    expect(entries.map((entry) => entry.revision)).toEqual(Array.from({ length: 45 }, (_, n) => before + 1 + n));
    for (const owner of owners) expect(entries.filter(({ who }) => who === owner)).toHaveLength(15);
  });

  test("get a gid each, and one name goes to only one", async () => {
    const groups = await Promise.all(Array.from({ length: 12 }, () => newGroup()));
    expect(new Set(gidsOf(groups)).size).toBe(12);
    const name = newName();
    const tries = await Promise.allSettled(Array.from({ length: 12 }, () => newGroup({ name })));
    expect(tries.filter(({ status }) => status === "fulfilled")).toHaveLength(1);
  });

  test("cannot pass the limit on login groups", async () => {
    const [user, groups] = [newUser(), await newGroups(16)];
    await Promise.all(groups.map(({ name }) => asRoot("addmember", { group: name, who: [user] })));
    expect(await loginGroupsOf(user)).toHaveLength(13);
  });
});

describe("kill -9", () => {
  test.each(["the directory", "the daemon and the directory"])(
    "of %s among writes loses nothing acknowledged and leaves nothing half done",
    async (victim) => {
      const owners = Array.from({ length: 20 }, newUser).toSorted();
      const [tried, acknowledged]: [string[], string[]] = [[], []];
      for (const pause of [0, 3]) {
        const [pid, enough] = [await directoryPid(), acknowledged.length + 10];
        let writing = true;
        const writers = Array.from({ length: 4 }, async () => {
          while (writing) {
            const name = newName();
            tried.push(name);
            await newGroup({ name, owners }).then(
              () => acknowledged.push(name),
              (error) => expect(writing, `${error}`).toBe(false),
            );
          }
        });
        await until("some writes", () => acknowledged.length >= enough + pause);
        writing = false;
        process.kill(pid, "SIGKILL");
        if (victim !== "the directory") await stopWithDirectory(daemon, "SIGKILL");
        await Promise.all(writers);
        if (!daemon.started) await daemon.start();
        await until("a new directory", async () => (await directoryPid().catch(() => pid)) !== pid);
      }
      // A change that was never acknowledged may yet be on its way to the cache. This one comes after it.
      await newGroup();
      const made = (await allGroups()).filter((name) => tried.includes(name));
      expect(made).toEqual(expect.arrayContaining(acknowledged));
      for (const name of made) expect(await ownersOf(name)).toEqual(owners);
      const summaries = (await asRoot("history", { limit: tried.length + 1 })).map(({ summary }) => summary).join();
      expect(tried.filter((name) => summaries.includes(name)).toSorted()).toEqual(made.toSorted());
    },
  );

  test("in the middle of an import leaves none of it, and the import can be repeated", async () => {
    const members = Array.from({ length: 25 }, (_, n) => `bulk-user${n}`);
    const upload = Buffer.from(
      Array.from({ length: 2000 }, (_, n) => `bulk${n}:x:${10_000 + n}:${members}\n`).join(""),
    );
    const files = [{ name: "bulk", size: upload.length }];
    const [pid, before, groups] = [await directoryPid(), await revision(), await allGroups()];
    let killed: Promise<void> | undefined;
    const interrupted = asRoot(
      "import",
      { files },
      {
        upload,
        onProgress({ step, done }) {
          if (/members/.test(step) && done > 0) killed ??= kill(pid);
        },
      },
    );
    await expect(interrupted).rejects.toThrow();
    expect(killed).toBeDefined();
    await killed;
    expect([await revision(), await allGroups()]).toEqual([before, groups]);
    expect(await asRoot("import", { files }, { upload })).toMatchObject({ groups: 2000, memberships: 50_000 });
  });
});

test("a request that arrives while the directory restarts waits for it", async () => {
  const pid = await directoryPid();
  await kill(pid);
  const { name } = await newGroup();
  expect(await allGroups()).toContain(name);
  expect(await directoryPid()).not.toBe(pid);
});

test("op and chgrpsh answer from the cache while the directory does not", async () => {
  const [{ name, gid }, pid] = [await newGroup({ members: ["alice"] }), await directoryPid()];
  writePolicy(`job /usr/bin/true; groups=${name}\n`);
  process.kill(pid, "SIGSTOP");
  onTestFinished(() => void process.kill(pid, "SIGCONT"));
  const waiting = asRoot("addmember", { group: name, who: ["bob"] });
  await succeeds("alice", ["op", "job"]);
  expect(await gidsAfter("alice", [`+${name}`])).toEqual([gid]);
  process.kill(pid, "SIGCONT");
  await waiting;
  await succeeds("bob", ["op", "job"]);
});
