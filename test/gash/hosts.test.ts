import { appendFileSync, readFileSync } from "node:fs";
import Database from "better-sqlite3";
import { expect, onTestFinished, test, vi } from "vitest";
import { addUser, newUser, setGroup, setPassword, uidOf } from "../host/accounts.ts";
import { asRoot, directoryPid, STORE } from "../host/directory.ts";
import { writeFile, writePolicy, writeSettings } from "../host/files.ts";
import { refused, succeeds } from "../host/outcomes.ts";
import { newPag, passwordOf, typed, usePasswords } from "../host/passwords.ts";
import { addressOf, withDatabase } from "../host/postgres.ts";
import { run, start } from "../host/run.ts";
import { useDirectory } from "../host/use-directory.ts";

const clock = vi.hoisted(() => ({ seconds: 0 }));
vi.mock("node:os", async (real) => ({ ...(await real<object>()), uptime: () => clock.seconds }));

const { restartWith } = useDirectory({
  policy: `\
DEFAULT users=.*
free /usr/bin/id -u;
safe /usr/bin/id -u; password
`,
});
usePasswords("bob");

const LOGIN = ["pag", "login", "-S"];
let made = 0;

/** An account with a default group of the same name and number. */
async function account({ name = `dir${made}`, uid = 40000 + made } = {}) {
  const [group, gid] = [`dir${made}`, 40000 + made++];
  await asRoot("group.create", { name: group, gid });
  await asRoot("user.create", { name, uid, group, fullName: "Zoë Example", password: passwordOf(name) });
  return { name, uid, gid };
}

const getent = async (who: string, ...words: (string | number)[]) =>
  (await run(who, ["getent", ...words.map(String)])).stdout;
const who = async (mnemonic: string) => succeeds("root", ["opd", "who", mnemonic]);

/** Writes past the directory's own checks, as a broken directory would. */
function edit(sql: string): void {
  const store = new Database(STORE);
  store.exec(sql);
  store.close();
}

/** With no group of its own, which would hide the account's default group, and so the account, in any case. */
const addBareUser = (name: string, uid: number) => appendFileSync("/etc/passwd", `${name}:x:${uid}:8002::/:/bin/sh\n`);

test("a directory account is a user for the name service, and as a caller and a target", async () => {
  const { name, uid, gid } = await account();
  const line = `${name}:x:${uid}:${gid}:Zoë Example:/home/${name}:/bin/bash\n`;
  for (const key of [name, uid]) expect(await getent("bob", "passwd", key)).toBe(line);
  expect(await getent("bob", "passwd")).toContain(line);
  writePolicy(`mine /usr/bin/id -u; groups=${name}\ntheirs /usr/bin/id; users=bob uid=${name}\n`);
  expect(await succeeds(uid, ["op", "mine"])).toBe("0\n");
  expect(await succeeds("bob", ["op", "theirs"])).toBe(
    `uid=${uid}(${name}) gid=${gid}(${name}) groups=${gid}(${name})\n`,
  );
  expect(await who("mine")).toContain(name);
  await asRoot("user.inactivate", { name });
  expect(await refused("bob", ["op", "theirs"])).toContain("inactive");
});

test.each<[string, (user: { name: string; uid: number; gid: number }) => unknown]>([
  ["the host has its name", ({ name }) => addBareUser(name, 2900)],
  ["the host has its uid", ({ uid }) => addBareUser("local", uid)],
  ["the host has its default gid", ({ gid }) => setGroup("local", gid)],
  ["its uid is 0", ({ uid }) => edit(`update accounts set uid = 0 where uid = ${uid}`)],
  ["its uid is below the floor", ({ uid }) => edit(`update accounts set uid = 777 where uid = ${uid}`)],
  ["its uid is a subordinate one", ({ uid }) => writeFile("/etc/subuid", `olive:${uid}:1\n`)],
  ["its default gid is below the floor", ({ gid }) => edit(`update groups set gid = 777 where gid = ${gid}`)],
  ["a field holds a colon", ({ uid }) => edit(`update accounts set shell = '/bin/sh:x' where uid = ${uid}`)],
])("rule 10: an account is ignored if %s", async (_, spoil) => {
  const user = await account();
  expect(await getent("root", "-s", "systemd", "passwd", user.name)).toContain(user.name);
  spoil(user);
  expect(await getent("root", "-s", "systemd", "passwd", user.name)).toBe("");
  expect(await getent("root", "-s", "systemd", "passwd")).not.toContain(`${user.name}:`);
  writePolicy(`mine /usr/bin/true; users=${user.name}\n`);
  await refused(user.uid, ["op", "mine"]);
});

test("pam_unix takes the password, and only root sees the hash", async () => {
  const { name, uid } = await account();
  expect(await getent("root", "shadow", name)).toMatch(new RegExp(`^${name}:\\$`));
  expect(await getent("bob", "shadow", name)).toBe("");
  expect(await succeeds(uid, ["op", "-S", "safe"], typed(name))).toBe("0\n");
  expect(await succeeds(uid, [...LOGIN, "-e", "op -n safe"], typed(name))).toBe("0\n");
  await refused(uid, ["op", "-S", "safe"], typed("bob"));
});

test("while the directory is silent the account works, and no password does", async () => {
  const { name, uid } = await account();
  const pid = await directoryPid();
  process.kill(pid, "SIGSTOP");
  onTestFinished(() => void process.kill(pid, "SIGCONT"));
  expect(await getent("root", "shadow", name)).toMatch(new RegExp(`^${name}:\\*:`));
  await succeeds(uid, ["op", "free"]);
});

test("rule 12: inactivating bars the account at once, and ends its tokens for good", async () => {
  const { name, uid } = await account();
  const { inside } = await newPag("bob");
  await succeeds("bob", [...LOGIN, name], { ...inside, ...typed(name) });
  const tokens = () => succeeds("bob", ["pag", "tokens", "--json"], inside);
  expect(await tokens()).toContain(name);
  await asRoot("user.inactivate", { name });
  for (const command of [
    ["op", "free"],
    ["chgrpsh", "true"],
    ["pag", "id"],
  ])
    expect(await refused(uid, command)).toContain("inactive");
  expect(await getent("root", "shadow", name)).toBe(`${name}:*::::::1:\n`);
  expect(await tokens()).not.toContain(name);
  await asRoot("user.modify", { name, reactivate: true, password: "another secret" });
  await succeeds(uid, ["op", "free"]);
  expect(await tokens()).not.toContain(name);
});

test("rule 12: so it does a host account of the same name and uid, even one that is at the prompt", async () => {
  const name = newUser();
  setPassword(name, passwordOf(name));
  await account({ name, uid: uidOf(name) });
  expect(await who("free")).toContain(name);
  const waiting = start(name, [...LOGIN, "-e", "true"]);
  await waiting.printed(/password/, "stderr");
  await asRoot("user.inactivate", { name });
  waiting.process.stdin.end(typed(name).input);
  expect(await waiting.done).toMatchObject({ status: 1, stderr: expect.stringContaining("inactive") });
  expect(await refused(name, ["op", "free"])).toContain("inactive");
  expect(await who("free")).not.toContain(name);
  expect((await run("root", ["opd", "explain", "--user", name, "free"])).stdout).toContain("inactive");
});

test("neither a row below the floor nor an unreadable store locks out a host account", async () => {
  const { name, uid } = await account();
  await asRoot("user.inactivate", { name });
  edit(`update accounts set uid = 778 where uid = ${uid}`);
  addUser(name, 778);
  await succeeds(name, ["op", "free"]);
  edit("alter table accounts rename to lost");
  onTestFinished(() => edit("alter table lost rename to accounts"));
  await succeeds("bob", ["op", "free"]);
});

test("a stale cache has no accounts", async () => {
  const { name } = await account();
  // The tool reads these settings afresh, and finds a store that has never heard from the database.
  writeSettings(withDatabase("[directory]\nmax_stale_seconds = 60\n", addressOf([5432])));
  expect(await refused("root", ["opd", "explain", "--user", name, "free"])).toContain("there is no user");
  await succeeds("root", ["opd", "explain", "--user", "bob", "free"]);
});

test("netgroups= sees active netgroups at any depth, unless the host has one of that name", async () => {
  const { name, uid } = await account();
  await asRoot("netgroup.create", { name: "inner", type: "user", members: [name] });
  await asRoot("netgroup.create", { name: "outer", type: "user", members: ["@inner"] });
  const nsswitch = readFileSync("/etc/nsswitch.conf", "utf8");
  writeFile("/etc/nsswitch.conf", nsswitch.replace(/^netgroup:.*/m, "netgroup: files"));
  writePolicy("x /usr/bin/true; netgroups=outer\n");
  await succeeds(uid, ["op", "x"]);
  await refused("bob", ["op", "x"]);
  expect(await who("x")).toContain(name);
  await succeeds("root", ["opd", "explain", "--user", name, "x"]);

  writeFile("/etc/netgroup", "outer (,bob,)\n");
  await refused(uid, ["op", "x"]);
  await succeeds("bob", ["op", "x"]);
  expect(await who("x")).not.toContain(name);

  writeFile("/etc/netgroup", "");
  await succeeds(uid, ["op", "x"]);
  await asRoot("netgroup.inactivate", { name: "inner" });
  await refused(uid, ["op", "x"]);
});

test("a login is good for gash until it has been idle for five minutes", async () => {
  const { Tokens } = await import(new URL("../../dist/daemon/root/services/pags/tokens.js", import.meta.url).href);
  const tokens = new Tokens();
  const token = { pag: -1, uid: 1000, user: "bob", source: "login" };
  tokens.grant(token, 3600);
  const usable = [290, 580, 881, 882].map((seconds) => {
    clock.seconds = seconds;
    return tokens.useForGash(token);
  });
  expect(usable).toEqual([true, true, false, false]);
});

test("require_token asks for pag login, and reports a wrong password", async () => {
  await restartWith("[gash]\nrequire_token = true\n");
  // The checkout itself may lie in a folder that bob cannot enter.
  const wire = "/run/project/dist/daemon/wire/call.js";
  const { inside } = await newPag("bob");
  const script = `const { callDirectory } = await import("${wire}");
    for (const name of ["shell.list", "site.whoami", "showgrps"])
      console.log(await callDirectory(name, {}).then(() => "yes", ({ message }) => /pag login/.test(message) ? "login" : message));`;
  const answers = () => succeeds("bob", [process.execPath, "--input-type=module", "-e", script], inside);
  await asRoot("shell.list", {});
  await succeeds("bob", ["op", "-S", "safe"], { ...inside, ...typed("bob") });
  expect(await answers()).toBe("login\nyes\nyes\n");
  await succeeds("bob", LOGIN, { ...inside, ...typed("bob") });
  expect(await answers()).toBe("yes\nyes\nyes\n");

  await asRoot("route.create", { name: "password.failed", targets: ["guard@example.org"] });
  await refused("bob", LOGIN, { ...inside, input: "wrong\n" });
  const store = new Database(STORE, { readonly: true });
  onTestFinished(() => void store.close());
  const alerts = store.prepare("select content from outbox where event = 'password.failed'").pluck();
  await expect.poll(() => alerts.all().join()).toContain("gave a wrong password for");
});
