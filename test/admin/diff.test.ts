import { beforeEach, expect, test } from "vitest";
import { resetAccounts } from "../host/accounts.ts";
import { writeFile } from "../host/files.ts";
import { succeeds } from "../host/outcomes.ts";
import { run } from "../host/run.ts";

beforeEach(resetAccounts);

function diff(old: string, next: string, ...options: string[]): Promise<string> {
  const files = [writeFile("/etc/drafts/old.access", old), writeFile("/etc/drafts/new.access", next)];
  return succeeds("mallory", ["opd", "diff", ...files, ...options]);
}

test("shows elements and people, and not those who keep the entry another way", async () => {
  const old = "x /bin/true; users=bob,alice\ngone /bin/true; users=bob\n";
  const { entries } = JSON.parse(await diff(old, "x /bin/true; groups=lab,oper.*\n", "--json"));
  expect(entries).toMatchObject([
    { mnemonic: "gone", kind: "removed", loses: ["bob"] },
    { mnemonic: "x", granted: ["groups=lab", "groups=oper.*"], gains: ["olive"], loses: ["bob"], changes: [] },
  ]);
});

test("shows who gains and loses by a ban alone", async () => {
  const entry = (ban: string) => `x /bin/true; users=alice,bob,!${ban}\n`;
  const { entries } = JSON.parse(await diff(entry("bob"), entry("alice"), "--json"));
  expect(entries).toMatchObject([{ gains: ["bob"], loses: ["alice"] }]);
});

test("shows what an entry runs and accepts, and never a hash", async () => {
  const text = await diff(
    "x /bin/echo $1; $1=a password='$6$salt$oldsecret'\n",
    "x /bin/echo -n $1; $1=a,b uid=bob password='$6$salt$newsecret'\n",
  );
  for (const part of ["/bin/echo $1 -> /bin/echo -n $1", "$1=a -> $1=a,b", "-> bob", "password:"]) {
    expect(text).toContain(part);
  }
  expect(text).not.toContain("secret");
});

test("layout makes no difference", async () => {
  const text = await diff("x /bin/true; users=bob,alice\n", "# hi\nDEFAULT users=alice,bob\nx /bin/true;\n");
  expect(text).toBe("No change in who may run what.\n");
});

test.each(["umask=9", "uid=ghost"])("an entry broken by %s counts as absent", async (option) => {
  const text = await diff("x /bin/true; users=bob\n", `x /bin/true; users=bob ${option}\n`);
  expect(text).toMatch(/loses x: bob.*new\.access:1.*absent/s);
});

test("a missing file is named", async () => {
  const outcome = await run("bob", ["opd", "diff", "/dev/null", "/etc/none"]);
  expect(outcome).toMatchObject({ status: 1, stderr: expect.stringContaining("/etc/none: there is no such file") });
});

test("across dialects, the same text can be another pattern, and an expiry is shown", async () => {
  const old = writeFile("/etc/drafts/old.access", "x /bin/echo $1; users=bob,alice $1=a|b\n");
  const next = writeFile("/etc/drafts/new.conf", "x /bin/echo $1; users=bob,alice/20200101 $1=a|b\n");
  const text = await succeeds("mallory", ["opd", "diff", old, next]);
  expect(text).toMatch(/\+ users=alice until 20.*loses x: alice\n.*arguments: .*a different one/s);
  expect(text).not.toContain("bob");
});
