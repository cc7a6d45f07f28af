import { copyFileSync, rmSync } from "node:fs";
import { describe, expect, onTestFinished, test } from "vitest";
import { setGroup, uidOf } from "../host/accounts.ts";
import { writeFile } from "../host/files.ts";
import { refused, succeeds } from "../host/outcomes.ts";
import { newPag, passwordOf, usePasswords } from "../host/passwords.ts";
import { Terminal } from "../host/terminal.ts";
import { OPEN_POLICY, useHost } from "../host/use-host.ts";

const { daemon, syslog } = useHost(`${OPEN_POLICY}same /usr/bin/id -G; gid=\n`);
usePasswords("bob");
const pagOf = async (user: string, options = {}) => Number(await succeeds(user, ["pag", "id"], options));
const fresh = async () => Number(await succeeds("bob", ["pag", "new", "pag", "id"]));

test("a PAG is inherited, kept by chgrpsh, and left by pag new", async () => {
  const lines = await succeeds("alice", ["pag", "new", "pag id; sh -c 'pag id'; chgrpsh -lab pag id; pag new pag id"]);
  const [outer, child, kept, inner] = lines.trim().split("\n").map(Number);
  expect([child, kept]).toEqual([outer, outer]);
  expect(outer).toBeGreaterThanOrEqual(2_010_000_000);
  expect(inner).toBeGreaterThan(Number(outer));
  expect(await pagOf("alice")).toBe(0);
});

test("no number is used again after a crash or a reboot, and a PAG outlives the daemon", async () => {
  const { pag, inside } = await newPag("bob");
  await daemon.stop("SIGKILL");
  await daemon.start();
  expect(await pagOf("bob", inside)).toBe(pag);
  const second = await fresh();
  await daemon.stop();
  rmSync("/run/opd", { recursive: true });
  await daemon.start();
  expect(second).toBeGreaterThan(pag);
  expect(await fresh()).toBeGreaterThan(second);
});

test("rule 1: a gid that was not issued, that is primary, or that names a real group is no PAG", async () => {
  const { pag, inside } = await newPag("bob");
  expect(await pagOf("bob", { groups: [pag + 1] })).toBe(0);
  expect(
    await succeeds("root", ["setpriv", `--reuid=${uidOf("bob")}`, `--regid=${pag}`, `--groups=${pag}`, "pag", "id"]),
  ).toBe("0\n");
  setGroup("latecomer", pag);
  expect(await pagOf("bob", inside)).toBe(0);
  setGroup("ahead", pag + 1);
  expect(await fresh()).toBe(pag + 2);
});

test("chgrpsh can neither add a PAG nor drop one", async () => {
  const { pag, inside } = await newPag("bob");
  for (const user of ["bob", "root"]) await refused(user, ["chgrpsh", `+${pag}`, "true"]);
  await refused("bob", ["chgrpsh", `-${pag}`, "true"], inside);
  await refused("bob", ["chgrpsh", "--primary", `${pag}`, "true"], inside);
});

test("a command run by op is in no PAG, even with the caller's groups", async () => {
  const { pag, inside } = await newPag("bob");
  expect(await succeeds("bob", ["op", "root", "id", "-G"], inside)).toBe("0\n");
  expect(await succeeds("bob", ["op", "same"], inside)).not.toContain(`${pag}`);
});

test("rule 9: pag new keeps the caller's limits, has a fresh keyring, and refuses a confined caller", async () => {
  const script = "ulimit -n 99; keyctl add user mine x @s >/dev/null; pag new 'ulimit -Hn; keyctl rlist @s'";
  const userKeyring = await succeeds("bob", ["pag", "new", "keyctl id @u"]);
  expect(userKeyring).toMatch(/^\d+\n$/);
  expect(await succeeds("bob", ["keyctl", "session", "-", "sh", "-c", script])).toBe(`99\n${userKeyring}`);
  await refused("bob", ["setpriv", "--no-new-privs", "pag", "new", "true"]);
});

test("pag list shows one's own PAGs, and root all", async () => {
  const [bobs, alices] = [await newPag("bob"), await newPag("alice")];
  const listed = async (user: string) => JSON.parse(await succeeds(user, ["pag", "list", "--json"]));
  expect(await listed("bob")).toMatchObject([{ pag: bobs.pag, processes: [{ uid: uidOf("bob") }] }]);
  expect((await listed("root")).map(({ pag }) => pag)).toEqual([bobs.pag, alices.pag]);
});

describe("the PAM module", () => {
  async function logIn() {
    const module = "/run/project/dist/native/pam_opd.so";
    copyFileSync("/etc/pam.d/su", "/tmp/su.pam");
    onTestFinished(() => copyFileSync("/tmp/su.pam", "/etc/pam.d/su"));
    const stack = [
      "auth required pam_unix.so",
      `auth optional ${module}`,
      "account required pam_unix.so",
      `session optional ${module}`,
      "session required pam_permit.so",
    ];
    for (const service of ["login", "su"]) writeFile(`/etc/pam.d/${service}`, `${stack.join("\n")}\n`);
    const terminal = await Terminal.open("root");
    await terminal.enter("script -qc 'login bob' /dev/null");
    await terminal.shows(/Password/);
    terminal.type(`${passwordOf("bob")}\n`);
    await terminal.shows(/\$ /);
    return terminal;
  }

  async function groupsIn(terminal: Terminal) {
    terminal.type("echo groups=$(id -G)=\n");
    return ((await terminal.shows(/groups=([\d ]+)=/))[1] ?? "").split(" ").map(Number);
  }

  test("gives each login one PAG of its own", async () => {
    const [first, second] = [await groupsIn(await logIn()), await groupsIn(await logIn())];
    expect([first.length, second.length]).toEqual([2, 2]);
    expect(first[1]).not.toBe(second[1]);
    expect(await pagOf("bob", { groups: first })).toBe(first[1]);
    await syslog.record("issued uid=0", `pag=${first[1]} login=bob`);
  });

  test("lets the login go on when opd is down", async () => {
    await daemon.stop();
    expect(await groupsIn(await logIn())).toEqual([uidOf("bob")]);
  });
});

test("rule 1: chgrpsh does not turn a setgid file's gid into a PAG", async () => {
  const { pag } = await newPag("bob");
  for (const held of ["--clear-groups", `--groups=${pag}`]) {
    const setgid = ["setpriv", `--reuid=${uidOf("bob")}`, `--regid=${pag}`, held];
    expect(await succeeds("root", [...setgid, "chgrpsh", "--primary", "bob", "pag", "id"])).toBe("0\n");
  }
});
