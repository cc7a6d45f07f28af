import { chownSync, existsSync } from "node:fs";
import { connect } from "node:net";
import Database from "better-sqlite3";
import { expect, onTestFinished, test } from "vitest";
import { newUser, setGroup, uidOf } from "../host/accounts.ts";
import { asRoot, directoryPid, STORE } from "../host/directory.ts";
import { writeFile, writePolicy } from "../host/files.ts";
import { membersInFile, newGroup, newName } from "../host/groups.ts";
import { succeeds } from "../host/outcomes.ts";
import { stateOf } from "../host/processes.ts";
import { run } from "../host/run.ts";
import { until } from "../host/until.ts";
import { useDirectory } from "../host/use-directory.ts";

const { daemon, restartWith } = useDirectory({ settings: '[directory]\nscope = "research"\n' });

const SOCKET = "/run/systemd/userdb/opd";
const getent = async (...keys: (string | number)[]) =>
  (await run("bob", ["getent", "group", ...keys.map(String)])).stdout;
const numbers = (text: string) =>
  text
    .trim()
    .split(" ")
    .map(Number)
    .toSorted((a, b) => a - b);
const gidsOf = async (user: string) => numbers(await succeeds("bob", ["id", "-G", user]));

/** Writes past the directory's own checks, as a broken directory would. */
function edit(sql: string, ...values: (string | number)[]): void {
  const store = new Database(STORE);
  expect(store.prepare(sql).run(...values).changes).toBe(1);
  store.close();
}

/** What the service sends before it ends its first reply or hangs up. */
function exchange(text: string): Promise<string> {
  return new Promise((resolve) => {
    let reply = "";
    const socket = connect(SOCKET, () => socket.write(text));
    socket.on("error", () => {}).on("close", () => resolve(reply));
    socket.on("data", (chunk) => {
      reply += chunk;
      if (reply.includes("\0")) socket.destroy();
    });
  });
}

test("getent, id, ls -l and a new login see a nested group at once", async () => {
  const user = newUser();
  const team = await newGroup({ members: [user] });
  const { name, gid } = await newGroup({ members: [`%${team.name}`] });
  for (const key of [name, gid]) expect(await getent(key)).toMatch(new RegExp(`^${name}:[^:]*:${gid}:${user}\n$`));
  expect(await succeeds("bob", ["id", user])).toContain(`${gid}(${name})`);
  chownSync(writeFile("/srv/file", ""), 0, gid);
  expect(await succeeds("bob", ["ls", "-l", "/srv/file"])).toContain(` root ${name} `);
  expect(numbers(await succeeds("root", ["su", user, "-c", "id -G"]))).toEqual(
    [uidOf(user), team.gid, gid].toSorted((a, b) => a - b),
  );
});

test("rule 12: a removal, a new name and a deletion show at the next look-up", async () => {
  const [user, to] = [newUser(), newName()];
  const { name, gid } = await newGroup({ members: [user] });
  expect(await gidsOf(user)).toContain(gid);
  await asRoot("delmember", { group: name, who: [user] });
  expect(await gidsOf(user)).not.toContain(gid);
  await asRoot("renamegrp", { group: name, to });
  expect([await getent(name), membersInFile(await getent(gid), to)]).toEqual(["", []]);
  await asRoot("deletegrp", { group: to });
  expect(await getent(gid)).toBe("");
});

test("only login memberships of this host's scope show", async () => {
  const [here, elsewhere, resting] = [newUser(), newUser(), newUser()];
  const { name: group, gid } = await newGroup({ members: [resting] });
  await asRoot("dellogin", { group, who: [resting] });
  await asRoot("addmember", { group, who: [here], scope: "research" });
  await asRoot("addmember", { group, who: [elsewhere], scope: "teaching" });
  const foreign = await newGroup({ scope: "teaching", members: [elsewhere] });
  expect(membersInFile(await getent(group), group)).toEqual([here]);
  expect(await gidsOf(here)).toContain(gid);
  for (const user of [elsewhere, resting]) expect(await gidsOf(user)).toEqual([uidOf(user)]);
  expect(await getent(foreign.name, foreign.gid)).toBe("");
});

test("a PAG's gid has a name", async () => {
  expect(await succeeds("alice", ["pag", "new", "id"])).toMatch(/(\d{10})\(pag-\d+\)/);
});

test("rule 10: the host's name and gid win when it takes them later", async () => {
  const user = newUser();
  const [first, second] = [await newGroup({ members: [user] }), await newGroup({ members: [user] })];
  setGroup(first.name, 8500);
  setGroup("latecomer", second.gid);
  expect(await gidsOf(user)).toEqual([uidOf(user)]);
  expect(await getent(first.gid, second.name)).toBe("");
});

test.each([
  ["a harmless gid, which is believed", undefined, 9100, true],
  ["root's gid", undefined, 0, false],
  ["a gid below the floor", undefined, 999, false],
  ["a host group's gid", undefined, 8000, false],
  ["a subordinate id", undefined, 100_500, false],
  ["a PAG's gid", undefined, 1_090_519_999, false],
  ["a host group's name", "disk", 9101, false],
  ["a system group's name and gid", "shadow", 42, false],
])("rule 10: a store that is edited to hold %s", async (_, hostsName, gid, isBelieved) => {
  writeFile("/etc/subgid", "olive:100000:65536\n");
  const user = newUser();
  const group = await newGroup({ members: [user] });
  edit("UPDATE groups SET gid = ? WHERE gid = ?", gid, group.gid);
  if (hostsName) edit("UPDATE principals SET name = ? WHERE name = ?", hostsName, group.name);
  expect(await gidsOf(user)).toEqual(isBelieved ? [uidOf(user), gid] : [uidOf(user)]);
  expect((await getent(hostsName ?? group.name, gid)).includes(user)).toBe(isBelieved);
  expect(new RegExp(`[:,]${user}\\b`).test(await getent())).toBe(isBelieved);
});

test("a stopped directory stalls no look-up", async () => {
  const user = newUser();
  const { name, gid } = await newGroup({ members: [user] });
  const pid = await directoryPid();
  process.kill(pid, "SIGSTOP");
  onTestFinished(() => void process.kill(pid, "SIGCONT"));
  await until("the directory to stop", () => stateOf(pid) === "T");
  expect(membersInFile(await getent(name), name)).toEqual([user]);
  expect(await gidsOf(user)).toContain(gid);
  expect(stateOf(pid)).toBe("T");
});

test("a writer that holds the store stalls no look-up", async () => {
  const { name } = await newGroup({ members: ["alice"] });
  const store = new Database(STORE).exec("BEGIN EXCLUSIVE");
  onTestFinished(() => void store.close());
  expect(membersInFile(await getent(name), name)).toEqual(["alice"]);
});

test("opd's own look-ups skip the service, and a command's do not", async () => {
  const { name, gid } = await newGroup({ members: ["alice"] });
  // A daemon that heard its own answer would leave the record out, as one that the host has already.
  writePolicy(`look /usr/bin/getent group ${gid}; groups=${name}\n`);
  expect(membersInFile(await succeeds("alice", ["op", "look"]), name)).toEqual(["alice"]);
  const { pid } = daemon;
  process.kill(pid, "SIGSTOP");
  onTestFinished(() => void process.kill(pid, "SIGCONT"));
  await until("the daemon to stop", () => stateOf(pid) === "T");
  // This looks the group up with the daemon's own code, so it would hang if it asked the service.
  await succeeds("root", ["timeout", "20", "opd", "check"]);
});

test("garbage on the socket gets an error or a hang-up, and harms nobody else", async () => {
  const { name } = await newGroup();
  const call = (parameters: object, method = "io.systemd.UserDatabase.GetGroupRecord") =>
    `${JSON.stringify({ method, parameters })}\0`;
  for (const garbage of ["\0", "{]\0", "null\0", "x".repeat(100_000), call({ gid: -1, service: "opd" })])
    expect(await exchange(garbage)).toBe("");
  expect(await exchange(call({}, "constructor"))).toContain("MethodNotFound");
  expect(await exchange(call({ groupName: name, service: "other" }))).toContain("BadService");
  expect(await exchange(call({ groupName: name, gid: 1, service: "opd" }))).toContain("NoRecordFound");
  expect(await exchange(call({ uidMin: 5, service: "opd" }))).toContain(
    'InvalidParameter","parameters":{"parameter":"uidMin"',
  );
  expect(await exchange(call({ groupName: name, fuzzyNames: null, service: "opd" }))).toContain(name);
  const halfSent = connect(SOCKET);
  onTestFinished(() => void halfSent.destroy());
  await new Promise((resolve) => halfSent.write("{", resolve));
  expect(await getent(name)).toContain(name);
});

test("getent lists every group once, over more than one page", async () => {
  const names = Array.from({ length: 205 }, newName);
  for (const name of names) await newGroup({ name });
  const copied = await newGroup();
  setGroup(copied.name, copied.gid);
  const wanted = [...names, copied.name];
  const listed = (await getent()).split("\n").map((line) => line.split(":")[0] ?? "");
  expect(listed.filter((name) => wanted.includes(name)).toSorted()).toEqual(wanted.toSorted());
});

test("userdb = false turns the service off", async () => {
  const { name } = await newGroup();
  expect(await getent(name)).toContain(name);
  await restartWith("[directory]\nuserdb = false\n");
  expect([existsSync(SOCKET), await getent(name)]).toEqual([false, ""]);
});
