import { execFileSync } from "node:child_process";
import { appendFileSync, readFileSync, rmSync } from "node:fs";
import { connect, createServer } from "node:net";
import Database from "better-sqlite3";
import { beforeEach, describe, expect, onTestFinished, test } from "vitest";
import { newUser, setGroup, uidOf } from "../host/accounts.ts";
import { asRoot, STORE, stopWithDirectory } from "../host/directory.ts";
import { writeFile, writePolicy } from "../host/files.ts";
import { membersInFile, newGroup, newName } from "../host/groups.ts";
import { INSTALLED, MODULE, useSources } from "../host/name-module.ts";
import { succeeds } from "../host/outcomes.ts";
import { run, start } from "../host/run.ts";
import { useDirectory } from "../host/use-directory.ts";

const { daemon } = useDirectory();
beforeEach(() => useSources());

const SOCKET = "/run/opd/names.sock";
const getentAs = async (who: string, ...words: (string | number)[]) =>
  (await run(who, ["getent", ...words.map(String)])).stdout;
const getent = (...words: (string | number)[]) => getentAs("bob", ...words);
const gidsOf = async (user: string) => (await succeeds("bob", ["id", "-G", user])).trim().split(" ").map(Number);

let lastId = 41000;
async function account() {
  const [name, id] = [`dir${++lastId}`, lastId];
  await asRoot("group.create", { name, gid: id });
  await asRoot("user.create", { name, uid: id, group: name, fullName: "Zoë Example", password: "a long secret 7" });
  return { name, id };
}

async function largeGroup(count: number) {
  const [name, gid] = [newName(), ++lastId];
  const members = ["alice", "20249999", ...Array.from({ length: count }, (_, n) => `user${n}`)].toSorted();
  const file = writeFile("/srv/import", `${name}:x:${gid}:${members.join()}\n`);
  await succeeds("root", ["grpadmin", "import", file]);
  return { name, gid, members, line: `${name}:x:${gid}:${members.join()}\n` };
}

function edit(sql: string): void {
  const store = new Database(STORE);
  store.exec(sql);
  store.close();
}

test("it needs only the C library", () => {
  expect(String(execFileSync("readelf", ["-d", MODULE])).match(/(?<=NEEDED.*\[).*(?=\])/g)).toEqual(["libc.so.6"]);
});

test("a program outlives a copy of the module over itself, and the module's sealed pages stay read-only", async () => {
  const { name, gid } = await newGroup({ members: ["bob"] });
  const script = `
import grp, shutil
print(grp.getgrnam("${name}").gr_gid)
shutil.copy("${MODULE}", "${INSTALLED}")
print(grp.getgrnam("${name}").gr_gid)
maps = open("/proc/self/maps").readlines()
last = max(n for n, line in enumerate(maps) if "libnss_opd" in line)
print(maps[last + 1].split()[1], maps[last + 2].split()[1])`;
  expect(await succeeds("root", ["python3", "-c", script])).toBe(`${gid}\n${gid}\nr--p rw-p\n`);
});

test("a large group comes whole and once, by name, by gid and in a listing, to many threads", async () => {
  const { name, gid, line, members } = await largeGroup(1500);
  const after = await newGroup({ members: ["bob"] });
  expect(await getent("group", name, gid, after.gid)).toBe(`${line}${line}${after.name}:x:${after.gid}:bob\n`);
  const listed = (await getent("group")).split(/(?<=\n)/);
  expect(listed.filter((each) => each.startsWith(`${name}:`))).toEqual([line]);
  expect(listed).toContain(`${after.name}:x:${after.gid}:bob\n`);
  expect(await gidsOf("alice")).toContain(gid);
  const script = `
import grp, os
from concurrent.futures import ThreadPoolExecutor
before = os.listdir("/proc/self/fd")
print(*ThreadPoolExecutor(8).map(lambda gid: len(grp.getgrgid(gid).gr_mem), [${gid}, ${after.gid}] * 20))
assert os.listdir("/proc/self/fd") == before`;
  expect(await succeeds("bob", ["python3", "-c", script])).toBe(`${Array(20).fill(`${members.length} 1`).join(" ")}\n`);
});

test("rule 12: a large group's members follow a removal and a lapse at the next look-up", async () => {
  const { name, gid, members } = await largeGroup(120);
  const shown = async () => membersInFile(await getent("group", name), name);
  expect(await shown()).toEqual(members);
  await asRoot("delmember", { group: name, who: ["alice"] });
  expect(await shown()).toEqual(members.filter((member) => member !== "alice"));
  const until = Math.floor(Date.now() / 1000) + 2;
  edit(`update cps set until = ${until} where group_id = (select id from groups where gid = ${gid})`);
  await shown();
  await new Promise((resolve) => setTimeout(resolve, until * 1000 + 10 - Date.now()));
  expect(await shown()).toEqual([]);
});

describe("an exclusion of a group", () => {
  const GROUP_ALL = "/etc/group.all";
  type Group = { name: string; gid: number };

  /** `site` holds `dept`, which excludes `temps`, which holds `interns`. */
  async function excluding(mandatory = false) {
    onTestFinished(() => rmSync(GROUP_ALL, { force: true }));
    const [eve, ann, interns] = [newUser(), newUser(), await newGroup()];
    const temps = await newGroup({ members: [`%${interns.name}`] });
    const dept = await newGroup({ members: [eve, ann], mandatory });
    const site = await newGroup({ members: [`%${dept.name}`] });
    await asRoot("exclude", { group: dept.name, who: [`%${temps.name}`] });
    return { eve, ann, interns, temps, dept, site };
  }
  const heldBy = async (user: string, ...groups: Group[]) => {
    const gids = await gidsOf(user);
    return groups.map(({ gid }) => gids.includes(gid));
  };
  const listed = async ({ name }: Group) => membersInFile(await getent("group", name), name);

  test.each([
    [GROUP_ALL, "opd", (user: string, { name, gid }: Group) => writeFile(GROUP_ALL, `${name}:*:${gid}:${user}\n`)],
    ["/etc/group", "systemd", (user: string, { name, gid }: Group) => setGroup(name, gid, [user])],
    ["/etc/passwd", "opd", (user: string, { gid }: Group) => execFileSync("usermod", ["-g", `${gid}`, user])],
  ])("rule 14: reaches a login and the lists of members through %s, with the source %s", async (_, source, list) => {
    useSources(`files ${source}`);
    const { eve, ann, interns, dept, site } = await excluding();
    expect(await heldBy(eve, dept, site)).toEqual([true, true]);
    list(eve, interns);
    expect((await run(eve, ["chgrpsh", `+${dept.name}`, "true"], { groups: [] })).stderr).toContain("not a member");
    expect(await heldBy(eve, dept, site)).toEqual([false, false]);
    expect(await heldBy(ann, dept, site)).toEqual([true, true]);
    expect([await listed(dept), await listed(site)]).toEqual([[ann], [ann]]);
    writePolicy(`as /usr/bin/id -G; users=bob uid=${eve}\n`);
    expect(await succeeds("bob", ["op", "as"])).not.toMatch(new RegExp(`\\b${dept.gid}\\b`));
  });

  test("rule 14: holds for everyone while /etc/group.all is in doubt, but lifts no mandatory group", async () => {
    const [open, kept] = [await excluding(), await excluding(true)];
    const plain = await newGroup({ members: [open.ann] });
    writeFile(GROUP_ALL, "", 0o666);
    expect(await heldBy(open.ann, open.dept, open.site, plain)).toEqual([false, false, true]);
    expect(await heldBy(kept.ann, kept.dept)).toEqual([true]);
    expect([await listed(open.dept), await listed(plain)]).toEqual([[], [open.ann]]);
    expect(await listed(kept.dept)).toContain(kept.ann);
  });

  test("opd doctor warns of a source that the lists of members are not checked against", async () => {
    await excluding();
    useSources("files compat opd");
    expect((await run("root", ["opd", "doctor"])).stdout).toMatch(/^warning.*only the source compat.*newgrp/m);
  });
});

test("an account has a passwd line, and a shadow line for root alone", async () => {
  const { name, id } = await account();
  const line = `${name}:x:${id}:${id}:Zoë Example:/home/${name}:`;
  for (const key of [[name], [id], []]) expect(await getent("passwd", ...key)).toContain(line);
  expect(await getentAs("root", "shadow", name)).toMatch(new RegExp(`^${name}:\\$[^:]+:::::::\n$`));
  expect(await getentAs("root", "shadow")).toContain(`${name}:*:::::::\n`);
  expect(await getent("shadow", name)).toBe("");
  expect(await getent("shadow")).toBe("");
  await asRoot("user.modify", { name, expires: "2090-01-01" });
  expect(await getentAs("root", "shadow")).toContain(`${name}:*::::::43830:\n`);
  await asRoot("user.inactivate", { name });
  expect(await getentAs("root", "shadow", name)).toBe(`${name}:*::::::1:\n`);
});

test("rule 10: the host's names and ids win even if opd is asked first, and opd does not hear itself", async () => {
  useSources("opd files");
  const user = newUser();
  const [taken, low, kept] = [
    await newGroup({ members: [user] }),
    await newGroup({ members: [user] }),
    await newGroup({ members: [user] }),
  ];
  const { name, id } = await account();
  setGroup(taken.name, 8500);
  edit(`update groups set gid = 999 where gid = ${low.gid}`);
  appendFileSync("/etc/passwd", `${name}:x:8501:8500::/:/bin/sh\n`);
  expect(await gidsOf(user)).toEqual([uidOf(user), kept.gid]);
  expect(await getent("group", taken.name, taken.gid, low.name)).toBe(`${taken.name}:x:8500:\n`);
  expect(await getent("passwd", name, id)).toBe(`${name}:x:8501:8500::/:/bin/sh\n`);
  writePolicy(`look /usr/bin/getent group ${kept.gid}; groups=${kept.name}\n`);
  expect(await succeeds(user, ["op", "look"])).toContain(user);
});

test("a netgroup is flattened, and the host's of the same name wins", async () => {
  const { name } = await account();
  await asRoot("netgroup.create", { name: "inner", type: "user", members: [name] });
  await asRoot("netgroup.create", { name: "outer", type: "user", members: ["@inner"] });
  await asRoot("netgroup.create", { name: "racks", type: "system", members: [] });
  edit(`insert into systems values (9001, 'a.example.org', null, null, '', '', '', null);
    insert into netgroup_systems (netgroup_id, member_id) select id, 9001 from netgroups where name = 'racks'`);
  expect(await getent("netgroup", "outer")).toMatch(new RegExp(`^outer +\\(-,${name},\\)\n$`));
  expect(await getent("netgroup", "racks")).toMatch(/^racks +\(a.example.org,-,\)\n$/);
  expect(await getent("netgroup", "outer", "*", name, "*")).toMatch(/= 1\n$/);
  expect(await getent("netgroup", "outer", "*", "bob", "*")).toMatch(/= 0\n$/);
  useSources("opd files");
  onTestFinished(() => rmSync("/etc/netgroup"));
  writeFile("/etc/netgroup", "outer (-,bob,)\n");
  expect(await getent("netgroup", "outer")).toMatch(/^outer +\(-,bob,\)\n$/);
});

test.each(["files systemd opd", "files opd systemd"])("with %s, nothing is listed twice", async (sources) => {
  useSources(sources);
  const { name } = await account();
  const group = await newGroup({ members: [name] });
  const line = `${group.name}:x:${group.gid}:${name}`;
  expect((await getent("passwd")).split("\n").filter((each) => each.startsWith(`${name}:`))).toHaveLength(1);
  expect((await getent("group")).split("\n").filter((each) => each.startsWith(`${group.name}:`))).toEqual([line]);
  expect(await getent("group", group.name)).toBe(`${line}\n`);
  expect(await gidsOf(name)).toContain(group.gid);
});

test("rule 11: connections that count as root's, as a setuid program's do, do not lock root out", async () => {
  const { name } = await newGroup();
  const idle = Array.from({ length: 520 }, () => connect(SOCKET).on("error", () => {}));
  onTestFinished(() => idle.forEach((socket) => void socket.destroy()));
  await Promise.all(idle.map((socket) => new Promise((resolve) => socket.on("connect", resolve))));
  const asker = connect(SOCKET, () => asker.write(`group ${name}\0`));
  expect(String(await new Promise((resolve) => asker.on("data", resolve).on("close", resolve)))).toContain(name);
});

test("opd doctor sees groups and memberships that do not reach getent", async () => {
  await newGroup({ members: ["alice"] });
  const finding = async () => /^.*name service.*$/m.exec((await run("root", ["opd", "doctor"])).stdout)?.[0];
  expect(await finding()).toMatch(/^ok/);
  appendFileSync("/etc/nsswitch.conf", "initgroups: files\n");
  expect(await finding()).toMatch(/^warning.*a login as .* would lack/);
  useSources("files");
  expect(await finding()).toMatch(/^warning.*getent group.*opd setup/);
});

describe("with no daemon", () => {
  beforeEach(async () => {
    await stopWithDirectory(daemon);
    rmSync(SOCKET, { force: true });
  });

  test("only a whole answer counts, and one that is cut off is asked for again", async () => {
    expect((await run("bob", ["timeout", "5", "getent", "group", "art"])).status).toBe(2);
    const [art, law] = ["art\x005000\x000\0", "law\x005001\x001\0bob\0"];
    const answers = [art, `${art}${law}\n`, `${art}\x15`];
    // Becoming bob asks for his groups.
    const answerTo = (question: Buffer) => (String(question) === "group\0" ? (answers.shift() ?? "") : "\n");
    const server = createServer((socket) => socket.on("data", (question) => socket.end(answerTo(question))));
    onTestFinished(() => void server.close());
    await new Promise<void>((resolve) => server.listen({ path: SOCKET, writableAll: true }, resolve));
    expect(await getent("-s", "opd", "group")).toBe("art:x:5000:\nlaw:x:5001:bob\n");
    expect(await getent("-s", "opd", "group")).toBe("");
    expect(answers).toEqual([]);
  });

  test("rule 1: a server that is not root is told nothing", async () => {
    const script = `
import os, socket
server = socket.socket(socket.AF_UNIX); server.bind("${SOCKET}"); os.chmod("${SOCKET}", 0o666)
os.setuid(${uidOf("bob")}); server.listen(); print("listening", flush=True)
print(server.accept()[0].recv(99))`;
    const server = start("root", ["python3", "-c", script]);
    await server.printed(/listening/);
    expect(await getentAs("root", "group", "art")).toBe("");
    expect((await server.done).stdout).toBe("listening\nb''\n");
  });

  test("on systemd's socket, a look-up waits for the daemon to start", async () => {
    const manager = `
import os, socket, select, subprocess, sys
names = socket.socket(socket.AF_UNIX); names.bind("${SOCKET}"); os.chmod("${SOCKET}", 0o666); names.listen()
print("listening", flush=True); select.select([names], [], [])
env = dict(os.environ, LISTEN_FDS="1", LISTEN_FDNAMES="names")
daemon = subprocess.Popen(f"exec 3<&{names.fileno()}; LISTEN_PID=$$ exec opd serve", shell=True, env=env, pass_fds=[names.fileno()])
sys.stdin.read(); daemon.terminate(); daemon.wait()`;
    edit(`insert into principals values (-9001, 'group', 'early');
      insert into groups (id, gid, scope, marked, mandatory) values (-9001, 45000, 'global', 0, 0)`);
    const systemd = start("root", ["python3", "-c", manager]);
    await systemd.printed(/listening/);
    const line = await getent("group", "early");
    systemd.process.stdin.end();
    await systemd.done;
    expect(line).toBe("early:x:45000:\n");
  });
});

test.each([
  [
    "passwd:  files systemd\n# group: files\nhosts: files\n",
    "passwd:  files systemd opd\n# group: files\nhosts: files\n",
  ],
  ["group:\tfiles  # not opd \xe9\r\nshadow: files", "group:\tfiles opd  # not opd \xe9\r\nshadow: files opd"],
  ["group: files [SUCCESS=merge] opdx \r\n", "group: files [SUCCESS=merge] opdx opd \r\n"],
  ["initgroups: files\ngshadow: files\n", "initgroups: files [SUCCESS=continue] opd\ngshadow: files\n"],
  ["netgroup: nis [NOTFOUND=continue]\n", "netgroup: nis [NOTFOUND=continue] opd\n"],
])("nsswitch.conf gains opd once, and loses it again, byte for byte: %j", (before, after) => {
  writeFile("/etc/nsswitch.conf", Buffer.from(before, "latin1"));
  const results = ["add", "add", "remove", "remove"].map((change) => [
    execFileSync("/run/project/systemd/nsswitch", [change]).length > 0,
    readFileSync("/etc/nsswitch.conf", "latin1"),
  ]);
  expect(results).toEqual([
    [true, after],
    [false, after],
    [true, before],
    [false, before],
  ]);
});
