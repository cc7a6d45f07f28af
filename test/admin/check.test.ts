import { chmodSync, rmSync } from "node:fs";
import { beforeEach, expect, test } from "vitest";
import { resetAccounts } from "../host/accounts.ts";
import { writeFile, writePolicy } from "../host/files.ts";
import { run } from "../host/run.ts";

const GOOD = "x /usr/bin/true; users=bob\n";

// No daemon runs here: checking must work without one.
beforeEach(() => {
  resetAccounts();
  rmSync("/etc/op.access.d", { recursive: true, force: true });
  writePolicy(GOOD);
});

async function check(args: string[] = [], user = "root") {
  const { status, stdout, stderr } = await run(user, ["opd", "check", ...args]);
  return { status, report: stdout + stderr };
}

test("a clean policy passes", async () => {
  expect(await check()).toEqual({ status: 0, report: expect.not.stringMatching(/op\.access:\d/) });
});

test("an entry for nobody, with a missing program, gets hints that --strict allows", async () => {
  writePolicy("x /no/such; environment=basic\n");
  expect(await check(["--strict"])).toEqual({ status: 0, report: expect.stringMatching(/no-users.*no-program/s) });
  expect((await check(["--host", "elsewhere"])).report).not.toContain("no-program");
});

test("a problem comes with its place, its line and a suggestion", async () => {
  writePolicy(`${GOOD}y /usr/bin/true;\n    grups=lab\n`);
  const { status, report } = await check();
  expect(status).toBe(1);
  for (const part of ["/etc/op.access:3:5", "    grups=lab", "groups"]) expect(report).toContain(part);
});

test("every problem in every file is reported", async () => {
  writePolicy("a /usr/bin/true; umask=9\nb /usr/bin/true; uid=ghost\n");
  writePolicy("c relative;\n", "/etc/op.access.d/more.access");
  const { report } = await check();
  for (const place of ["/etc/op.access:1:", "/etc/op.access:2:", "more.access:1:3"]) expect(report).toContain(place);
});

test("unknown names in users and groups are only warnings", async () => {
  writePolicy("x /usr/bin/true; users=ghost\n groups=phantoms\n");
  const { status, report } = await check();
  expect(status).toBe(0);
  expect(report).toMatch(/op\.access:1:\d+.*warning.*ghost/);
  expect(report).toMatch(/op\.access:2:\d+.*warning.*phantoms/);
});

test("a policy that others can read gets a warning, and one that they can write an error", async () => {
  chmodSync("/etc/op.access", 0o644);
  expect(await check()).toEqual({ status: 0, report: expect.stringMatching(/op\.access.*warning.*read/) });
  chmodSync("/etc/op.access", 0o666);
  expect(await check()).toEqual({ status: 1, report: expect.stringMatching(/op\.access.*writ/) });
});

test("a draft is checked for its content only, by anyone", async () => {
  const draft = writeFile("/tmp/draft", GOOD, 0o666);
  expect(await check([draft], "bob")).toEqual({ status: 0, report: expect.not.stringMatching(/draft:\d|writ/) });
  writeFile(draft, "x /usr/bin/true; usres=bob\n", 0o666);
  expect(await check([draft], "bob")).toEqual({ status: 1, report: expect.stringContaining("/tmp/draft:1:18") });
});

test("a draft that is missing is an error", async () => {
  expect(await check(["/tmp/absent"])).toEqual({ status: 1, report: expect.stringContaining("/tmp/absent") });
});

test("rule 7: a user learns nothing of the installed policy", async () => {
  writePolicy("secret /usr/bin/true; grups=lab\n");
  expect(await check([], "bob")).toEqual({ status: 1, report: expect.not.stringMatching(/secret|grups/) });
});

test("--json gives the same problems to a script", async () => {
  writePolicy("x /usr/bin/true; grups=lab\n");
  const { status, stdout } = await run("root", ["opd", "check", "--json"]);
  expect(status).toBe(1);
  expect(JSON.stringify(JSON.parse(stdout))).toMatch(/"line":1,"column":18/);
});
