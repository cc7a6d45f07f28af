import { setTimeout as sleep } from "node:timers/promises";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { expect, test } from "vitest";
import { writePolicy } from "../host/files.ts";

// The built module, which knows where its addon is.
const { PolicyFiles } = await import(new URL("../../dist/daemon/root/host/policy-files.js", import.meta.url).href);

test("a policy that has been replaced is not kept in memory", async () => {
  const files = new PolicyFiles();
  const versions = [];
  for (let edit = 0; edit < 6; edit++) {
    writePolicy(`x${edit} /usr/bin/true; users=bob\n`);
    const policy = await files.current();
    await policy.trustedNames();
    versions.push(new WeakRef(policy.rules.get(`x${edit}`)));
  }
  await sleep(0); // a new WeakRef holds its target until then
  setFlagsFromString("--expose-gc");
  runInNewContext("gc")();
  expect(versions.map((rule) => rule.deref()?.mnemonic).slice(0, 4)).toEqual(Array(4).fill(undefined));
  expect((await files.current()).rules.has("x5")).toBe(true);
});
