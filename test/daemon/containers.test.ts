// The daemon and its callers with the capabilities that Docker gives by default, and read-only cgroups.
import { execFileSync } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync } from "node:fs";
import { beforeAll, describe, expect, test } from "vitest";
import { resetAccounts, uidOf } from "../host/accounts.ts";
import { CONFINEMENTS } from "../host/confinements.ts";
import { Daemon } from "../host/daemon.ts";
import { writePolicy } from "../host/files.ts";
import { refused, succeeds } from "../host/outcomes.ts";
import { run } from "../host/run.ts";
import { OPEN_POLICY } from "../host/use-host.ts";

const KEPT =
  "chown dac_override fsetid fowner mknod net_raw setgid setuid setfcap setpcap net_bind_service sys_chroot kill audit_write";
const CAPABILITIES = ["setpriv", `--bounding-set=-all,+${KEPT.replaceAll(" ", ",+")}`];

/** As Docker's filter does, it refuses the calls for keys, and hides clone3. */
const SECCOMP = `
import ctypes, errno, os, sys
lib = ctypes.CDLL("libseccomp.so.2")
lib.seccomp_init.restype = ctypes.c_void_p
rules = ctypes.c_void_p(lib.seccomp_init(0x7FFF0000))
assert lib.seccomp_attr_set(rules, 3, 0) == 0  # without no_new_privs
for call, error in {b"keyctl": errno.EPERM, b"add_key": errno.EPERM, b"request_key": errno.EPERM, b"clone3": errno.ENOSYS}.items():
    assert lib.seccomp_rule_add(rules, 0x50000 | error, lib.seccomp_syscall_resolve_name(call), 0) == 0
assert lib.seccomp_load(rules) == 0
os.execvp(sys.argv[1], sys.argv[1:])`;

const daemon = new Daemon();
const HOME = "/srv/private";

beforeAll(() => {
  resetAccounts();
  writePolicy(OPEN_POLICY);
  mkdirSync(HOME, 0o700);
  execFileSync("chown", ["alice", HOME]);
  for (const [, point] of readFileSync("/proc/self/mounts", "utf8").matchAll(/^\S+ (\S+) cgroup2? /gm)) {
    execFileSync("mount", ["-o", "remount,bind,ro", `${point}`]);
  }
});

describe.each([
  ["with Docker's filter", ["python3", "-c", SECCOMP, ...CAPABILITIES]],
  ["with no filter", CAPABILITIES],
])("%s", (_, through) => {
  const inside = { through, cwd: HOME };
  beforeAll(() => daemon.start({ through: ["nice", "-n", "2", ...through] }, { through }));

  test("op, opd-sudo, chgrpsh and pag new run in the caller's folder", async () => {
    const script = `for way in "op root" "op backup" "opd-sudo env" "chgrpsh --quiet +lab" "pag new"; do
      $way sh -c 'echo $(id -un) $(pwd -P)'; done 2>&1`;
    expect(await succeeds("alice", ["sh", "-c", script], inside)).toBe(
      ["root", "backup7", "root", "alice", "alice"].map((user) => `${user} ${HOME}\n`).join(""),
    );
  });

  test("chgrpsh --for looks at a path", async () => {
    expect(await succeeds("alice", ["chgrpsh", "--for", HOME, "id", "-un"], inside)).toBe("alice\n");
  });
});

describe("what is left of root", () => {
  const through = CAPABILITIES;
  beforeAll(() => daemon.start({ through }, { through }));

  test("chgrpsh keeps the caller's keys, in a keyring that is the caller's and closed again", async () => {
    const script = `keyctl add user ticket secret @s >/dev/null &&
      chgrpsh +lab 'keyctl print $(keyctl search @s user ticket); keyctl rdescribe @s'`;
    expect(await succeeds("alice", ["keyctl", "session", "-", "sh", "-c", script], { through })).toMatch(
      new RegExp(`^secret\nkeyring;${uidOf("alice")};\\d+;3f030000;`),
    );
  });

  test("no thread of the daemon keeps a caller's ids", async () => {
    await succeeds("bob", ["op", "root", "true"], { through });
    for (const thread of readdirSync(`/proc/${daemon.pid}/task`)) {
      expect(readFileSync(`/proc/${daemon.pid}/task/${thread}/status`, "utf8")).toContain(
        "Uid:\t0\t0\t0\t0\nGid:\t0\t0\t0\t0",
      );
    }
  });

  test.each(CONFINEMENTS)("rule 9: a caller under $confinement is still refused", async (confined) => {
    for (const way of [
      ["op", "root"],
      ["chgrpsh", "+lab"],
    ]) {
      expect(await refused("alice", [...way, "id"], confined)).toMatch(/confined by|needs CAP_SYS_PTRACE/);
    }
  });

  test("rule 9: chgrpsh does not leave a namespace that it cannot enter, and names the capability", async () => {
    const said = await refused("alice", ["chgrpsh", "+lab", "id"], { through: ["unshare", "--net", ...through] });
    expect(said).toContain("CAP_SYS_ADMIN");
  });

  test("a caller that is closed to debuggers is refused, with the capability named", async () => {
    execFileSync("install", ["-m", "711", "dist/bin/op", "/srv/op"]);
    const said = await refused("alice", ["env", "/srv/op", "root", "id"], { through });
    expect(said).toContain("CAP_SYS_PTRACE");
  });

  test("opd doctor names what the daemon lacks", async () => {
    const { stdout } = await run("root", ["opd", "doctor"], { through });
    expect(stdout.match(/^\w+ +capabilities: without \w+/gm)).toEqual([
      "warning  capabilities: without CAP_SYS_PTRACE",
      "warning  capabilities: without CAP_SYS_ADMIN",
    ]);
  });
});
