import { expect, onTestFinished, test } from "vitest";
import { newUser } from "../host/accounts.ts";
import { gidsAfter } from "../host/chgrpsh.ts";
import { asRoot, directoryPid } from "../host/directory.ts";
import { writePolicy } from "../host/files.ts";
import {
  loginGroupsOf,
  membershipsIn,
  membersInFile,
  membersOf,
  newGroup,
  newGroups,
  secondsFromNow,
} from "../host/groups.ts";
import { grpadmin, grpadminRefuses } from "../host/grpadmin.ts";
import { refused, succeeds } from "../host/outcomes.ts";
import { until } from "../host/until.ts";
import { useDirectory } from "../host/use-directory.ts";

useDirectory();

const reached = (time: string) => until(time, () => Date.now() >= Date.parse(time));
const endIn = async (group: string) => (await membershipsIn(group))[0]?.until;

test("an owner sets an end, which stays until it is changed or taken off", async () => {
  const { name } = await newGroup({ owners: ["bob"] });
  await grpadmin("bob", `addmember ${name} -who alice -until 2099-06-30T12:00:00+02:00`);
  expect(await endIn(name)).toBe("2099-06-30T10:00:00Z");
  await asRoot("addmember", { group: name, who: ["alice"] });
  expect(await endIn(name)).toBe("2099-06-30T10:00:00Z");
  await grpadmin("bob", `addmember ${name} -who alice -until never`);
  expect(await endIn(name)).toBeNull();
});

test("an end in the past is refused", async () => {
  await grpadminRefuses("root", `addmember ${(await newGroup()).name} -who alice -until 2001-01-01`);
});

test("a member cannot put off their own end", async () => {
  const { name } = await newGroup();
  await asRoot("addmember", { group: name, who: ["alice"], until: "2099-01-01T00:00:00Z" });
  await grpadminRefuses("alice", `addmember ${name} -who alice -until never`);
});

test("rule 12: op and chgrpsh refuse from that second on, even while the directory is stopped", async () => {
  const [{ name, gid }, pid] = [await newGroup(), await directoryPid()];
  writePolicy(`job /usr/bin/true; groups=${name}\n`);
  const end = secondsFromNow(3);
  await asRoot("addmember", { group: name, who: ["alice"], until: end });
  process.kill(pid, "SIGSTOP");
  onTestFinished(() => void process.kill(pid, "SIGCONT"));
  await succeeds("alice", ["op", "job"]);
  expect(await gidsAfter("alice", [`+${name}`])).toEqual([gid]);
  await reached(end);
  await refused("alice", ["op", "job"], { groups: [gid] });
  await refused("alice", ["chgrpsh", `+${name}`, "true"]);
});

test("rule 12: a lapsed membership is in no list, gives no right, frees its login slot and can start again", async () => {
  const user = newUser();
  await newGroups(12, { members: [user] });
  const [{ name }, end] = [await newGroup(), secondsFromNow(1)];
  for (const group of [name, "System:Administrators"]) await asRoot("addmember", { group, who: [user], until: end });
  await reached(end);
  expect(await membersOf(name)).toEqual([]);
  expect(membersInFile((await asRoot("export", { format: "group.all" })).text, name)).toEqual([]);
  await refused(user, ["grpadmin", "deletegrp", name]);
  const next = await newGroup({ members: [user] });
  expect(await loginGroupsOf(user)).toContain(next.name);
  await asRoot("addmember", { group: name, who: [user] });
  expect(await membershipsIn(name)).toMatchObject([{ name: user, until: null, login: false }]);
});
