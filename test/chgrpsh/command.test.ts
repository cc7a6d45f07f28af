import { expect, test } from "vitest";
import { writeFile } from "../host/files.ts";
import { succeeds } from "../host/outcomes.ts";
import { isAlive, stateOf } from "../host/processes.ts";
import { run, start } from "../host/run.ts";
import { KEY, Terminal } from "../host/terminal.ts";
import { useHost } from "../host/use-host.ts";

const { daemon } = useHost();

const inLab = (...command: string[]) => ["chgrpsh", "+lab", ...command];

test("one word goes to /bin/sh -c", async () => {
  expect(await succeeds("alice", inLab("echo $((6 * 7)) | tr 4 x"))).toBe("x2\n");
});

test("rule 4: several words are run as they are, even those that look like groups", async () => {
  const words = ["a b", "$HOME", "", "+tapes", "-lab", "--list"];
  expect(await succeeds("alice", inLab("printf", "[%s]", ...words))).toBe(words.map((word) => `[${word}]`).join(""));
});

test("a program is looked for along the caller's PATH", async () => {
  writeFile("/home/alice/bin/mine", "#!/bin/sh\necho mine $1\n", 0o755);
  const env = { PATH: `/home/alice/bin:${process.env.PATH}` };
  expect(await succeeds("alice", inLab("mine", "too"), { env })).toBe("mine too\n");
});

test("with no command, the user's shell reads standard input", async () => {
  const input = "basename $(readlink /proc/$$/exe); id -G\n";
  expect(await succeeds("alice", inLab(), { input, groups: [] })).toBe("bash\n7001 8002\n");
});

test.each([
  [23, inLab("exit 23")],
  [126, inLab("/etc/passwd", "x")],
  [127, inLab("no-such-program", "x")],
  [2, ["chgrpsh", "--no-such-option", "true"]],
  [2, ["chgrpsh", "--primary"]],
])("the status is %d for %j", async (status, argv) => {
  expect((await run("alice", argv)).status).toBe(status);
});

test("-h is a group, not an option", async () => {
  const { status, stdout } = await run("alice", ["chgrpsh", "-h", "true"]);
  expect({ status, stdout }).toEqual({ status: 1, stdout: "" });
  expect(await succeeds("alice", ["chgrpsh", "--help"])).toContain("--primary");
});

test("a signal to chgrpsh reaches the command", async () => {
  const running = start("alice", inLab("trap 'exit 9' TERM; echo ready; while :; do sleep 0.02; done"));
  await running.printed(/ready/);
  running.process.kill("SIGTERM");
  expect((await running.done).status).toBe(9);
});

test("the shell has job control, and outlives the daemon", async () => {
  const terminal = await Terminal.open("alice", { groups: [] });
  writeFile("/home/alice/.bashrc", "PS1='<inner>'\n");
  terminal.type("chgrpsh +lab\n");
  expect((await terminal.shows(/<inner>/)).input).not.toContain("job control");
  await daemon.stop("SIGKILL");

  terminal.type("sh -c 'echo pid=$$ $(id -G); exec sleep 600'\n");
  const pid = Number((await terminal.shows(/pid=(\d+) 7001 8002/))[1]);
  terminal.type(KEY.suspend);
  await terminal.shows(/Stopped.*<inner>/s);
  expect(stateOf(pid)).toBe("T");
  terminal.type("fg\n");
  await expect.poll(() => stateOf(pid)).toBe("S");
  terminal.type(KEY.interrupt);
  await terminal.shows(/<inner>/);
  expect(isAlive(pid)).toBe(false);

  terminal.type("exit 5\n");
  await terminal.prompt();
  expect(await terminal.run("echo $? $(id -G)")).toBe("5 7001\r\n");
});

test("^Z and fg work on a command, from the calling shell", async () => {
  const terminal = await Terminal.open("alice");
  await terminal.enter("chgrpsh +lab 'echo pid=$$; exec sed -u s/ping/pong/'");
  const pid = Number((await terminal.shows(/pid=(\d+)\s/))[1]);
  terminal.type(KEY.suspend);
  expect(await terminal.prompt()).toContain("Stopped");
  expect(stateOf(pid)).toBe("T");
  await terminal.enter("fg");
  terminal.type("ping\n");
  await terminal.shows(/pong/);
});
