import {
  chmodSync,
  chownSync,
  closeSync,
  mkdirSync,
  openSync,
  rmSync,
  symlinkSync,
  writeFileSync,
  writeSync,
} from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { uidOf } from "../host/accounts.ts";
import { writePolicy } from "../host/files.ts";
import { refused, succeeds } from "../host/outcomes.ts";
import { run } from "../host/run.ts";
import { useHost } from "../host/use-host.ts";

const grant = (user: string) => `x /usr/bin/true; users=${user}\n`;
const { syslog } = useHost(grant("alice"));
const X = ["op", "x"];
const MAIN = "/etc/op.access";
const FOLDER = "/etc/op.access.d";
const EXTRA = `${FOLDER}/extra.access`;

describe("an edit counts from the next call", () => {
  test.each([
    ["replaced", (text: string) => writePolicy(text)],
    ["rewritten in place at the same size", (text: string) => writeFileSync(MAIN, text)],
  ])("rule 12: when the file is %s", async (_, save) => {
    for (let round = 0; round < 20; round++) {
      save(grant("alice"));
      await succeeds("alice", X);
      save(grant("olive"));
      await refused("alice", X);
    }
  });

  test("rule 12: when files come and go", async () => {
    rmSync(MAIN);
    await refused("alice", X);
    writePolicy(grant("alice"), EXTRA);
    await succeeds("alice", X);
    rmSync(EXTRA);
    await refused("alice", X);
    writePolicy(grant("alice"), `${FOLDER}/later.access`);
    await succeeds("alice", X);
  });
});

test.each([
  ["an edit in place", () => writeFileSync("/srv/rules/real/y", "y /usr/bin/true; users=eve\n")],
  ["a new file that repeats the mnemonic", () => writePolicy("y /usr/bin/true; users=eve\n", `${FOLDER}/more.access`)],
  ["a folder on the way to a link's target that others can write", () => chmodSync("/srv/rules", 0o777)],
])("rule 12: a policy that has long been still yields at once to %s", async (_, change) => {
  rmSync("/srv/rules", { recursive: true, force: true });
  mkdirSync(FOLDER, { recursive: true });
  symlinkSync(writePolicy("y /usr/bin/true; users=bob\n", "/srv/rules/real/y"), EXTRA);
  // The daemon takes its short cut after 2.5 seconds without a change.
  for (const pause of [0, 0, 0, 2600, 0]) await sleep(pause).then(() => succeeds("bob", ["op", "y"]));
  change();
  await refused("bob", ["op", "y"]);
});

test("a file that is still being written is not used", async () => {
  const file = openSync(MAIN, "w");
  try {
    writeSync(file, "say /usr/bin/echo $1; users=bob ");
    await refused("bob", ["op", "say", "anything"]);
    writeSync(file, "$1=little\n");
  } finally {
    closeSync(file);
  }
  await succeeds("bob", ["op", "say", "little"]);
  await refused("bob", ["op", "say", "anything"]);
});

describe("a mistake", () => {
  test.each([
    ["an unknown option", "colour=red"],
    ["an unknown uid", "uid=ghost"],
    ["an unknown gid", "gid=ghosts"],
    ["a bad umask", "umask=8"],
    ["a bad pattern", "$1=[a"],
    ["a back-reference within one pattern", String.raw`$1=\(a\)\1`],
    ["an unclosed quote", '$A="open'],
  ])("%s switches off its entry alone, and is logged", async (_, option) => {
    writePolicy(`${grant("bob")}bad /usr/bin/echo $1; users=bob ${option}\nafter /usr/bin/true; users=bob\n`);
    await refused("bob", ["op", "bad", "aa"]);
    await succeeds("bob", X);
    await succeeds("bob", ["op", "after"]);
    await syslog.record(`${MAIN}:2`);
    expect((await run("root", ["opd", "check"])).status).toBe(1);
  });

  test("a repeated mnemonic switches off both entries, across files too", async () => {
    writePolicy(`${grant("alice")}${grant("bob")}y /usr/bin/true; users=bob\nz /usr/bin/true; users=bob\n`);
    writePolicy("y /usr/bin/true; users=bob\n", EXTRA);
    await refused("alice", X);
    await refused("bob", X);
    await refused("bob", ["op", "y"]);
    await succeeds("bob", ["op", "z"]);
    await syslog.record(/ opd\[/, /\/etc\/op\.access:[12]:\d+/);
  });

  test.each(["umask=wide", "uid=ghost"])("a DEFAULT with %s switches off its file, and no other", async (option) => {
    writePolicy(`DEFAULT ${option}\ny /usr/bin/true; users=alice\n`, EXTRA);
    await refused("alice", ["op", "y"]);
    await succeeds("alice", X);
  });

  test("an unknown name in users or groups switches off nothing", async () => {
    writePolicy("x /usr/bin/true; users=ghost,bob groups=ghosts\n");
    await succeeds("bob", X);
  });
});

describe("only root may be able to write the policy", () => {
  test.each([
    ["a file that its group can write", () => chmodSync(EXTRA, 0o620)],
    ["a file that anyone can write", () => chmodSync(EXTRA, 0o602)],
    ["a file that a user owns", () => chownSync(EXTRA, uidOf("bob"), 0)],
    ["a folder that anyone can write", () => chmodSync(FOLDER, 0o777)],
    ["a folder that a user owns", () => chownSync(FOLDER, uidOf("bob"), 0)],
    [
      "a link into a user's folder",
      () => {
        rmSync(EXTRA);
        symlinkSync(writePolicy("y /usr/bin/true; users=bob\n", "/home/bob/extra.access"), EXTRA);
      },
    ],
  ])("%s is not used", async (_, expose) => {
    writePolicy("y /usr/bin/true; users=bob\n", EXTRA);
    await succeeds("bob", ["op", "y"]);
    expose();
    await refused("bob", ["op", "y"]);
    await succeeds("alice", X);
    await syslog.record(/ opd\[/, FOLDER);
  });

  test("a file that others can read is used", async () => {
    chmodSync(MAIN, 0o644);
    await succeeds("alice", X);
  });
});

test("a repeated mnemonic stays off while one of its files cannot be used", async () => {
  writePolicy(grant("olive"), EXTRA);
  await refused("alice", X);
  chmodSync(EXTRA, 0o666);
  await refused("alice", X);
});
