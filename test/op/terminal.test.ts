import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { writeFile } from "../host/files.ts";
import { frame, opRequest, RawClient } from "../host/raw-client.ts";
import { KEY, Terminal } from "../host/terminal.ts";
import { useHost } from "../host/use-host.ts";

useHost();

const numbers = (count: number, ending: string) =>
  Array.from({ length: count }, (_, index) => `${index + 1}${ending}`).join("");

describe("the command's own pty", () => {
  test("rule 6: no descriptor is the caller's terminal, and the target owns the new one", async () => {
    const terminal = await Terminal.open("bob");
    const seen = await terminal.run("op backup sh -c 'readlink /proc/$$/fd/*; ps -o tty= $$; stat -c %U $(tty)'");
    const own = /pts\/\d+/.exec(seen)?.[0];
    expect(`/dev/${own}`).not.toBe(terminal.path);
    expect(seen.trim().split(/\s+/)).toEqual([`/dev/${own}`, `/dev/${own}`, `/dev/${own}`, own, "backup7"]);
  });

  test("rule 6: nor does a terminal get through as the only stream, or with no controlling terminal", async () => {
    const terminal = await Terminal.open("bob");
    for (const line of [
      "op backup sh -c 'readlink /proc/$$/fd/2 >&2' </dev/null >/dev/null",
      "setsid --wait op backup readlink /proc/self/fd/1",
    ]) {
      const seen = (await terminal.run(line)).trim();
      expect(seen).toMatch(/^\/dev\/pts\/\d+$/);
      expect(seen).not.toBe(terminal.path);
    }
  });

  test("rule 6: nor when a client sends it as an ordinary file", async () => {
    const errorsToTerminal = `
import os, sys
master, slave = os.openpty()
os.set_inheritable(master, True)
os.dup2(slave, 2)
os.execvp(sys.argv[1], sys.argv[1:])`;
    const client = await RawClient.connect("bob", { prefix: ["python3", "-c", errorsToTerminal] });
    await client.send(frame(opRequest("backup", "true")));
    expect((await client.receive()).kind).toBe("granted");
    await client.send(frame({ kind: "start", terminal: false, onTerminal: [false, false, false] }), { descriptors: 3 });
    const failure = Buffer.from("cannot start the command: a terminal cannot be passed on");
    expect(await client.receive()).toMatchObject({ kind: "finished", status: 1, failure });
  });

  test("it starts with the caller's modes and size", async () => {
    const terminal = await Terminal.open("bob");
    await terminal.run("stty erase ^H intr ^X -ixon rows 31 cols 99");
    expect(await terminal.run("op backup stty -g")).toBe(await terminal.run("stty -g"));
    expect(await terminal.run("op backup stty size")).toBe("31 99\r\n");
  });

  test("it follows a resize, and the command is told", async () => {
    const terminal = await Terminal.open("bob");
    await terminal.enter(`op backup sh -c 'trap "stty size; exit" WINCH; echo ready; while :; do sleep 0.05; done'`);
    await terminal.shows(/ready/);
    terminal.resize(40, 120);
    expect(await terminal.prompt()).toContain("40 120");
  });
});

describe("output", () => {
  test("the last of it is never lost", async () => {
    const terminal = await Terminal.open("bob");
    expect((await terminal.run("op root seq 30000")) === numbers(30_000, "\r\n")).toBe(true);
    expect(await terminal.run("for n in $(seq 50); do op root echo $n; done")).toBe(numbers(50, "\r\n"));
  });

  test("a flood arrives as it would without op, and leaves the modes as they were", async () => {
    const terminal = await Terminal.open("bob");
    writeFile("/tmp/flood", numbers(40_000, "\tx\n"));
    for (const [mode, ending] of [
      ["onlcr", "\tx\r\n"],
      ["-onlcr", "\tx\n"],
    ] as const) {
      await terminal.run(`stty ${mode}`);
      const before = terminal.modes;
      expect((await terminal.run("op root cat /tmp/flood")) === numbers(40_000, ending), mode).toBe(true);
      expect(terminal.modes).toEqual(before);
    }
  });

  test("a redirect gets no CR", async () => {
    const terminal = await Terminal.open("bob");
    expect(await terminal.run("op root sh -c 'seq 2; echo aside >&2' >/tmp/lines")).toBe("aside\r\n");
    expect(readFileSync("/tmp/lines", "utf8")).toBe("1\n2\n");
  });

  test("lines that another stage prints while op runs are not stair-stepped", async () => {
    const terminal = await Terminal.open("bob");
    await terminal.enter("op root sh -c 'seq 3; read line' | cat");
    expect((await terminal.shows(/^.*3\r?\n/s))[0]).toBe(numbers(3, "\r\n"));
  });
});

describe("keys", () => {
  test("a line is echoed once, can be corrected, and ^D ends the input", async () => {
    const terminal = await Terminal.open("bob");
    await terminal.enter("op backup sh -c 'echo ready; tr a-z A-Z'");
    await terminal.shows(/ready\r\n/);
    terminal.type("worx\x7fd\n");
    expect((await terminal.shows(/^.*WORD\r\n/s))[0]).toBe("worx\b \bd\r\nWORD\r\n");
    terminal.type(KEY.endOfFile);
    await terminal.prompt();
    expect(await terminal.run("echo $?")).toBe("0\r\n");
  });

  test("a password is not echoed", async () => {
    const terminal = await Terminal.open("bob");
    await terminal.enter(`op backup bash -c 'read -s -p "word? " word; echo $word | tr a-z A-Z'`);
    await terminal.shows(/word\? /);
    terminal.type("sesame\n");
    expect(await terminal.prompt()).toBe("SESAME\r\n");
  });

  test("a command that polls gets its line", async () => {
    const terminal = await Terminal.open("bob");
    await terminal.enter("op backup bash -c 'echo ready; until read -t 0.2 a; do sleep 0.05; done; echo got $a'");
    await terminal.shows(/ready/);
    terminal.type("this\n");
    expect(await terminal.prompt()).toContain("got this");
  });

  test("/dev/tty works while stdin is a pipe", async () => {
    const terminal = await Terminal.open("bob");
    await terminal.enter("echo pipe | op backup sh -c 'echo ready >/dev/tty; read a </dev/tty; read b; echo $a+$b'");
    await terminal.shows(/ready/);
    terminal.type("keys\n");
    expect(await terminal.prompt()).toContain("keys+pipe");
  });

  test("/dev/tty works when all three streams are redirected", async () => {
    const terminal = await Terminal.open("bob");
    expect(await terminal.run("op backup sh -c 'echo hello >/dev/tty' </dev/null >/dev/null 2>&1")).toBe("hello\r\n");
  });

  test("those typed ahead survive a short command that reads none", async () => {
    const terminal = await Terminal.open("bob");
    terminal.type("op root true\nop root sleep 0.1\necho $((6 * 7))\necho $((7 * ");
    await terminal.shows(/42\r\n/);
    terminal.type("8))\n");
    await expect(terminal.shows(/56\r\n/)).resolves.toBeTruthy();
  });

  test("of several lines typed ahead, the command takes only the one it reads", async () => {
    const terminal = await Terminal.open("bob");
    terminal.type("op root sh -c 'read a; echo got $a'\nmine\necho $((6 * 7))\n");
    await expect(terminal.shows(/got mine.*42/s)).resolves.toBeTruthy();
  });

  test("less keeps the keyboard while op feeds it", async () => {
    const terminal = await Terminal.open("bob");
    await terminal.enter("op root seq -f line%g. 1000000 | less");
    await terminal.shows(/line23\./);
    for (const line of [46, 69, 92]) {
      terminal.type(" ");
      await terminal.shows(new RegExp(`line${line}\\.`));
    }
    terminal.type("q");
    await terminal.prompt();
    expect(terminal.modes).toEqual(expect.arrayContaining(["icanon", "echo"]));
  });
});

describe("the caller's modes come back", () => {
  test.each([
    "op root seq 3 | op backup cat",
    "op root stty raw -echo",
    "op root sh -c 'stty raw; sleep 0.2; echo' | op backup sh -c 'sleep 0.1; stty -echo </dev/tty; cat; sleep 0.1'",
    "op root sh -c 'stty raw -echo; echo; sleep 0.1; kill -KILL $$'; :",
  ])("after %s", async (line) => {
    const terminal = await Terminal.open("bob");
    const before = terminal.modes;
    await terminal.run(line);
    expect(terminal.modes).toEqual(before);
  });
});

describe("interactive programs", () => {
  test("vi edits a file", async () => {
    writeFile("/srv/notes", "first\nsecond\n", 0o600);
    const terminal = await Terminal.open("bob");
    await terminal.enter("op root vi /srv/notes");
    await terminal.shows(/second/);
    terminal.type("ddAthoughts");
    await terminal.shows(/thoughts/);
    terminal.type(`${KEY.escape}:wq\r`);
    await terminal.prompt();
    expect(readFileSync("/srv/notes", "utf8")).toBe("secondthoughts\n");
  });

  test("a shell has line editing and job control of its own", async () => {
    const terminal = await Terminal.open("bob");
    await terminal.enter("op backup PS1=inner: bash --norc");
    await terminal.shows(/inner:/);
    terminal.type("d -un\x01i\r");
    await terminal.shows(/backup7.*inner:/s);
    terminal.type("sh -c 'echo $((6 * 7)); exec sleep 600'\r");
    await terminal.shows(/42/);
    terminal.type(KEY.suspend);
    await terminal.shows(/Stopped.*inner:/s);
    terminal.type("kill -KILL %1; disown %1; exit 5\r");
    await terminal.prompt();
    expect(await terminal.run("echo $?")).toBe("5\r\n");
  });
});
