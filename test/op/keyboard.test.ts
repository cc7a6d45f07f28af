import { beforeAll, describe, expect, test } from "vitest";
import { writeFile } from "../host/files.ts";
import { isAlive } from "../host/processes.ts";
import { KEY, Terminal } from "../host/terminal.ts";
import { useHost } from "../host/use-host.ts";

useHost();

/** Waits for one line in the way that its argument names, and never in `read`. */
const WAITER = `
import ctypes, os, select, struct, sys, threading
def poll(file):
    set = select.poll(); set.register(file, select.POLLIN); set.poll()
def epoll(file):
    set = select.epoll(); set.register(file, select.EPOLLIN); return set
def thread():
    other = threading.Thread(target=poll, args=[0]); other.start(); other.join()
def elsewhere():
    pipe = os.pipe(); set = epoll(0); select.select([pipe[0]], [], [0], 0.4); sys.exit()
print("ready", flush=True)
{
    "poll": lambda: poll(0),
    "ppoll": lambda: ctypes.CDLL(None).ppoll(ctypes.create_string_buffer(struct.pack("ihh", 0, 1, 0)), 1, None, None),
    "select": lambda: select.select([0], [], []),
    "epoll": lambda: epoll(0).poll(),
    "epoll-in-select": lambda: select.select([epoll(0)], [], []),
    "thread": thread,
    "tty": lambda: poll(os.open("/dev/tty", os.O_RDONLY)),
    "elsewhere": elsewhere,
}[sys.argv[1]]()
print("got", os.read(0, 99).decode())
`;
beforeAll(() => writeFile("/srv/waiter.py", WAITER, 0o644));

describe("of two lines typed ahead, a command gets one and the shell the other", () => {
  test.each([
    ...["poll", "ppoll", "select", "epoll", "epoll-in-select", "thread", "tty"].map(
      (way) => `op backup python3 /srv/waiter.py ${way}`,
    ),
    "op backup python3 /srv/waiter.py poll | cat",
    "op backup setsid --wait python3 /srv/waiter.py poll",
    "op root $(command -v op) backup python3 /srv/waiter.py poll",
    "op root $(command -v op) backup sh -c 'read a; echo got $a'",
  ])("%s", async (line) => {
    const terminal = await Terminal.open("bob");
    terminal.type(`${line}\nmine\necho $((6 * 7))\n`);
    await expect(terminal.shows(/got mine.*42\r/s)).resolves.toBeTruthy();
  });
});

test.each([
  "op backup sh -c 'printf ready; sleep 0.4'",
  "op backup python3 /srv/waiter.py elsewhere",
  "op root $(command -v op) backup sh -c 'printf ready; sleep 0.4'",
])("a line typed during %s reaches the shell", async (line) => {
  const terminal = await Terminal.open("bob");
  await terminal.enter(line);
  await terminal.shows(/ready/);
  terminal.type("echo $((6 * 7))\n");
  await expect(terminal.shows(/42\r/)).resolves.toBeTruthy();
});

test("a poll that was stopped and resumed still gets its line", async () => {
  const terminal = await Terminal.open("bob");
  await terminal.enter("op backup python3 /srv/waiter.py poll");
  await terminal.shows(/ready/);
  terminal.type(KEY.suspend);
  await terminal.prompt();
  await terminal.enter("fg");
  terminal.type("mine\n");
  expect(await terminal.prompt()).toContain("got mine");
});

test("a long paste reaches a pipeline whole, and what follows its end reaches the shell", async () => {
  const terminal = await Terminal.open("bob");
  await terminal.enter("op backup sh -c 'echo ready >&2; exec cat' | wc -l");
  await terminal.shows(/ready/);
  terminal.type(`${"line\n".repeat(3000)}${KEY.endOfFile}echo $((6 * 7))\n`);
  await expect(terminal.shows(/3000\r.*42\r/s)).resolves.toBeTruthy();
});

test("keys quoted with ^V reach the command as they are, and are echoed once", async () => {
  const terminal = await Terminal.open("bob");
  await terminal.enter("op backup sh -c 'echo ready; exec od -An -tx1'");
  await terminal.shows(/ready\r\n/);
  const quoted = [..."\x03\x7f\x04\x15\x16\x1a\x13\r\n"].map((key) => `\x16${key}`).join("");
  terminal.type(`a${quoted}b\n${KEY.endOfFile}`);
  const seen = await terminal.prompt();
  expect(seen).toContain(" 61 03 7f 04 15 16 1a 13 0d 0a 62 0a\r\n");
  expect(seen.match(/\^C/g)).toHaveLength(1);
});

test("of a paste, `head -1` in a pipeline takes one line and leaves the rest", async () => {
  const terminal = await Terminal.open("bob");
  terminal.type("op backup head -1 | tr a-z A-Z\nmine\necho $((6 * 7))\n");
  await expect(terminal.shows(/MINE.*42\r/s)).resolves.toBeTruthy();
});

test("a password is not echoed when its prompt goes down a pipe", async () => {
  const terminal = await Terminal.open("bob");
  await terminal.enter(`op backup bash -c 'read -s -p "word? " word; echo \${#word}' 2>&1 | cat`);
  await terminal.shows(/word\? /);
  await expect.poll(() => terminal.modes).toContain("-echo");
  terminal.type("sesame\n");
  expect((await terminal.prompt()).trim()).toBe("6");
});

describe("when another stage has turned echo off", () => {
  // It is slow to read, so op would always win a race for the line.
  const ASKER = `{ was=$(stty -g); stty -echo icanon icrnl; echo asking; sleep 0.3; read word; stty $was; echo "length \${#word}"; }`;

  test.each([
    ["reads lines", "echo; read a"],
    ["has the whole keyboard", "stty -icanon; echo raw >&2; sleep 0.1; echo; read a"],
  ])("the password stays with it, though the command %s", async (_, script) => {
    const terminal = await Terminal.open("bob");
    const before = terminal.modes;
    await terminal.enter(`op backup sh -c '${script}; echo got $a >&2' | { read go; ${ASKER} <&2; }`);
    await terminal.shows(/asking/);
    terminal.type("sesame\n");
    expect((await terminal.shows(/^.*length 6/s))[0]).not.toContain("sesame");
    terminal.type("mine\n");
    expect(await terminal.prompt()).toContain("got mine");
    expect(terminal.modes).toEqual(before);
  });

  test("a line that it does not take goes to the command, unseen", async () => {
    const terminal = await Terminal.open("bob");
    await terminal.enter(
      `op backup sh -c 'echo; read a; echo $a' | { read go; stty -echo <&2; echo asking; tr a-z A-Z; stty echo <&2; }`,
    );
    await terminal.shows(/asking/);
    terminal.type("sesame\n");
    expect((await terminal.prompt()).trim()).toBe("SESAME");
  });
});

describe("a foreground job whose shell ignores hangups", () => {
  async function startJob() {
    const terminal = await Terminal.open("bob");
    const job = `env --default-signal sh -c "echo job=\\$\\$; exec sleep 600"`;
    await terminal.enter(`sh -c 'echo client=$$; exec "$@"' - op backup bash -c 'trap "" HUP; set -m; ${job}; :'`);
    const [, client, pid] = await terminal.shows(/client=(\d+).*job=(\d+)\s/s);
    return { terminal, client: Number(client), pid: Number(pid) };
  }

  test("ends when the terminal is closed", async () => {
    const { terminal, pid } = await startJob();
    terminal.hangUp();
    await expect.poll(() => isAlive(pid)).toBe(false);
  });

  test("ends when op is killed", async () => {
    const { client, pid } = await startJob();
    process.kill(client, "SIGKILL");
    await expect.poll(() => isAlive(pid)).toBe(false);
  });
});
