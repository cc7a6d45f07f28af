import { chmodSync, chownSync, mkdirSync, rmSync, symlinkSync } from "node:fs";
import { afterEach, beforeEach, expect, test } from "vitest";
import { resetAccounts } from "../host/accounts.ts";
import { writeFile } from "../host/files.ts";
import { run } from "../host/run.ts";

const FOLDER = "/etc/lint";

beforeEach(() => {
  resetAccounts();
  mkdirSync(`${FOLDER}/bin`, { recursive: true, mode: 0o755 });
  writeFile(`${FOLDER}/bin/job`, "", 0o755);
});
afterEach(() => rmSync(FOLDER, { recursive: true }));

async function check(policy: string, ...args: string[]): Promise<{ status: number | null; stdout: string }> {
  const { status, stdout } = await run("bob", ["opd", "check", writeFile("/tmp/draft", `${policy}\n`, 0o644), ...args]);
  return { status, stdout };
}

test("a warning shows its code, and fails only under --strict", async () => {
  const policy = `x ${FOLDER}/bin/job $1;`;
  expect(await check(policy)).toEqual({
    status: 0,
    stdout: expect.stringMatching(/:1:1: warning.*\[option-argument]/),
  });
  expect((await check(policy, "--strict")).status).toBe(1);
  expect(JSON.parse((await check(policy, "--json")).stdout).problems).toMatchObject([{ code: "option-argument" }]);
});

test("nowarn= accepts a warning in its own entry", async () => {
  const { stdout } = await check(`x ${FOLDER}/bin/job $1; nowarn=option-argument\ny ${FOLDER}/bin/job $1;`, "--json");
  expect(JSON.parse(stdout).problems).toMatchObject([{ line: 2, code: "option-argument" }]);
});

test("a link does not hide a pager", async () => {
  symlinkSync("/usr/bin/less", `${FOLDER}/show`);
  expect((await check(`x ${FOLDER}/show /etc/motd;`)).stdout).toMatch(/less is a pager.*\[shell-escape]/);
});

test("a program or folder that others can write is named, also inside a chroot", async () => {
  symlinkSync("/bin/job", `${FOLDER}/link`);
  const policy = `x /link; chroot=${FOLDER}`;
  expect((await check(policy, "--strict")).status).toBe(0);
  chownSync(`${FOLDER}/bin/job`, 1234, 0);
  expect((await check(policy)).stdout).toContain(`${FOLDER}/bin/job is not owned by root`);
  chmodSync(`${FOLDER}/bin`, 0o775);
  expect((await check(`x /bin/sh ${FOLDER}/bin/job;`)).stdout).toContain(`chmod go-w ${FOLDER}/bin [writable-program]`);
});

test.each(["password=$6$salt$SECRETSECRETSECRET", "pasword=$6$salt$SECRETSECRETSECRET", "password=abSECRETSECRE"])(
  "a shown line hides %s",
  async (option) => {
    const { stdout } = await check(`x /usr/bin/less; ${option} umask=9`);
    expect(stdout).toContain("x /usr/bin/less;");
    expect(stdout).not.toContain("SECRET");
  },
);

test("a hint gives the option to write, and passes --strict", async () => {
  expect(await check("x /usr/bin/echo -- $1; $1=start|stop", "--strict")).toEqual({
    status: 0,
    stdout: expect.stringMatching(/:1:24: hint: .*write \$1=start,stop \[pattern-syntax]/),
  });
});

test("a line of sudoers under DEFAULT is one error, with a hint", async () => {
  const { status, stdout } = await check("DEFAULT umask=022\n%web ALL=(ALL:ALL) NOPASSWD: /bin/id, /bin/ls *");
  expect(status).toBe(1);
  expect(stdout.match(/:2:\d+: \w+/g)).toEqual([":2:1: error", ":2:1: hint"]);
  expect(stdout).toContain("opd import-sudoers FILE");
});
