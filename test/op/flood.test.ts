import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { writeFile } from "../host/files.ts";
import { KEY, Terminal } from "../host/terminal.ts";
import { useHost } from "../host/use-host.ts";

useHost();

const [PAUSE, RESUME] = ["\x13", "\x11"];

test("a flood that is paused again and again arrives byte for byte", async () => {
  writeFile("/tmp/newlines", "\n".repeat(600_000));
  const terminal = await Terminal.open("bob");
  await terminal.enter("op root sh -c 'echo start; cat /tmp/newlines'");
  await terminal.shows(/start/);
  for (let round = 0; round < 15; round++) {
    terminal.type(PAUSE);
    await sleep(5);
    terminal.type(RESUME);
    await sleep(5);
  }
  expect((await terminal.prompt()) === "\r\n".repeat(600_001)).toBe(true);
});

test("a file with CRLF gains one return a line, as it does without op", async () => {
  writeFile("/tmp/crlf", "\r\n".repeat(200_000));
  const terminal = await Terminal.open("bob");
  for (const line of ["op root cat /tmp/crlf", "op root cat /tmp/crlf </dev/null"])
    expect((await terminal.run(line)) === "\r\r\n".repeat(200_000), line).toBe(true);
});

test("^C ends an endless flood, and leaves the modes as they were", async () => {
  const terminal = await Terminal.open("bob");
  const before = terminal.modes;
  await terminal.enter("op root seq 1000000000");
  await terminal.shows(/\n50000\r/);
  terminal.type(KEY.interrupt);
  await terminal.prompt();
  expect(terminal.modes).toEqual(before);
});

test("^Z on a script in a flood leaves the modes as they were, under a shell that does not mend them", async () => {
  const terminal = await Terminal.open("bob");
  await terminal.run("dash -i");
  await terminal.enter("bash -c 'op root seq 1000000000; :'");
  await terminal.shows(/\n50000\r/);
  terminal.type(KEY.suspend);
  await terminal.shows(/Stopped/);
  await expect.poll(() => terminal.modes).toContain("opost");
  terminal.hangUp();
});

test("echo is off before a prompt shows at the end of a flood", async () => {
  const ask = `import os, termios
os.write(1, b"x" * 500_000)
modes = termios.tcgetattr(0)
modes[3] &= ~termios.ECHO
termios.tcsetattr(0, termios.TCSANOW, modes)
print(len(input("word? ")))`;
  writeFile("/tmp/ask.py", ask);
  const terminal = await Terminal.open("bob");
  await terminal.enter("op root python3 /tmp/ask.py");
  await terminal.shows(/word\? /);
  terminal.type("secret\n");
  expect(await terminal.prompt()).toBe("6\r\n");
});
