import { execFileSync } from "node:child_process";
import { chmodSync, chownSync, existsSync, mkdirSync, symlinkSync } from "node:fs";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { addUser, gidOf, uidOf } from "../host/accounts.ts";
import { writeFile, writePolicy } from "../host/files.ts";
import { refused, succeeds } from "../host/outcomes.ts";
import { run } from "../host/run.ts";
import { useHost } from "../host/use-host.ts";

const { daemon } = useHost();

/** The kernel's view of the command: real, effective, saved and file-system ids, and the sorted vector. */
async function credentials(options: string, caller = "olive") {
  writePolicy(`x /usr/bin/cat /proc/self/status; users=.* ${options}\n`);
  const status = await succeeds(caller, ["op", "x"]);
  const field = (name: string) => new RegExp(`^${name}:(.*)`, "m").exec(status)?.[1]?.match(/\w+/g) ?? [];
  const [uids, gids] = [field("Uid").map(Number), field("Gid").map(Number)];
  const groups = [...new Set([...gids, ...field("Groups").map(Number)])].sort((a, b) => a - b);
  return { uids, gids, groups, capabilities: [...field("CapPrm"), ...field("CapAmb")].join("") };
}

/** Runs a program under a seccomp filter that skips one system call and reports success. */
function withIdle(call: string): string[] {
  const number = execFileSync("cpp", ["-P", "-imacros", "sys/syscall.h"], { input: `SYS_${call}`, encoding: "utf8" });
  const script = `
import ctypes, os, struct, sys
steps = [(0x20, 0, 0, 0), (0x15, 0, 1, ${number.trim()}), (6, 0, 0, 0x50000), (6, 0, 0, 0x7FFF0000)]
code = ctypes.create_string_buffer(b"".join(struct.pack("HBBI", *step) for step in steps))
assert ctypes.CDLL(None).prctl(22, ctypes.c_ulong(2), struct.pack("HP", len(steps), ctypes.addressof(code))) == 0
os.execvp(sys.argv[1], sys.argv[1:])`;
  return ["python3", "-c", script];
}

const four = (id: number) => [id, id, id, id];

describe("ids", () => {
  test("the default is root, with none of the caller's groups", async () => {
    expect(await credentials("")).toMatchObject({ uids: four(0), gids: four(0), groups: [0] });
  });

  test.each(["backup7", "7004"])("rule 3: uid=%s leaves that user's ids and groups, and no way back", async (uid) => {
    expect(await credentials(`uid=${uid}`)).toEqual({
      uids: four(7004),
      gids: four(7004),
      groups: [7004, gidOf("tapes")],
      capabilities: expect.stringMatching(/^0+$/),
    });
  });

  test("gid gives the whole vector, and its first is primary", async () => {
    expect(await credentials("uid=backup7 gid=lab,555,operators")).toMatchObject({
      gids: four(gidOf("lab")),
      groups: [555, gidOf("operators"), gidOf("lab")],
    });
  });

  test("null settings keep what the caller has, whatever the DEFAULT says", async () => {
    writePolicy(`\
DEFAULT uid=backup7 gid=tapes dir=/srv chroot=/nowhere umask=077
x /bin/sh -c "id -un; id -Gn; pwd; umask"; users=alice uid= gid= dir= chroot= umask=
`);
    expect(await succeeds("alice", ["sh", "-c", "umask 013; op x"], { cwd: "/home/alice" })).toBe(
      "alice\nalice lab\n/home/alice\n0013\n",
    );
  });

  test.each([2 ** 31, 2 ** 32 - 2])("rule 2: %d works as a target and as a caller", async (id) => {
    addUser("large", id);
    expect(await credentials(`uid=${id} gid=${id}`)).toMatchObject({ uids: four(id), gids: four(id), groups: [id] });
    expect(await credentials("uid=large")).toMatchObject({ uids: four(id), gids: four(id) });
    writePolicy("x /usr/bin/printenv OP_UID OP_GID; users=large\n");
    expect(await succeeds("large", ["op", "x"])).toBe(`${id}\n${id}\n`);
  });

  test.each(["-1", "4294967295", "4294967296", "18446744073709551616", "0x0", "0e0", "+0"])(
    "rule 2: %s is not an id",
    async (id) => {
      writePolicy(`u /usr/bin/id; users=bob uid=${id} gid=0\ng /usr/bin/id; users=bob gid=${id}\n`);
      await refused("bob", ["op", "u"]);
      await refused("bob", ["op", "g"]);
    },
  );

  test("rule 1: a uid with no account does not fall back to gid 0", async () => {
    writePolicy("x /usr/bin/id -G; users=bob uid=7999\n");
    const { stdout } = await run("bob", ["op", "x"]);
    expect(stdout.split(/\s/)).not.toContain("0");
  });

  test.each(["uid=ghost gid=tapes", "uid=backup7 gid=ghosts"])(
    "rule 1: the unknown name in %s is not 0",
    async (ids) => {
      writePolicy(`x /usr/bin/id; users=bob ${ids}\n`);
      expect(await refused("bob", ["op", "x"])).toContain("ghost");
    },
  );

  test.each(["setgroups", "setresgid", "setresuid"])("rule 3: nothing runs if %s only seems to work", async (call) => {
    onTestFinished(() => daemon.stop());
    await daemon.start({ through: ["setpriv", "--groups=0", ...withIdle(call)] });
    writePolicy("x /usr/bin/id; users=bob uid=backup7 gid=tapes\n");
    expect(await refused("bob", ["op", "x"])).toContain("identity");
  });
});

test("the umask is 022 unless the entry sets one", async () => {
  writePolicy("DEFAULT users=bob\na /bin/sh -c umask;\nb /bin/sh -c umask; umask=027\n");
  expect(await succeeds("bob", ["sh", "-c", "umask 0; op a; op b"])).toBe("0022\n0027\n");
});

describe("directory", () => {
  test("it is the caller's unless the entry sets one", async () => {
    writePolicy("DEFAULT users=bob\na /bin/pwd;\nb /bin/pwd; dir=/srv\n");
    expect(await succeeds("bob", ["sh", "-c", "op a; op b"], { cwd: "/home/bob" })).toBe("/home/bob\n/srv\n");
  });

  test("dir is entered as the target user", async () => {
    mkdirSync("/srv/private", { mode: 0o700 });
    writePolicy("x /bin/pwd; users=bob uid=backup7 dir=/srv/private\n");
    expect(await refused("bob", ["op", "x"])).toContain("/srv/private");
    chownSync("/srv/private", uidOf("backup7"), 0);
    expect(await succeeds("bob", ["op", "x"])).toBe("/srv/private\n");
  });
});

describe("chroot", () => {
  beforeAll(() => {
    mkdirSync("/srv/cell/usr", { recursive: true });
    execFileSync("mount", ["--bind", "/usr", "/srv/cell/usr"]);
    for (const name of ["bin", "lib", "lib64"])
      if (existsSync(`/${name}`)) symlinkSync(`usr/${name}`, `/srv/cell/${name}`);
    writeFile("/srv/cell/inner/where", "#!/bin/sh\npwd -P; ls -d inner where; id -u; id -G\n", 0o755);
    writeFile("/srv/cell/etc/passwd", "backup7:x:0:0::/:/bin/sh\nmallory:x:7002:7002::/:/bin/sh\n");
    writeFile("/srv/cell/etc/group", "tapes:x:0:backup7\n");
    symlinkSync("/inner", "/srv/cell/link");
    chmodSync("/srv/cell", 0o755);
  });

  test("the command is found inside it, and starts in its /", async () => {
    writePolicy("x /inner/where; users=bob chroot=/srv/cell\n");
    expect(await succeeds("bob", ["op", "x"])).toBe("/\ninner\n0\n0\n");
  });

  test("dir is resolved inside it", async () => {
    writePolicy("x /inner/where; users=bob chroot=/srv/cell dir=/../link\n");
    expect(await succeeds("bob", ["op", "x"])).toMatch(/^\/inner\nwhere\n/);
  });

  test("rule 3: names are resolved outside it", async () => {
    writePolicy("x /inner/where; users=mallory chroot=/srv/cell uid=backup7 gid=tapes\n");
    expect(await succeeds("mallory", ["op", "x"])).toBe(`/\ninner\n${uidOf("backup7")}\n${gidOf("tapes")}\n`);
    await refused("bob", ["op", "x"]);
  });

  test("rule 3: nothing runs if it cannot be entered", async () => {
    writePolicy("x /usr/bin/echo ran; users=bob chroot=/srv/absent\n");
    expect(await refused("bob", ["op", "x"])).toContain("/srv/absent");
  });
});
