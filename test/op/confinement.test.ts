import { readlinkSync } from "node:fs";
import { describe, expect, onTestFinished, test } from "vitest";
import { makeCgroups } from "../host/cgroups.ts";
import { CONFINEMENTS } from "../host/confinements.ts";
import { writePolicy } from "../host/files.ts";
import { refused, succeeds } from "../host/outcomes.ts";
import { frame, opRequest, RawClient } from "../host/raw-client.ts";
import { useHost } from "../host/use-host.ts";

const { daemon, syslog } = useHost();

describe("what the command keeps from the caller", () => {
  test("rule 9: cgroups, for that call only", async () => {
    const { name, through } = makeCgroups();
    const look = ["cat", "/proc/self/cgroup"];
    const inside = await succeeds("bob", ["op", "root", ...look], { through });
    expect(inside).toContain(name);
    expect(inside).toBe(await succeeds("bob", look, { through }));
    expect(await succeeds("bob", ["op", "root", ...look])).not.toContain(name);
  });

  test("rule 9: cgroups, when the daemon is in others", async () => {
    const { through } = makeCgroups();
    onTestFinished(() => daemon.stop());
    await daemon.start({ through });
    const look = ["cat", "/proc/self/cgroup"];
    expect(await succeeds("bob", ["op", "root", ...look])).toBe(await succeeds("bob", look));
  });

  test("the audit login uid", async () => {
    const through = ["sh", "-c", 'echo 7001 >/proc/self/loginuid && exec "$@"', "sh"];
    expect(await succeeds("bob", ["op", "backup", "cat", "/proc/self/loginuid"], { through })).toBe("7001");
  });

  test("the audit session cannot be kept, so both ids are logged", async () => {
    const through = ["sh", "-c", 'echo 7001 >/proc/self/loginuid && exec "$@"', "sh"];
    const script = "echo $(cat /proc/self/sessionid) $(op backup cat /proc/self/sessionid)";
    const [callers, commands] = (await succeeds("bob", ["sh", "-c", script], { through })).trim().split(" ");
    expect(commands).not.toBe(callers);
    await syslog.record("finished", ` ses=${commands} caller_ses=${callers}`);
  });

  test("what holds it back: I/O priority, CPU affinity and scheduling, also under dir=", async () => {
    writePolicy("here /usr/bin/env $*; users=bob\nthere /usr/bin/env $*; users=bob dir=/tmp\n");
    const look = ["sh", "-c", "ionice; nproc; chrt -p $$ | grep -o 'SCHED_.*'"];
    const idle = ["ionice", "-c3", "taskset", "1", "chrt", "--idle", "0"];
    expect(await succeeds("bob", [...idle, "op", "here", ...look])).toBe("idle\n1\nSCHED_IDLE\n");
    const batch = ["ionice", "-c2", "-n7", "taskset", "1", "chrt", "--batch", "0"];
    expect(await succeeds("bob", [...batch, "op", "there", ...look])).toBe("best-effort: prio 7\n1\nSCHED_BATCH\n");
  });

  test("the nice value", async () => {
    const niced = (...argv: string[]) => succeeds("bob", ["nice", "-n", "7", ...argv]);
    expect(await niced("op", "root", "nice")).toBe(await niced("nice"));
  });
});

describe("what it does not keep", () => {
  test("resource limits", async () => {
    const look = "op root sh -c 'ulimit -Sn; ulimit -Sc; ulimit -f; ulimit -t'";
    const script = `ulimit -n 50; ulimit -f 1; ulimit -t 100; ulimit -Sc hard; ${look}`;
    expect(await succeeds("bob", ["bash", "-c", script])).toBe("1024\n0\nunlimited\nunlimited\n");
  });

  test("a raised I/O priority", async () => {
    for (const raised of ["-c1", "-c2"]) {
      expect(await succeeds("bob", ["op", "root", "ionice"], { through: ["ionice", raised, "-n0"] })).toMatch(/^none/);
    }
  });

  test("keys: its session keyring holds the target's user keyring alone", async () => {
    const script = "keyctl add user mine x @s >/dev/null; op backup sh -c 'keyctl rlist @s; keyctl id @u'";
    expect(await succeeds("bob", ["keyctl", "session", "-", "sh", "-c", script])).toMatch(/^(\d+)\n\1\n$/);
  });

  test("namespaces", async () => {
    const links = ["mnt", "net", "uts", "ipc", "pid"].map((name) => `/proc/self/ns/${name}`);
    const through = ["unshare", "--mount", "--net", "--uts", "--ipc", "--pid", "--fork"];
    expect(await succeeds("bob", ["op", "root", "readlink", ...links], { through })).toBe(
      links.map((link) => `${readlinkSync(link)}\n`).join(""),
    );
  });
});

describe.each(CONFINEMENTS)("a caller under $confinement", ({ through }) => {
  test("rule 9: is refused, unless the entry says confined=allow", async () => {
    writePolicy("DEFAULT users=bob\nstrict /usr/bin/id -u;\nlenient /usr/bin/id -u; confined=allow\n");
    await refused("bob", ["op", "strict"], { through });
    await syslog.record("refused user=bob", "mnemonic=strict");
    expect(await succeeds("bob", ["op", "lenient"], { through })).toBe("0\n");
  });
});

test("rule 9: a user cannot get out of a user namespace of their own making", async () => {
  const prefix = ["unshare", "--map-current-user"];
  await refused("bob", [...prefix, "op", "root", "true"]);
  // There op cannot tell that the daemon is root and gives up, but another client would not.
  const client = await RawClient.connect("bob", { prefix });
  await client.send(frame(opRequest("root", "true")));
  expect(await client.receive()).toMatchObject({ kind: "done", status: 1 });
});

test("rule 9: a confinement that the daemon shares is no reason to refuse", async () => {
  const through = ["setpriv", "--no-new-privs", "--bounding-set=-net_raw"];
  onTestFinished(() => daemon.stop());
  await daemon.start({ through });
  expect(await succeeds("bob", ["op", "root", "id", "-u"], { through })).toBe("0\n");
});
