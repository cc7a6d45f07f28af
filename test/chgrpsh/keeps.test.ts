import { chownSync, mkdirSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { makeCgroups } from "../host/cgroups.ts";
import { CONFINEMENTS } from "../host/confinements.ts";
import { refused, succeeds } from "../host/outcomes.ts";
import type { Options } from "../host/run.ts";
import { useHost } from "../host/use-host.ts";

const { syslog } = useHost();

/** Runs `look` in a shell and then under chgrpsh from that shell, and gives what both must have printed. */
async function seenBothWays(look: string, { setUp = ":", ...options }: Options & { setUp?: string } = {}) {
  // Without the `exit`, bash would exec the last command and give it another SHLVL.
  const script = `set -e; ${setUp}; /bin/sh -c "$1"; echo =====; chgrpsh +lab "$1"; exit`;
  const shown = await succeeds("alice", ["bash", "-c", script, "bash", look], { groups: [], ...options });
  const [outside = "", inside] = shown.split("=====\n");
  expect(inside).toBe(outside);
  return outside;
}

const asRootFirst = (script: string) => ["sh", "-c", `${script} && exec "$@"`, "sh"];

describe("the command keeps the caller's", () => {
  test("ids, and has no capabilities", async () => {
    const shown = await seenBothWays("grep -E '^(Uid|Gid|Cap|NoNewPrivs)' /proc/self/status");
    expect(shown).toMatch(/^Uid:(\t7001){4}$/m);
  });

  test("primary group, where it is not the account's", async () => {
    const argv = ["setpriv", "--reuid=7001", "--regid=8001", "--clear-groups", "chgrpsh", "+lab", "id", "-G"];
    expect(await succeeds("root", argv)).toBe("8001 8002\n");
  });

  test("environment, to the byte", async () => {
    const setUp = "export ODD=$'a\\xff\\n b' EMPTY= LD_LIBRARY_PATH=/home/alice TMPDIR=/home/alice";
    expect(await seenBothWays("env -u _ | sort", { setUp, encoding: "latin1" })).toContain("ODD=a\xff\n");
  });

  test("umask", async () => {
    expect(await seenBothWays("umask", { setUp: "umask 057" })).toBe("0057\n");
  });

  test("directory, even one that no path leads to", async () => {
    mkdirSync("/srv/closed/work", { recursive: true, mode: 0o700 });
    chownSync("/srv/closed/work", 7001, 7001);
    expect(await seenBothWays("cat here", { cwd: "/srv/closed/work", setUp: "echo found >here" })).toBe("found\n");
  });

  test("ignored signals, as under nohup", async () => {
    expect(await seenBothWays("grep SigIgn /proc/self/status", { setUp: "trap '' HUP" })).toMatch(/[13579bdf]$/m);
  });

  test("rule 9: resource limits", async () => {
    const setUp = "ulimit -n 300 -t 100 -f 5000 -v 4000000 -u 500; ulimit -Sn 50; ulimit -Ss 4096";
    expect(await seenBothWays("cat /proc/self/limits", { setUp })).toMatch(/open files +50 +300 /);
  });

  test.each([7, -3])("rule 9: nice value of %d", async (value) => {
    const own = Number(await succeeds("root", ["nice"]));
    expect(Number(await seenBothWays("nice", { through: ["nice", "-n", `${value - own}`] }))).toBe(value);
  });

  test("rule 9: CPU affinity", async () => {
    const look = "grep Cpus_allowed_list /proc/self/status";
    const last = /(\d+)\n/.exec(await succeeds("root", ["sh", "-c", look]))?.[1] ?? "";
    expect(await seenBothWays(look, { through: ["taskset", "-c", last] })).toBe(`Cpus_allowed_list:\t${last}\n`);
  });

  test("rule 9: cgroups", async () => {
    const { name, through } = makeCgroups();
    expect(await seenBothWays("cat /proc/self/cgroup", { through })).toContain(name);
  });

  test.each([
    ["mnt", "--mount"],
    ["net", "--net"],
    ["uts", "--uts"],
    ["ipc", "--ipc"],
    ["cgroup", "--cgroup"],
    ["pid", "--pid --fork"],
    ["pid", "--pid --fork --mount-proc"],
  ])("rule 9: %s namespace from unshare %s, for that call only", async (name, flags) => {
    const look = `readlink /proc/self/ns/${name}`;
    const inside = await seenBothWays(look, { through: ["unshare", ...flags.split(" ")] });
    expect(await seenBothWays(look)).not.toBe(inside);
  });

  test("rule 9: root directory", async () => {
    const jail = "mkdir /srv/jail && mount --rbind / /srv/jail && mount -t tmpfs x /srv/jail/home";
    const through = [
      "unshare",
      "--mount",
      ...asRootFirst(`${jail} && touch /srv/jail/home/jailed`),
      "chroot",
      "/srv/jail",
    ];
    expect(await seenBothWays("ls /home /../../home; pwd -P", { through })).toMatch(/jailed.*jailed/s);
  });

  test("keys in the session keyring, which the next caller does not get", async () => {
    const script =
      "keyctl add user ticket secret @s >/dev/null && chgrpsh +lab 'keyctl print $(keyctl search @s user ticket)'";
    expect(await succeeds("alice", ["keyctl", "session", "-", "sh", "-c", script])).toBe("secret\n");
    const search = "chgrpsh +lab 'keyctl search @s user ticket || echo none'";
    expect(await succeeds("alice", ["keyctl", "session", "-", "sh", "-c", search])).toBe("none\n");
  });
});

test.each(CONFINEMENTS)("rule 9: a caller under $confinement is refused, and told why", async ({ through }) => {
  const reason = await refused("alice", ["chgrpsh", "+lab", "echo", "ran"], { through });
  expect(reason).toMatch(/no_new_privs|seccomp|bounding|user namespace/);
  await syslog.record("chgrpsh[", "refused user=alice");
});
