import {
  chmodSync,
  chownSync,
  closeSync,
  existsSync,
  mkdirSync,
  openSync,
  readFileSync,
  rmSync,
  statSync,
} from "node:fs";
import { beforeEach, describe, expect, test } from "vitest";
import { gidOf, uidOf } from "../host/accounts.ts";
import { writeFile, writePolicy } from "../host/files.ts";
import { refused, succeeds } from "../host/outcomes.ts";
import { isAlive } from "../host/processes.ts";
import { frame, opRequest, RawClient } from "../host/raw-client.ts";
import { run } from "../host/run.ts";
import { useHost } from "../host/use-host.ts";

const { syslog } = useHost("");
const writeConf = (text: string, path = "/etc/op.conf") => writePolicy(text, path);
beforeEach(() => {
  for (const path of ["/etc/op.conf", "/etc/op.d"]) rmSync(path, { recursive: true, force: true });
});

describe.each([
  ["op.access", writePolicy],
  ["op.conf", writeConf],
])("in %s", (_, write) => {
  test("a user or group can be limited to a host and a time", async () => {
    write(`here /bin/true; users=bob@throwaway/29990101 groups=lab@throwaway
away /bin/true; users=bob@elsewhere groups=lab@elsewhere
over /bin/true; users=bob/200101011230,alice/20010101\n`);
    for (const user of ["bob", "alice"]) {
      await succeeds(user, ["op", "here"]);
      for (const mnemonic of ["away", "over"]) await refused(user, ["op", mnemonic]);
    }
  });

  test("netgroups admit their users, on this host", async () => {
    writeFile(
      "/etc/nsswitch.conf",
      readFileSync("/etc/nsswitch.conf", "utf8").replace(/^netgroup:.*/m, "netgroup: files"),
    );
    writeFile("/etc/netgroup", "crew (,bob,) inner (elsewhere,mallory,)\ninner (-,alice,)\n");
    write("x /bin/true; netgroups=crew\n");
    for (const user of ["bob", "alice"]) await succeeds(user, ["op", "x"]);
    for (const user of ["mallory", "olive"]) await refused(user, ["op", "x"]);
  });

  test("help shows in op -l", async () => {
    write('x /bin/true; users=bob help="does nothing, well"\n');
    expect(await succeeds("bob", ["op", "-l"])).toContain("does nothing, well");
  });

  test("environment passes everything, but what the entry sets wins, and so do OP_USER and its kin", async () => {
    write("x /usr/bin/env; users=bob environment $PATH=/bin\n");
    const seen = (await succeeds("bob", ["op", "x"], { env: { MINE: "a=b", OP_USER: "root" } })).split("\n");
    expect(seen.filter((line) => /^(MINE|PATH|OP_USER)=/.test(line)).sort()).toEqual([
      "MINE=a=b",
      "OP_USER=bob",
      "PATH=/bin",
    ]);
  });

  test("fowners and fperms are checked at each call", async () => {
    const tool = writeFile("/srv/tool", "#!/bin/sh\n", 0o755);
    write(`x ${tool}; users=bob fowners=root:root,olive:lab fperms=7[05]5\n`);
    await succeeds("bob", ["op", "x"]);
    chownSync(tool, uidOf("olive"), 0);
    expect(await refused("bob", ["op", "x"])).toContain("fowners");
    chownSync(tool, uidOf("olive"), gidOf("lab"));
    await succeeds("bob", ["op", "x"]);
    chmodSync(tool, 0o775);
    expect(await refused("bob", ["op", "x"])).toContain("fperms");
  });
});

test("a timeout ends what the command started in another group or session, and what was orphaned", async () => {
  const script = writeFile(
    "/etc/scatter",
    `#!/bin/bash -m
    sleep 600 & echo $!
    setsid -f sh -c 'trap "" TERM; echo $$; exec sleep 600'
    (setsid sh -c 'trap "touch /tmp/told; exit" TERM; echo $$; sleep 600 & wait' &)
    trap 'until [ -e /tmp/told ]; do :; done; exit' TERM
    wait\n`,
    0o755,
  );
  writePolicy(`x ${script}; users=bob timeout=2 $PATH=/usr/bin\n`);
  const { stdout, stderr } = await run("bob", ["op", "x"]);
  expect(stderr).toContain("timed out");
  expect(stdout.trim().split("\n").map(Number).map(isAlive)).toEqual([false, false, false]);
  expect(existsSync("/tmp/told")).toBe(true);
});

test("a timeout ends the command and its children, even one that ignores SIGTERM", async () => {
  writePolicy(`x /bin/sh -c 'trap "" TERM; /bin/sleep 600 & echo $!; wait'; users=bob timeout=1\n`);
  const { signal, stdout, stderr } = await run("bob", ["op", "x"]);
  expect([signal, stderr]).toEqual(["SIGKILL", expect.stringContaining("timed out")]);
  await expect.poll(() => isAlive(Number(stdout))).toBe(false);
  await syslog.record("finished signal=9", "timed out");
});

test("a timeout holds while the caller keeps the launcher waiting", async () => {
  writePolicy(
    "x /bin/sh -c 'echo $$ >/tmp/pid.new; /bin/mv /tmp/pid.new /tmp/pid; exec /bin/sleep 600'; users=bob timeout=2\n",
  );
  const client = await RawClient.connect("bob");
  await client.send(frame(opRequest("x")));
  expect((await client.receive()).kind).toBe("granted");
  await client.send(frame({ kind: "start", terminal: false, onTerminal: [false, false, false] }), { descriptors: 3 });
  await expect.poll(() => existsSync("/tmp/pid")).toBe(true);
  await client.sendLingeringSockets();
  await client.send(Buffer.alloc(3));
  await expect.poll(() => isAlive(Number(readFileSync("/tmp/pid", "utf8")))).toBe(false);
});

test("what outlives a command that timed out is ended while the caller keeps the launcher waiting", async () => {
  const script = 'trap "" TERM; /bin/sleep 600 & trap - TERM; echo $$ $! >/tmp/pids; kill -STOP $$; wait';
  writePolicy(`x /bin/sh -c '${script}'; users=bob timeout=1\n`);
  const client = await RawClient.connect("bob");
  await client.send(frame(opRequest("x")));
  expect((await client.receive()).kind).toBe("granted");
  await client.send(frame({ kind: "start", terminal: false, onTerminal: [false, false, false] }), { descriptors: 3 });
  // Unanswered, this makes the launcher listen once more after the command's end.
  expect((await client.receive()).kind).toBe("stopped");
  const [command, child] = readFileSync("/tmp/pids", "utf8").split(" ").map(Number);
  await expect.poll(() => isAlive(command)).toBe(false);
  await client.sendLingeringSockets();
  await client.send(Buffer.alloc(3));
  await expect.poll(() => isAlive(child)).toBe(false);
});

test("rule 7: no password is asked for a fixed program whose file is refused", async () => {
  writePolicy("x /usr/bin/id; users=bob fperms=700 password\n");
  expect(await refused("bob", ["op", "-n", "x"])).toContain("has mode 755");
});

test("rule 7: root looks at no file of the caller's choice before the password", async () => {
  mkdirSync("/srv/private/there", { recursive: true, mode: 0o700 });
  writeFile("/srv/private/file", "", 0o640);
  writeConf("sh MAGIC_SHELL; users=bob fperms=755 password\n");
  writePolicy("any ANY; users=bob password\n");
  const asShell = (name: string) => refused("bob", ["op", "-n", "sh"], { env: { SHELL: `/srv/private/${name}` } });
  for (const name of ["file", "absent"]) expect(await asShell(name)).toContain("a password is needed");
  await succeeds("bob", ["op", "--dry-run", "sh"], { env: { SHELL: "/srv/private/file" } });
  const listing = async (name: string) =>
    (await run("bob", ["opd-sudo", "-n", "-l", `/srv/private/${name}/../../../usr/bin/id`])).status;
  expect([await listing("there"), await listing("absent")]).toEqual([1, 1]);
  await succeeds("bob", ["opd-sudo", "-n", "-l", "/usr/bin/id"]);
});

test("rule 7: a refusal tells nothing about a file that the caller chose, except to the log and to root", async () => {
  mkdirSync("/srv/hidden", { mode: 0o700 });
  writeFile("/srv/hidden/mode", "", 0o640);
  chownSync(writeFile("/srv/hidden/owner", "", 0o755), uidOf("olive"), 0);
  const options = "users=bob,root uid=alice fperms=755 fowners=root:root";
  writeConf(`sh MAGIC_SHELL; ${options}\n`);
  writePolicy(`tool /srv/hidden/$1; ${options}\n`);
  const told = async (who: string, name: string, ...words: string[]) => {
    const { status, stdout, stderr } = await run(who, ["op", ...words], { env: { SHELL: `/srv/hidden/${name}` } });
    return `${status} ${stdout}${stderr}`.replaceAll(`hidden/${name}`, "FILE").replace(`"${name}"`, "FILE");
  };
  for (const words of [["sh"], ["--dry-run", "sh"]]) {
    const answers = await Promise.all(["mode", "owner", "absent"].map((name) => told("bob", name, ...words)));
    expect([...new Set(answers)]).toEqual([expect.stringMatching(/^1 .*the log says which/s)]);
  }
  expect(await told("bob", "mode", "tool", "mode")).toBe(await told("bob", "absent", "tool", "absent"));
  await syslog.record("/srv/hidden/mode has mode 640");
  expect(await told("root", "mode", "--dry-run", "sh")).toContain("has mode 640");
});

test("macros and DEFAULT reach into op.d, and a mnemonic in both dialects is off", async () => {
  writeConf("CREW=(bob|alice)\nDEFAULT users=CREW\nboth /bin/true;\n");
  writeConf("x /bin/echo $1; $1=a+|b\n", "/etc/op.d/more.conf");
  writePolicy("both /bin/true; users=bob\n");
  expect(await succeeds("alice", ["op", "x", "aa"])).toBe("aa\n");
  await refused("olive", ["op", "x", "aa"]);
  await refused("bob", ["op", "both"]);
});

test("while one of the files is being written, none of them counts", async () => {
  writeConf("x /bin/true; users=bob\n");
  const writer = openSync(writeConf("DEFAULT password\n", "/etc/op.d/strict.conf"), "w");
  await refused("bob", ["op", "x"]);
  closeSync(writer);
  await succeeds("bob", ["op", "x"]);
});

test("MAGIC_SHELL, the mnemonics - and --, joined and dropped arguments", async () => {
  writeConf('DEFAULT users=bob\n- MAGIC_SHELL;\n-- /bin/echo "<$*>";\nplain /bin/echo only;\n');
  expect(await succeeds("bob", ["op", "-", "echo", "$0", "$UID"])).toBe("/bin/bash 0\n");
  expect(await succeeds("bob", ["op", "--", "a", "b"])).toBe("<a b>\n");
  expect(await succeeds("bob", ["op", "plain", "extra"])).toBe("only\n");
  await refused("alice", ["op", "-"]);
});

test("nolog leaves out a success, and never a refusal", async () => {
  writeConf("hush /bin/true $1; users=bob $1=yes nolog\n");
  await succeeds("bob", ["op", "hush", "yes"]);
  await refused("bob", ["op", "hush", "no"]);
  await syslog.record("refused user=bob", "mnemonic=hush");
  expect(syslog.records(/ id=\S+ (allowed|finished)/)).toEqual([]);
});

describe("xauth", () => {
  const counted = (text: string) => Buffer.concat([Buffer.from([0, text.length]), Buffer.from(text)]);
  const cookie = (display: string, secret: string) =>
    Buffer.concat([Buffer.from([1, 0]), ...["throwaway", display, "MIT-MAGIC-COOKIE-1", secret].map(counted)]);
  const THEIRS = "/home/backup7/.Xauthority";
  beforeEach(() => {
    writeConf("x /usr/bin/printenv DISPLAY XAUTHORITY; users=bob uid=backup7 xauth\n");
    rmSync(THEIRS, { force: true });
  });

  test("adds the cookie of the caller's display alone to the target's file", async () => {
    writeFile("/home/bob/.Xauthority", Buffer.concat([cookie("7", "wanted"), cookie("8", "private")]));
    writeFile(THEIRS, Buffer.concat([cookie("7", "stale"), cookie("1", "their own")]));
    expect(await succeeds("bob", ["op", "x"], { env: { DISPLAY: ":7.0" } })).toBe(`:7.0\n${THEIRS}\n`);
    expect(readFileSync(THEIRS)).toEqual(Buffer.concat([cookie("7", "wanted"), cookie("1", "their own")]));
    expect(statSync(THEIRS)).toMatchObject({ uid: uidOf("backup7"), mode: 0o100600 });
  });

  test("a call whose cookie cannot be asked for is refused, and does not start without it", async () => {
    const client = await RawClient.connect("bob", { connections: 8 });
    await client.send(frame({ ...opRequest("x"), env: [Buffer.from("DISPLAY=:7")] }));
    for (let connection = 0; connection < 8; connection++)
      expect((await client.receive(connection)).kind).toBe("ticket");
    expect(await refused("bob", ["op", "x"], { env: { DISPLAY: ":7" } })).toContain("prompts open");
  });

  test("cannot take a cookie that the caller cannot read", async () => {
    const env = { DISPLAY: ":7", XAUTHORITY: writeFile("/srv/roots", cookie("7", "root's"), 0o600) };
    await succeeds("bob", ["op", "x"], { env });
    expect(existsSync(THEIRS)).toBe(false);
  });
});

test("op -l joins the lines of a help, and keeps a letter whose last byte looks like a blank", async () => {
  writeConf('x /bin/true; users=bob help="voilà\n    well"\n');
  expect(await succeeds("bob", ["op", "-l"])).toContain("voilà well");
});
