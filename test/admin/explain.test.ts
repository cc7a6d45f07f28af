import { existsSync } from "node:fs";
import { expect, test } from "vitest";
import { uidOf } from "../host/accounts.ts";
import { refused, succeeds } from "../host/outcomes.ts";
import { run } from "../host/run.ts";
import { useHost } from "../host/use-host.ts";

useHost(`# one
mark /usr/bin/touch /tmp/$1 $*; groups=operators $1=other,mark[0-9] uid=backup7 umask=027 $KEY=hush password
`);
const explain = (user: string, ...words: string[]) => run("root", ["opd", "explain", "--user", user, ...words]);

test("opd explain shows each step and the plan, and runs nothing", async () => {
  const { status, stdout } = await explain("olive", "mark", "mark1", "-l", "--json");
  expect(stdout).toMatch(
    /op.access:2.*group operators.*mark1 matches mark\[0-9\].*password.*touch \/tmp\/mark1 -l --json.*backup7.*027.*KEY=hush/s,
  );
  expect([status, existsSync("/tmp/mark1")]).toEqual([0, false]);
});

test.each([
  ["bob", ["mark", "mark1"], /refused.*groups=operators/],
  ["olive", ["mark", "nope"], /refused.*argument 1/],
  ["olive", ["makr"], /mean mark/],
])("opd explain says why %s is refused %s", async (user, words, why) => {
  expect(await explain(user, ...words)).toMatchObject({ status: 1, stdout: expect.stringMatching(why) });
});

test("op --dry-run gives a caller the same, without the policy's secrets or a prompt", async () => {
  const shown = await succeeds("olive", ["op", "--dry-run", "--json", "mark", "mark2"]);
  expect(JSON.parse(shown)).toMatchObject({
    allowed: true,
    plan: { command: ["/usr/bin/touch", "/tmp/mark2"], uid: uidOf("backup7") },
  });
  expect([shown.includes("hush"), existsSync("/tmp/mark2")]).toEqual([false, false]);
  expect((await run("olive", ["op", "--dry-run", "mark", "nope"])).status).toBe(1);
});

test("rule 7: neither tells a stranger anything", async () => {
  const words = async (mnemonic: string) =>
    (await refused("bob", ["op", "--dry-run", mnemonic])).replace(mnemonic, "X");
  expect(await words("mark")).toBe(await words("nosuch"));
  await refused("bob", ["opd", "explain", "--user", "olive", "mark", "mark1"]);
});
