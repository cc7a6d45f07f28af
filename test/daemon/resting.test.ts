import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import Database from "better-sqlite3";
import { expect, onTestFinished, test } from "vitest";
import { STORE_VERSION } from "../../daemon/system/store-version.ts";
import { asRoot, directoryPid, directoryState, STORE } from "../host/directory.ts";
import { useSources } from "../host/name-module.ts";
import { refused, succeeds } from "../host/outcomes.ts";
import { isAlive, processesWith } from "../host/processes.ts";
import { run } from "../host/run.ts";
import { until } from "../host/until.ts";
import { OPEN_POLICY, useHost } from "../host/use-host.ts";

const { daemon, syslog } = useHost(
  `${OPEN_POLICY}mark /usr/bin/touch /run/delivered;\n`,
  "[directory]\nidle_seconds = 1\n",
);

const BUNDLE = "/run/project/dist/daemon/directory";
const rested = () => until("the directory to rest", () => processesWith("opd-directory").length === 0);
const statusNow = async () => JSON.parse(await succeeds("root", ["opd", "status", "--json"])).directory;

test("a host that only uses op starts no directory, is healthy, and can be backed up", async () => {
  await succeeds("bob", ["op", "root", "true"]);
  expect(await statusNow()).toEqual({ revision: 0, pid: null, isResting: true });
  expect((await run("root", ["opd", "doctor"])).stdout).toMatch(/^ok +daemon$/m);
  expect([processesWith("opd-directory"), existsSync(STORE)]).toEqual([[], false]);
  expect(await succeeds("root", ["opd", "backup", "/tmp/empty.db"])).toContain("revision 0");
});

test("requests that come while it ends are each performed once, and its end is no error", async () => {
  const pid = await directoryPid();
  const isListening = () => existsSync(`/proc/${pid}/fd/3`);
  while (isListening()) await sleep(1);
  const names = ["one", "two", "three"];
  const made = await Promise.all(names.map((name) => asRoot("group.create", { name })));
  expect(made.map(({ revision }) => revision).sort()).toEqual([1, 2, 3]);
  await until("the first process to end", () => !isAlive(pid));
  expect(syslog.records("directory")).toEqual([]);
});

test("a change to the store wakes it, and it wakes again for an item in the outbox", async () => {
  await rested();
  expect(await directoryState()).toEqual({ revision: 3, pid: null, isResting: true });
  const due = Math.ceil(Date.now() / 1000) + 6;
  const store = new Database(STORE);
  store
    .prepare("insert into outbox (id, time, kind, event, content, tries, next_try) values (1, 0, 'op', 'x', ?, 1, ?)")
    .run(JSON.stringify({ args: ["mark"] }), due);
  store.exec("update state set revision = 4").close();
  await until("the new revision", async () => (await directoryState())?.revision === 4);
  await rested();
  await until("the delivery", () => existsSync("/run/delivered"));
  expect(Date.now()).toBeGreaterThanOrEqual(due * 1000);
});

test("a login finds its password hash, even if the directory is slow to wake", async () => {
  await asRoot("user.create", { name: "dora", group: "one", fullName: "Dora", password: "a long secret 7" });
  await rested();
  useSources();
  const looking = succeeds("root", ["getent", "shadow", "dora"]);
  const pid = await until("the directory to start", () => processesWith("opd-directory")[0]);
  process.kill(pid, "SIGSTOP");
  await sleep(1100); // longer than a directory that is awake may take
  process.kill(pid, "SIGCONT");
  expect(await looking).toMatch(/^dora:\$/);
});

test("a newer program on the disk does not migrate the store under the running daemon", async () => {
  await rested();
  const declaration = `var STORE_VERSION = ${STORE_VERSION};`;
  const file = (await succeeds("root", ["grep", "-lr", declaration, BUNDLE])).trim();
  const content = readFileSync(file, "utf8");
  onTestFinished(async () => {
    writeFileSync(file, content);
    await daemon.stop();
  });
  writeFileSync(file, content.replace(declaration, `var STORE_VERSION = ${STORE_VERSION + 1};`));
  expect(await refused("root", ["grpadmin", "creategrp", "four"])).toContain("root has to restart opd");
  expect(await directoryState()).toEqual({ error: expect.stringContaining("replaced") });
  await succeeds("root", ["chgrpsh", "+one", "true"]);
});
