// What keeps passwords and keys inside the processes that hold them.
import { readFileSync, statSync, writeFileSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { removeUser, uidOf } from "../host/accounts.ts";
import { directoryPid, discardDirectory } from "../host/directory.ts";
import { writeFile } from "../host/files.ts";
import { succeeds } from "../host/outcomes.ts";
import type { Options } from "../host/run.ts";
import { useDirectory } from "../host/use-directory.ts";

const { daemon } = useDirectory();
const DIST = "/run/project/dist";

/** The kernel gives root:root the files in /proc of a process that may not dump core, whatever its ids are. */
function mayDump(pid: number): boolean {
  const { uid, gid } = statSync(`/proc/${pid}/status`);
  return uid !== 0 || gid !== 0;
}

/** Opening the store clears the flag too, and starting the directory leaves the keyring. Either would hide a fault. */
async function startWithNoDirectory(options: Options = {}): Promise<void> {
  onTestFinished(() => daemon.stop());
  await discardDirectory(daemon);
  removeUser("opd");
  await daemon.start(options);
}

test("the directory process may not dump core", async () => {
  expect(mayDump(await directoryPid())).toBe(false);
});

test("the daemon may not dump core", async () => {
  writeFile("/etc/passwd", readFileSync("/etc/passwd", "utf8").replace(/^root:x:0:0:/, "root:x:0:8000:"));
  await startWithNoDirectory();
  expect(readFileSync(`/proc/${daemon.pid}/status`, "utf8")).toMatch(/^Gid:\t8000\t8000/m);
  expect(mayDump(daemon.pid)).toBe(false);
});

test("a change of file identity ends with core dumps forbidden, whatever fs.suid_dumpable says", async () => {
  // That setting is the whole machine's. With ids that stay the same, the kernel leaves the flag on, as it would at 1.
  const script = `import { statSync } from "node:fs";
    import { native } from "${DIST}/native/addon.js";
    console.log(statSync("/proc/self/status").uid);
    native.setFileIdentity(process.getuid(), process.getgid());
    console.log(statSync("/proc/self/status").uid);`;
  expect(await succeeds("bob", ["node", "--input-type=module", "-e", script])).toBe(`${uidOf("bob")}\n0\n`);
});

test("the child that writes an X cookie lacks the keys of whoever started the daemon", async () => {
  const merger = `${DIST}/daemon/root/requests/op/xauth-merge.js`;
  const original = readFileSync(merger, "utf8");
  onTestFinished(() => writeFileSync(merger, original));
  const showKeys = '(await import("node:child_process")).execSync("/usr/bin/keyctl show @s >/home/backup7/keys");';
  writeFileSync(merger, `${showKeys}\n${original}`);
  const withKey = 'keyctl add user roots-key secret @s >/dev/null && exec "$@"';
  await startWithNoDirectory({ through: ["keyctl", "session", "-", "sh", "-c", withKey, "sh"] });

  writeFile("/etc/op.conf", "x /bin/true; users=bob uid=backup7 xauth\n", 0o600);
  const fields = ["throwaway", "7", "MIT-MAGIC-COOKIE-1", "secret"];
  const counted = fields.map((text) => `\0${String.fromCharCode(text.length)}${text}`);
  writeFile("/home/bob/.Xauthority", `\x01\0${counted.join("")}`);
  await succeeds("bob", ["op", "x"], { env: { DISPLAY: ":7" } });
  const keys = readFileSync("/home/backup7/keys", "utf8");
  expect(keys).toContain("keyring: _ses");
  expect(keys).not.toContain("roots-key");
});
