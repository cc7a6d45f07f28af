import { expect, test } from "vitest";
import { isAlive, stateOf } from "../host/processes.ts";
import { start } from "../host/run.ts";
import { KEY, Terminal } from "../host/terminal.ts";
import { useHost } from "../host/use-host.ts";

useHost();

/** Starts a shell script under op on a new terminal. */
async function begin(script: string, suffix = "") {
  const terminal = await Terminal.open("bob");
  await terminal.enter(`op backup sh -c 'echo pid=$$; ${script}' ${suffix}`);
  return { terminal, pid: Number((await terminal.shows(/pid=(\d+)\s/))[1]) };
}

test.each([
  ["^C", KEY.interrupt, 130],
  ["^\\", KEY.quit, 131],
])("%s ends the command", async (_, key, status) => {
  const { terminal, pid } = await begin("exec sleep 600");
  terminal.type(key);
  await terminal.prompt();
  expect(await terminal.run("echo $?")).toBe(`${status}\r\n`);
  expect(isAlive(pid)).toBe(false);
});

test("^C reaches the command's children too", async () => {
  const { terminal } = await begin('trap : INT; sh -c "echo ready; exec sleep 600"; echo child=$?');
  await terminal.shows(/ready/);
  terminal.type(KEY.interrupt);
  expect(await terminal.prompt()).toContain("child=130");
});

test("^C is only a key to a command that has turned signals off", async () => {
  const { terminal } = await begin("stty raw -echo; echo ready; head -c 1 | od -An -tx1");
  await terminal.shows(/ready/);
  terminal.type(KEY.interrupt);
  expect(await terminal.prompt()).toContain("03");
});

test.each([
  ["reads lines", ""],
  ["has changed the modes", "stty -icanon -echo;"],
])("^Z and fg work again and again on a command that %s", async (_, setUp) => {
  const { terminal, pid } = await begin(`${setUp} echo ready; exec sed -u s/ping/pong/`);
  await terminal.shows(/ready/);
  for (let round = 0; round < 4; round++) {
    terminal.type(KEY.suspend);
    expect(await terminal.prompt()).toContain("Stopped");
    expect(stateOf(pid)).toBe("T");
    expect(terminal.modes).toContain("icanon");
    await terminal.enter("fg");
    await expect.poll(() => stateOf(pid)).not.toBe("T");
    terminal.type(`ping${round}\n`);
    await terminal.shows(new RegExp(`pong${round}`));
    if (setUp) expect(terminal.modes).toContain("-icanon");
  }
});

test("a command that stops itself stops op, and sees a resize made meanwhile", async () => {
  const { terminal } = await begin("kill -STOP $$; stty size");
  expect(await terminal.prompt()).toContain("Stopped");
  terminal.resize(33, 77);
  expect(await terminal.run("fg")).toContain("33 77");
});

test("bg lets a stopped command go on", async () => {
  const { terminal } = await begin("kill -TSTP $$; exit 7");
  await terminal.prompt();
  expect(await terminal.run("bg; wait %1; echo status=$?")).toContain("status=7");
});

test("op x & runs, prints, and leaves the keyboard and the modes to the shell", async () => {
  const { terminal, pid } = await begin("until [ -e /tmp/go ]; do sleep 0.02; done; echo finished", "&");
  terminal.type("echo $((6 * 7))\n");
  await terminal.shows(/42\r\n<prompt>/);
  expect(terminal.modes).toEqual(expect.arrayContaining(["icanon", "echo"]));
  expect(isAlive(pid)).toBe(true);
  expect(await terminal.run("touch /tmp/go; wait $!; echo status=$?")).toMatch(/finished.*status=0/s);
});

test("a background command that wants input stops until fg", async () => {
  const terminal = await Terminal.open("bob");
  await terminal.run("op backup sh -c 'read a; echo got $a' &");
  await expect.poll(() => terminal.run("jobs -l")).toContain("Stopped (tty input)");
  await terminal.enter("fg");
  terminal.type("this\n");
  expect(await terminal.prompt()).toContain("got this");
});

test("when the terminal goes away, the command is hung up on", async () => {
  const { terminal, pid } = await begin("exec sleep 600");
  terminal.hangUp();
  await expect.poll(() => isAlive(pid)).toBe(false);
});

test.each([
  ["reads a line", "read a"],
  ["has changed the modes", "stty -echo; echo ready; read a"],
])("^C ends the calling script too, when the command %s", async (_, script) => {
  const terminal = await Terminal.open("bob");
  await terminal.enter(
    `bash -c 'op root sh -c "${script.includes("ready") ? script : `echo ready; ${script}`}"; echo went-on'`,
  );
  await terminal.shows(/ready/);
  terminal.type(KEY.interrupt);
  expect(await terminal.prompt()).not.toContain("went-on");
});

test("a command that once changed its modes can go on in the background", async () => {
  // It starts nothing once it is ready: a ^Z between vfork and exec stops the child alone, and sh then waits for ever.
  const { terminal } = await begin(
    "mkfifo -m 666 /tmp/go-on; stty -echo; echo ready; read a </tmp/go-on; echo done-$a",
  );
  await terminal.shows(/ready/);
  terminal.type(KEY.suspend);
  await terminal.prompt();
  await terminal.run("bg");
  await terminal.enter("sleep .3; echo 2 >/tmp/go-on; wait");
  expect(await terminal.prompt()).toContain("done-2");
});

test("op wakes when its command is stopped and resumed by someone else, even if it hears of the stop late", async () => {
  const op = start("bob", ["op", "root", "sh", "-c", "echo $$; read a; exit 4"]);
  const pid = Number((await op.printed(/\d+\n/))[0]);
  process.kill(op.pid, "SIGSTOP");
  process.kill(pid, "SIGSTOP");
  await expect.poll(() => stateOf(pid)).toBe("T");
  process.kill(pid, "SIGCONT");
  op.process.kill("SIGCONT");
  op.process.stdin.end("\n");
  expect((await op.done).status).toBe(4);
});

test("a later stage keeps single keys after an earlier one has restored the modes", async () => {
  const terminal = await Terminal.open("bob");
  const first = "op root sh -c 'stty -echo; echo; until [ -e /tmp/second ]; do sleep .05; done'";
  const second =
    "op root sh -c 'stty -icanon time 5 </dev/tty; sleep .3; touch /tmp/second; cat; sleep .3; echo ready; head -c1 </dev/tty'";
  await terminal.enter(`${first} | (read a; sleep .3; ${second})`);
  await terminal.shows(/ready\r/);
  terminal.type("q");
  expect(await terminal.prompt()).toContain("q");
});
