import { randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { writeFile } from "../host/files.ts";
import { succeeds } from "../host/outcomes.ts";
import { run } from "../host/run.ts";
import { useHost } from "../host/use-host.ts";

useHost();

const shell = (script: string, input = "") => succeeds("bob", ["bash", "-c", script], { input });

test("binary data passes unchanged, and the streams stay apart", async () => {
  const input = randomBytes(3_000_000);
  const outcome = await run("bob", ["op", "backup", "sh", "-c", "cat; echo aside >&2"], { input, encoding: "latin1" });
  expect(Buffer.from(outcome.stdout, "latin1").equals(input)).toBe(true);
  expect(outcome).toMatchObject({ status: 0, stderr: "aside\n" });
});

test("the command gets the caller's very files, not pipes", async () => {
  writeFile("/tmp/in", "");
  await shell("op root readlink /proc/self/fd/0 /proc/self/fd/1 /proc/self/fd/2 </tmp/in >/tmp/out 2>/tmp/err");
  expect(readFileSync("/tmp/out", "utf8")).toBe("/tmp/in\n/tmp/out\n/tmp/err\n");
});

test("input that the command does not read is left for the next reader", async () => {
  expect(await shell("cat | { op root sh -c 'read first'; cat; }", "one\ntwo\nthree\n")).toBe("two\nthree\n");
});

test("nothing beyond 0, 1 and 2 is open", async () => {
  expect(await shell("op root sh -c 'ls /proc/$$/fd' 3</etc/passwd 77</")).toBe("0\n1\n2\n");
});

test.each(["<&-", ">&-", "2>&-", "<&- >&- 2>&-"])(
  "with %s, no socket or folder takes the free number",
  async (closed) => {
    const look = "fds=$(readlink /proc/$$/fd/[012]); echo $fds >/tmp/seen; exit 6";
    expect(await shell(`op root sh -c '${look}' </dev/null >/dev/null 2>&1 ${closed}; echo $?`)).toBe("6\n");
    expect(readFileSync("/tmp/seen", "utf8")).toBe("/dev/null /dev/null /dev/null\n");
  },
);

test("a deleted working directory does no harm", async () => {
  expect(await shell("mkdir /tmp/gone; cd /tmp/gone; rmdir /tmp/gone; op root echo ran")).toBe("ran\n");
});

test("a reader that leaves early ends the command with SIGPIPE", async () => {
  expect(await shell('set -o pipefail; op root yes 2>&1 | head -n 1; echo "$?"')).toBe("y\n141\n");
});

test("op ends with the command, though a child of it lives on", async () => {
  expect(await shell("op root sh -c 'sleep 600 >/dev/null 2>&1 & echo started'")).toBe("started\n");
});
