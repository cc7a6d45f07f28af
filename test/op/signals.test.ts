import { expect, test } from "vitest";
import { writeFile, writePolicy } from "../host/files.ts";
import { succeeds } from "../host/outcomes.ts";
import { run, start } from "../host/run.ts";
import { useHost } from "../host/use-host.ts";

useHost();

/** Starts a command that reports each of these signals, and ends at the first but HUP. */
async function listener(...prefix: string[]) {
  const traps = ["INT", "QUIT", "TERM", "USR1", "USR2", "ALRM"].map(
    (name) => `trap 'echo SIG${name}; exit 40' ${name}`,
  );
  const script = `${traps.join(";")}; trap 'echo SIGHUP' HUP; echo ready; for i in $(seq 600); do sleep 0.05; done`;
  const running = start("bob", [...prefix, "op", "backup", "sh", "-c", script]);
  await running.printed(/ready/);
  return running;
}

test.each([0, 1, 42, 130, 255])("exit status %d is op's too, with no comment", async (status) => {
  expect(await run("bob", ["op", "root", "sh", "-c", `exit ${status}`])).toMatchObject({ status, stderr: "" });
});

test.each(["INT", "TERM", "KILL", "SEGV", "PIPE"])("death by SIG%s is op's death too", async (name) => {
  expect((await run("bob", ["op", "root", "sh", "-c", `kill -${name} $$`])).signal).toBe(`SIG${name}`);
});

test("a program that is missing gives 127, and one that cannot be executed 126", async () => {
  writePolicy(`DEFAULT users=bob\nmissing /srv/absent;\nplain ${writeFile("/srv/plain", "")};\n`);
  expect(await run("bob", ["op", "missing"])).toMatchObject({ status: 127, stderr: expect.stringContaining("absent") });
  expect(await run("bob", ["op", "plain"])).toMatchObject({ status: 126, stderr: expect.stringContaining("plain") });
});

test.each(["SIGINT", "SIGQUIT", "SIGTERM", "SIGUSR1", "SIGUSR2", "SIGALRM"] as const)(
  "%s sent to op reaches the command",
  async (signal) => {
    const op = await listener();
    op.process.kill(signal);
    expect(await op.done).toMatchObject({ status: 40, stdout: `ready\n${signal}\n` });
  },
);

test.each(["SIGHUP", "SIGKILL"] as const)("when op gets %s, the command gets SIGHUP", async (signal) => {
  const op = await listener();
  op.process.kill(signal);
  await expect.poll(() => op.output.stdout).toBe("ready\nSIGHUP\n");
});

test("under nohup, SIGHUP is not relayed", async () => {
  const op = await listener("nohup");
  op.process.kill("SIGHUP");
  op.process.kill("SIGTERM");
  expect((await op.done).stdout).toBe("ready\nSIGTERM\n");
});

test("the command starts with no signal blocked or ignored", async () => {
  const dirty = ["env", "--ignore-signal=INT,PIPE,CHLD", "--block-signal=TERM,USR1"];
  expect(await succeeds("bob", [...dirty, "op", "root", "grep", "^Sig[BI]", "/proc/self/status"])).toMatch(
    /^SigBlk:\s0+\nSigIgn:\s0+\n$/,
  );
});
