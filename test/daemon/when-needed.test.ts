import { execFileSync } from "node:child_process";
import { appendFileSync, chmodSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import { writeFile, writePolicy } from "../host/files.ts";
import { newName } from "../host/groups.ts";
import { refused, succeeds } from "../host/outcomes.ts";
import { run } from "../host/run.ts";
import { useDirectory } from "../host/use-directory.ts";
import { addWebAccount, linkFor, startWeb } from "../host/web.ts";

const { daemon, syslog } = useDirectory();

const POLICY = "x /usr/bin/true; users=alice\n";
const CONF = "later /usr/bin/true; users=alice\nwindow /usr/bin/printenv DISPLAY; users=alice uid=bob xauth\n";
const PARTS = ["parse", "xauth", "kerberos", "visits", "written", "explanation"];
const LIST = "/run/loaded";
const BUNDLE = "/run/project/dist/daemon/bundle";
const A_PART = `${BUNDLE}/${readdirSync(BUNDLE).find((name) => name.startsWith("xauth-"))}`;

const HOOK = `
  import { appendFileSync } from "node:fs";
  export const load = (url, context, next) => (appendFileSync("${LIST}", url + "\\n"), next(url, context));`;

// The checkout may be a user's. This changes only the throwaway host's view of it.
beforeAll(() => {
  execFileSync("sh", ["-ec", "chown root . && chmod go-w . && chown -R root dist && chmod -R go-w dist"], {
    cwd: "/run/project",
  });
});

async function startWatched() {
  writePolicy(POLICY);
  onTestFinished(() => rmSync("/etc/op.conf", { force: true }));
  writeFileSync(LIST, "");
  const preload = `import { register } from "node:module"; register("file://${writeFile("/run/hook.mjs", HOOK)}");`;
  await daemon.start({ env: { NODE_OPTIONS: `--import=${writeFile("/run/watch.mjs", preload)}` } });
}

const loaded = () => PARTS.filter((part) => readFileSync(LIST, "utf8").includes(`/bundle/${part}-`));

function letOthersWrite() {
  const { mode } = statSync(A_PART);
  chmodSync(A_PART, 0o666);
  onTestFinished(() => chmodSync(A_PART, mode));
}

function upgrade() {
  const content = readFileSync(A_PART);
  appendFileSync(A_PART, "// another version\n");
  onTestFinished(() => writeFileSync(A_PART, content));
}

test("a plain op call loads no optional part, and each works at its first use", async () => {
  addWebAccount();
  await startWatched();
  await succeeds("alice", ["op", "x"]);
  await refused("bob", ["op", "--dry-run", "x"]);
  expect(await refused("bob", ["grpadmin", "web"])).toContain("not running");
  expect(loaded()).toEqual([]);

  writePolicy(CONF, "/etc/op.conf");
  await succeeds("alice", ["op", "later"]);
  await refused("bob", ["op", "window"], { env: { DISPLAY: ":7" } });
  expect(loaded()).toEqual(PARTS.slice(0, 1));
  expect(await succeeds("alice", ["op", "window"], { env: { DISPLAY: ":7" } })).toContain(":7");
  expect(loaded()).toEqual(PARTS.slice(0, 2));
  expect(await refused("alice", ["pag", "login", "--kerberos", "-e", "true"])).toContain("Kerberos is not set up");
  expect(loaded()).toEqual(PARTS.slice(0, 3));
  onTestFinished((await startWeb()).stop);
  expect(await linkFor("alice")).toContain("/link/");
  await succeeds("root", ["grpadmin", "creategrp", newName()]);
  expect(await succeeds("alice", ["op", "--dry-run", "x"])).toContain("nothing was run");
  expect(loaded()).toEqual(PARTS);
});

test.each([
  ["has been replaced", upgrade, "have been replaced"],
  ["can be changed by others", letOthersWrite, "others than root"],
])("once a file %s, nothing more is loaded, and a stranger cannot tell", async (_, change, why) => {
  await startWatched();
  const strangerHears = () =>
    Promise.all([["--dry-run", "x"], ["later"], ["-l"]].map((words) => run("bob", ["op", ...words])));
  const before = await strangerHears();
  change();
  writePolicy(CONF, "/etc/op.conf");
  expect(await refused("alice", ["op", "--dry-run", "x"])).toMatch(new RegExp(`${why}.*restart opd`));
  await refused("alice", ["op", "later"]);
  await syslog.record("op.conf", new RegExp(why));
  await succeeds("alice", ["op", "x"]);
  expect(await strangerHears()).toEqual(before);
  expect(loaded()).toEqual([]);
});

test("a daemon that starts from files that others can change leaves nothing for later", async () => {
  letOthersWrite();
  await startWatched();
  expect(loaded()).toEqual(PARTS);
  expect(await succeeds("alice", ["op", "--dry-run", "x"])).toContain("nothing was run");
});
