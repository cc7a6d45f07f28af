import { existsSync } from "node:fs";
import { beforeEach, expect, test } from "vitest";
import { asRoot } from "../host/directory.ts";
import { membersOf, newGroup, revision } from "../host/groups.ts";
import { refused, succeeds } from "../host/outcomes.ts";
import { run } from "../host/run.ts";
import { useDirectory } from "../host/use-directory.ts";

useDirectory();

const STUDENTS = Array.from({ length: 4000 }, (_, n) => `student${n}`);
const backup = "/tmp/before-any-owner.db";

const churn = (user: string, group: string, times: number) =>
  run(user, ["grpadmin"], {
    input: `addmember ${group} -who %students\ndelmember ${group} -who %students\n`.repeat(times),
  });

beforeEach(async () => {
  if (existsSync(backup)) return;
  const upload = Buffer.from(`students:x:20000:${STUDENTS}\n`);
  await asRoot("import", { files: [{ name: "group", size: upload.length }] }, { upload });
  await succeeds("root", ["opd", "backup", backup]);
});

test("rule 11: changes that undo each other are soon refused, and removals and other people's work go on", async () => {
  const [chess, choir] = [
    await newGroup({ owners: ["mallory", "olive"] }),
    await newGroup({ owners: ["mallory"], members: ["%students", "bob"] }),
  ];
  const before = await revision();
  expect((await churn("mallory", chess.name, 12)).stderr).toMatch(/as one person may in a day.*try again in \d+ h/);
  const made = (await revision()) - before;
  expect(made).toBeGreaterThan(10);
  expect(made).toBeLessThan(20);
  await refused("mallory", ["grpadmin", "addmember", chess.name, "-who", "%students"]);

  await succeeds("mallory", ["grpadmin", "exclude", choir.name, "-who", "bob"]);
  await succeeds("mallory", ["grpadmin", "delmember", choir.name, "-who", "%students"]);
  await succeeds("olive", ["grpadmin", "addmember", chess.name, "-who", STUDENTS.join()]);
  expect(await membersOf(chess.name)).toHaveLength(STUDENTS.length);

  const past = await asRoot("export", { format: "group.all", at: before + 1 });
  expect(past.text).toMatch(new RegExp(`^${chess.name}:.*student3999`, "m"));
});

test("a full administrator has no allowance to use up", async () => {
  await asRoot("addmember", { group: "System:Administrators", who: ["alice"] });
  expect(await churn("alice", (await newGroup()).name, 10)).toMatchObject({ status: 0 });
});

test("a backup from before someone's first change can be restored", async () => {
  const { name } = await newGroup({ owners: ["bob"] });
  await succeeds("bob", ["grpadmin", "addmember", name, "-who", "alice"]);
  await succeeds("root", ["opd", "restore", backup]);
});
