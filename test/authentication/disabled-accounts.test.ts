import { copyFileSync, existsSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { beforeEach, expect, onTestFinished, test } from "vitest";
import { addUser } from "../host/accounts.ts";
import { asRoot } from "../host/directory.ts";
import { writeFile } from "../host/files.ts";
import { callsBy } from "../host/gash.ts";
import { refused, succeeds } from "../host/outcomes.ts";
import { newPag, PAM_UNIX, typed, usePasswords } from "../host/passwords.ts";
import { run, start } from "../host/run.ts";
import { Terminal } from "../host/terminal.ts";
import { useDirectory } from "../host/use-directory.ts";
import { linkFor, signIn, startWeb } from "../host/web.ts";

const { restartWith, syslog } = useDirectory({
  policy: `free /usr/bin/id -un; users=.*
safe /usr/bin/id -un; users=.* password
lent /usr/bin/id -un; users=.* uid=backup7
`,
});
usePasswords("bob", "alice");
const PAM_FILE = "/etc/pam.d/op";
beforeEach(() => rmSync("/tmp/hung", { force: true }));

const expire = (user: string) => succeeds("root", ["usermod", "-e", "1", user]);
const accountLines = (lines: string) => writeFile(PAM_FILE, `auth required pam_unix.so nodelay\n${lines}\n`);
const denyModule = async () =>
  (await succeeds("root", ["find", "/usr/lib", "/usr/lib64", "-maxdepth", "3", "-name", "pam_deny.so"])).trim();
const allBut = (user: string) => `account required pam_succeed_if.so quiet user != ${user}`;
const DISABLERS = {
  "its expiry date, with no PAM file": async (user: string) => {
    rmSync(PAM_FILE);
    await expire(user);
  },
  "the account stack": async (user: string) => void accountLines(allBut(user)),
};

test.each(Object.entries(DISABLERS))("rule 13: an account that is disabled by %s gets nothing", async (_, disable) => {
  await asRoot("addmember", { group: "System:Administrators", who: ["bob"] });
  const { inside } = await newPag("bob");
  await succeeds("bob", ["pag", "login", "-S"], { ...inside, ...typed("bob") });
  await succeeds("bob", ["op", "-n", "safe"], inside);
  await disable("bob");
  for (const line of [
    "op free",
    "op -n safe",
    "op -l",
    "chgrpsh true",
    "pag new true",
    "pag login alice -S",
    "grpadmin addmember System:Administrators -who mallory",
    "grpadmin web",
  ]) {
    const words = await refused("bob", line.split(" "), { ...inside, ...typed("alice") });
    expect(words, line).toContain("the account bob cannot be used");
  }
  await syslog.record("refused user=bob", "cannot be used");
  await succeeds("alice", ["op", "free"]);
});

test.each(["pam_late.so", "/srv/pam_late.so"])("rule 13: %s counts as soon as it is installed", async (module) => {
  const deny = await denyModule();
  accountLines(`account [success=ok module_unknown=ignore default=bad] ${module}\naccount required pam_permit.so`);
  await succeeds("bob", ["op", "free"]);
  // As cp leaves it for a moment.
  writeFileSync(resolve(dirname(deny), module), "");
  await succeeds("bob", ["op", "free"]);
  copyFileSync(deny, resolve(dirname(deny), module));
  expect(await refused("bob", ["op", "free"])).toContain("cannot be used");
});

test("rule 13: a change counts at once after PAM's files have been still for a while", async () => {
  const deny = await denyModule();
  accountLines(
    "account [success=ok module_unknown=ignore default=bad] /srv/pam_still.so\naccount required pam_permit.so",
  );
  for (const pause of [0, 0, 0, 2600, 0, 0]) {
    await sleep(pause);
    await succeeds("bob", ["op", "free"]);
  }
  copyFileSync(deny, "/srv/pam_still.so");
  expect(await refused("bob", ["op", "free"])).toContain("cannot be used");
});

test("an optional module whose path leads nowhere locks nobody out", async () => {
  accountLines("account optional /etc/passwd/pam_gone.so\naccount required pam_permit.so");
  for (const user of ["root", "bob"]) await succeeds(user, ["op", "free"]);
});

test("rule 13: a token does not speak for a disabled account", async () => {
  const { inside } = await newPag("bob");
  await succeeds("bob", ["pag", "login", "alice", "-S"], { ...inside, ...typed("alice") });
  await expire("alice");
  expect(await refused("bob", ["grpadmin", "history"], inside)).toContain("the account alice cannot be used");
});

test("rule 13: an account that is disabled during the prompt gets nothing", async () => {
  accountLines("account required pam_permit.so");
  const op = start("bob", ["op", "-S", "safe"]);
  await op.printed(/password/, "stderr");
  await expire("bob");
  op.process.stdin.end(typed("bob").input);
  expect(await op.done).toMatchObject({ status: 1, stdout: "" });
});

test("rule 13: a disabled account loses its web session, and its link signs nobody in", async () => {
  onTestFinished((await startWeb()).stop);
  const [session, link] = [await signIn("bob"), await linkFor("bob")];
  accountLines(allBut("bob"));
  expect((await session.get("/")).status).toBe(401);
  expect((await fetch(link, { redirect: "manual" })).headers.getSetCookie()).toEqual([]);
  accountLines(allBut("opd-web"));
  expect((await session.get("/")).status).toBe(401);
  expect((await (await signIn("bob")).get("/")).status).toBe(200);
});

test("a locked or aged password stops only what needs it, under Debian's own stack too", async () => {
  for (const stack of [PAM_UNIX, readFileSync("systemd/pam.d/op", "utf8")]) {
    writeFile(PAM_FILE, stack);
    await succeeds("root", ["sh", "-c", "usermod -L bob && chage -d 0 alice && chage -d 1 -M 1 olive"]);
    for (const user of ["bob", "alice", "olive"]) await succeeds(user, ["op", "free"]);
  }
  await succeeds("root", ["chage", "-I", "1", "olive"]);
  expect(await refused("olive", ["op", "free"])).toContain("not changed in time");
});

test("root is never locked out, and the account that a command runs as is not checked", async () => {
  await expire("backup7");
  expect(await succeeds("bob", ["op", "lent"])).toBe("backup7\n");
  accountLines("account required pam_deny.so");
  await expire("root");
  await succeeds("root", ["op", "free"]);
  await succeeds("root", ["grpadmin", "history"]);
});

test("rule 13: an edit to any of the PAM files counts from the next call", async () => {
  writeFile("/etc/deep", `${allBut("nobody")}\n`);
  writeFile("/etc/pam.d/shared", "account \\\n  substack /etc/deep\n");
  accountLines("@include shared");
  await succeeds("bob", ["op", "free"]);
  writeFileSync("/etc/deep", `${allBut("bob   ")}\n`); // in place, and of the same size
  await refused("bob", ["op", "free"]);

  const other = readFileSync("/etc/pam.d/other", "utf8");
  onTestFinished(() => void writeFile("/etc/pam.d/other", other));
  accountLines("");
  await succeeds("bob", ["op", "free"]);
  writeFile("/etc/pam.d/other", `${allBut("bob")}\n`);
  await refused("bob", ["op", "free"]);
  rmSync(PAM_FILE);
  await succeeds("bob", ["op", "free"]);
});

test("pam_access sees the terminal, and pam_rootok does not take the daemon for the caller", async () => {
  const terminal = await Terminal.open("bob");
  await terminal.enter("tty");
  const [, name] = /\/dev\/(pts\/\d+)/.exec(await terminal.prompt()) ?? [];
  const rules = writeFile("/etc/op-access.conf", `+:bob:${name}\n-:ALL:ALL\n`);
  accountLines(`account sufficient pam_rootok.so\naccount required pam_access.so accessfile=${rules}`);
  await refused("bob", ["op", "free"]);
  await terminal.enter("op free");
  expect(await terminal.prompt()).toContain("root");
});

/** The processes that ask the account stack, and the one that forks them. */
const checkers = async () => (await succeeds("root", ["pgrep", "-x", "account"])).trim().split("\n");

test("rule 13: a checker that is kept answers for this call alone", async () => {
  const terminal = await Terminal.open("bob");
  await terminal.enter("tty");
  const [, name] = /\/dev\/(pts\/\d+)/.exec(await terminal.prompt()) ?? [];
  const rules = writeFile("/etc/op-access.conf", `+:bob:${name}\n-:ALL:ALL\n`);
  accountLines(`account required pam_access.so accessfile=${rules}\n@include common-account`);
  await terminal.enter("op free");
  expect(await terminal.prompt()).toContain("root");
  await expect.poll(checkers, { message: "the parent, bob's and a spare" }).toHaveLength(3);
  const kept = await checkers();

  await refused("bob", ["op", "free"]);
  writeFileSync(rules, "+:bob:ALL\n-:ALL:ALL\n");
  await succeeds("bob", ["op", "free"]);
  writeFileSync(rules, "-:bob:ALL\n+:ALL:ALL\n");
  await refused("bob", ["op", "free"]);
  expect(await checkers()).toEqual(kept);
  expect((await run("root", ["pgrep", "-U", "bob", "-x", "account"])).stdout, "as userdel looks").toBe("");

  await succeeds("alice", ["op", "free"]);
  await expect.poll(checkers, { message: "alice has one of her own" }).toHaveLength(4);
});

test("rule 13: a module that might remember an answer has a new process for each question", async () => {
  const note = writeFile("/etc/note", "#!/bin/sh\necho $PPID >>/tmp/askers\n", 0o755);
  writeFile("/etc/pam.d/shared", `-Account [success=ok default=bad] \\\n pam_exec.so quiet seteuid ${note}\n`);
  accountLines("account required pam_unix.so\naccount include shared");
  for (let call = 0; call < 3; call++) await succeeds("bob", ["op", "free"]);
  expect(new Set(readFileSync("/tmp/askers", "utf8").trim().split("\n")).size).toBe(3);
});

test("rule 13: a stuck module delays nobody else, and a check that gives no answer grants nothing", async () => {
  const script =
    '#!/bin/sh\n[ "$PAM_USER" = bob ] && exit\necho $PPID $$ >/tmp/h; /bin/mv /tmp/h /tmp/hung; exec /bin/sleep 99\n';
  accountLines(`account required pam_exec.so quiet ${writeFile("/etc/hang", script, 0o755)}`);
  const stuck = run("alice", ["op", "free"]);
  await expect.poll(() => existsSync("/tmp/hung")).toBe(true);
  await succeeds("bob", ["op", "free"]);
  const [checker, module] = readFileSync("/tmp/hung", "utf8").split(" ").map(Number);
  await succeeds("alice", ["kill", "-KILL", String(checker)]);
  expect(await stuck).toMatchObject({ status: 1, stdout: "", stderr: expect.stringContaining("no answer") });
  process.kill(module);
});

test("rule 13: without PAM in the build, the expiry date decides", async () => {
  const helper = "/run/project/dist/native/authenticate";
  renameSync(helper, `${helper}.away`);
  onTestFinished(() => renameSync(`${helper}.away`, helper));
  accountLines("account required pam_deny.so");
  await succeeds("bob", ["op", "free"]);
  await expire("bob");
  await refused("bob", ["op", "free"]);
});

test("gash passwd waits after a wrong guess", async () => {
  await asRoot("group.create", { name: "people" });
  await asRoot("user.create", { name: "kim", fullName: "K", group: "people", uid: 31000, password: "right words" });
  addUser("kim", 31000);
  const guess = (old: string) => ["user.password", { old, password: "other words" }] as const;
  const began = Date.now();
  const answers = await callsBy("kim", guess("one"), guess("two"), guess("right words"));
  expect(answers.map(({ error }) => error !== undefined)).toEqual([true, true, false]);
  expect(Date.now() - began, "half a second, and then a second").toBeGreaterThanOrEqual(1500);
});

test("account_check = false leaves the expiry date", async () => {
  await restartWith("[pam]\naccount_check = false\n");
  accountLines("account required pam_deny.so");
  await succeeds("bob", ["op", "free"]);
  await expire("bob");
  await refused("bob", ["op", "free"]);
});
