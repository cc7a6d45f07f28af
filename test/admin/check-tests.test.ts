import { readFileSync } from "node:fs";
import { beforeEach, expect, test } from "vitest";
import { resetAccounts } from "../host/accounts.ts";
import { writeFile } from "../host/files.ts";
import { run } from "../host/run.ts";

const FILES = {
  policy: "tape /usr/bin/true $1; groups=crew $1=stop,'a b'\n",
  passwd: "ada:x:7001:7000::/:/bin/sh\nlin:x:7002:7100::/:/bin/sh\nmal:x:7003:7000::/:/bin/sh\n",
  group: "crew:x:7100:ada\n",
};

beforeEach(() => resetAccounts());

async function check(files: Record<string, string>, ...args: string[]): Promise<[number | null, string]> {
  const named = Object.entries(files).flatMap(([name, content]) => [
    ...(name === "policy" ? [] : [`--${name}`]),
    writeFile(`/tmp/${name}`, content, 0o644),
  ]);
  const { status, stdout, stderr } = await run("bob", ["opd", "check", ...named, ...args]);
  return [status, stdout + stderr];
}

test("the example passes --strict and its tests, for any user", async () => {
  const example = (name: string): string =>
    readFileSync(new URL(`../../systemd/examples/${name}`, import.meta.url), "utf8");
  const [tests, policy] = [example("op.tests"), example("op.access")];
  expect(await check({ tests, policy, passwd: example("passwd"), group: example("group") }, "--strict")).toEqual([
    0,
    "9 working entries, 0 errors, 0 warnings\n23 tests passed, 0 failed\n",
  ]);
});

test("members and login groups come from the files, however they were saved", async () => {
  const tests = "\ufeffallow ada tape 'a b' # why\r\n\r\nallow\tlin tape stop\r\ndeny mal tape stop";
  expect(await check({ ...FILES, tests })).toEqual([0, expect.stringContaining("3 tests passed")]);
});

test("without files, the host's accounts count", async () => {
  const policy = "x /usr/bin/true; groups=operators\n";
  const tests = "allow olive x\ndeny mallory x\n";
  expect(await check({ policy, tests })).toEqual([0, expect.stringContaining("2 tests passed")]);
});

test("netgroups nest, and hold on the host that --host names", async () => {
  const policy = "x /usr/bin/true; netgroups=all\n";
  const files = {
    ...FILES,
    policy,
    netgroup: "all night all\nnight \\\n (web1, ada,)\n",
    tests: "allow ada x\ndeny lin x",
  };
  expect(await check(files, "--host", "web1")).toEqual([0, expect.stringContaining("2 tests passed")]);
  expect(await check(files, "--host", "web2")).toEqual([1, expect.stringContaining("tests:1: failed")]);
});

test.each([
  ["deny ada tape stop", 1, /tests:1: failed.*policy:1 allows it through the group crew/],
  ["allow ada tape go", 1, /tests:1: failed.*argument 1/],
  ["allow mal tape stop", 1, /tests:1: failed.*not in its users or groups/],
  ["deny adda tape stop", 1, /tests:1: error: there is no user adda; did you mean ada/],
  ["deny ada", 1, /tests:1: error.*no mnemonic/],
  ["\npermit ada tape", 1, /tests:2: error: permit/],
  ["deny ada tape 'stop", 1, /tests:1: error.*quote/],
  ["deny ada tape stop\u200b", 1, /tests:1: error.*invisible/],
  ["# nothing\n", 1, /no tests/],
  ["deny ada tap stop", 0, /tests:1: note.*did you mean tape/],
])("%j", async (tests, status, report) => {
  expect(await check({ ...FILES, tests })).toEqual([status, expect.stringMatching(report)]);
});

test.each(["passwd", "group", "netgroup"])("a broken %s file is an error", async (name) => {
  const files = { ...FILES, tests: "deny mal tape stop\n", [name]: "crew:x\n" };
  expect(await check(files)).toEqual([1, expect.stringContaining(`/tmp/${name}:1:1: error`)]);
});

test("--json gives each result", async () => {
  const [, report] = await check({ ...FILES, tests: "allow ada tape stop\nallow mal tape stop\n" }, "--json");
  expect(JSON.parse(report).tests).toMatchObject({
    passed: 1,
    failed: 1,
    results: [{ line: 1 }, { outcome: "failed" }],
  });
});
