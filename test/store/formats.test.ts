// stores/ holds a backup that each released format wrote, with the same content. They are never made again.
import { chownSync, readdirSync, readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { STORE_VERSION } from "../../daemon/system/store-version.ts";
import { uidOf } from "../host/accounts.ts";
import { gidsAfter } from "../host/chgrpsh.ts";
import { asRoot, discardDirectory, STATE, STORE } from "../host/directory.ts";
import { writeFile } from "../host/files.ts";
import { ownersOf } from "../host/groups.ts";
import { refused, succeeds } from "../host/outcomes.ts";
import { useDirectory } from "../host/use-directory.ts";

const FOLDER = new URL("released/", import.meta.url);
const { daemon } = useDirectory();

test("a store of today's format is kept", () => {
  expect(readdirSync(FOLDER)).toContain(`format-${STORE_VERSION}.db.gz`);
});

async function startOn(file: string): Promise<void> {
  await discardDirectory(daemon);
  writeFile(STORE, gunzipSync(readFileSync(new URL(file, FOLDER))), 0o600);
  for (const path of [STATE, STORE]) chownSync(path, uidOf("opd"), uidOf("opd"));
  await daemon.start();
}

test.each(readdirSync(FOLDER))("%s opens whole", async (file) => {
  await startOn(file);
  expect((await asRoot("history", {})).slice(0, 26).at(-1)).toMatchObject({ revision: 26, operation: "deletegrp" });
  expect(await ownersOf("class")).toEqual(["olive"]);
  expect(await gidsAfter("alice", ["+class"])).toContain(9000);
  await refused("bob", ["chgrpsh", "+class", "true"]);
  expect(await asRoot("access", { object: "notes", who: "alice" })).toMatchObject({ rights: "rl" });
  expect(await asRoot("showids", { cell: "coda" })).toMatchObject([{ name: "alice", foreignId: 500 }]);
  await expect(asRoot("creategrp", { group: "again", gid: 9002 })).rejects.toThrow("deleted group gone");

  expect(await asRoot("user.list", { name: "zoe" })).toMatchObject([
    { uid: 20001, group: "omgall", netgroups: ["omg-u"], volume: "homes", signature: "zoe.example" },
  ]);
  expect((await asRoot("user.hash", { name: "zoe" }))?.hash).toMatch(/^\$y\$/);
  expect(await asRoot("system.list", { name: "gw" })).toMatchObject([
    { managers: ["olga"], interfaces: [{ address: "192.0.2.254" }, { ether: "08:00:20:1b:d7:23" }] },
  ]);
  expect(await asRoot("alias.list", { name: "everyone" })).toMatchObject([{ targets: ["omg", "olga"] }]);
  expect((await asRoot("site.pending", {})).removals).toMatchObject([{ name: "omgold" }]);
  await succeeds("root", ["gash", "check"]);
  await asRoot("setgrp", { group: "class", longest: 3600 });
  await asRoot("addeligible", { group: "class", who: ["mallory"] });
  expect(await succeeds("mallory", ["grpadmin", "request", "class", "-reason", "exam"])).toContain("lapsing at");
  await asRoot("user.modify", { name: "zoe", rename: "zed", as: "olga" });
  expect(await asRoot("homemap.list", { name: "omglab" })).toMatchObject([{ homes: ["zed=homes"] }]);
});

test("format 6 keeps its requests, eligibility and limits", async () => {
  await startOn("format-6.db.gz");
  expect(await asRoot("showgrps", { groups: ["oncall"] })).toMatchObject([{ longest: 7200 }]);
  expect(await asRoot("showeligible", { groups: ["oncall"] })).toMatchObject([{ eligible: ["%class"] }]);
  expect((await asRoot("history", { group: "oncall" })).at(-1)?.summary).toContain("disk full");
});
