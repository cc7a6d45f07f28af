import { chownSync, existsSync, mkdirSync, readdirSync, readFileSync, statSync, symlinkSync } from "node:fs";
import Database from "better-sqlite3";
import { expect, test } from "vitest";
import { asRoot, STORE } from "../host/directory.ts";
import { writeFile } from "../host/files.ts";
import { DOMAIN, smallSite } from "../host/gash.ts";
import { run } from "../host/run.ts";
import { useDirectory } from "../host/use-directory.ts";

const PUBLISHED = "/srv/published";
const OPD = 900;
mkdirSync(PUBLISHED);
chownSync(PUBLISHED, OPD, OPD);
writeFile(`${PUBLISHED}/ethers`, "the site's own\n");

const { syslog } = useDirectory({
  settings: `[publish]\nfolder = "${PUBLISHED}"\ncommand = ["/bin/sh", "-c", "cat passwd group >/tmp/sent; true"]\n`,
});

const read = (path: string) => (existsSync(path) ? readFileSync(path, "utf8") : undefined);
const files = async () => (await asRoot("site.export", { shadow: true })).files;
const gash = (user: string, ...args: string[]) => run(user, ["gash", "export", ...args]);
const newUser = (name: string, more = {}) =>
  asRoot("user.create", { name, fullName: "Some One", group: "omgall", ...more });

test("publishing starts with gash's first object, and spares a file that was there", async () => {
  await asRoot("creategrp", { group: "plain" });
  await expect.poll(() => read("/tmp/sent")).toContain("plain:");
  expect(readdirSync(PUBLISHED).sort()).toEqual(["ethers", "group", "group.all"]);

  await smallSite();
  await syslog.record("ethers is not published");
  await expect.poll(() => read("/tmp/sent")).toContain("olga:x:20000:");
  for (const [name, text] of Object.entries(await files()))
    await expect.poll(() => read(`${PUBLISHED}/${name}`)).toBe(name === "ethers" ? "the site's own\n" : text);
  expect(statSync(`${PUBLISHED}/shadow`).mode & 0o777).toBe(0o600);
});

test("only the records that a change reaches are read again", async () => {
  async function publishMember(name: string): Promise<void> {
    await asRoot("addmember", { group: "plain", who: [name] });
    await expect.poll(() => read("/tmp/sent")).toMatch(new RegExp(`^plain:.*${name}`, "m"));
  }
  await publishMember("bob");
  // Behind the directory's back, so that it shows only when the volume is read again.
  new Database(STORE).exec("update volumes set options = 'soft'").close();
  await publishMember("olive");
  expect(read(`${PUBLISHED}/auto.vol`)).not.toContain("soft");
  await asRoot("user.modify", { name: "olga", password: "long enough" });
  await expect.poll(() => read(`${PUBLISHED}/shadow`)).toMatch(/^olga:\$/);
  expect(read(`${PUBLISHED}/auto.vol`)).not.toContain("soft");
  await asRoot("volume.modify", { name: "homes", options: "hard" });
  await expect.poll(() => read(`${PUBLISHED}/auto.vol`)).toContain("hard");
});

test("a second export writes only what changed, and removes only its own files", async () => {
  await asRoot("homemap.create", { name: "lab" });
  expect(await gash("root", "/srv/out")).toMatchObject({ status: 0, stderr: "" });
  expect(statSync("/srv/out/shadow").mode & 0o777).toBe(0o600);
  expect(statSync("/srv/out/passwd").mode & 0o777).toBe(0o644);
  await expect.poll(() => read(`${PUBLISHED}/auto.home.lab`)).toBe("");
  writeFile("/srv/out/auto.home.mine", "kept\n");
  writeFile("/srv/outside", "kept\n");
  writeFile("/srv/out/.gash-files", `${read("/srv/out/.gash-files")}../outside\n`);

  await asRoot("homemap.inactivate", { name: "lab" });
  await asRoot("user.modify", { name: "olga", phone: "555" });
  expect(JSON.parse((await gash("root", "/srv/out", "--json")).stdout)).toMatchObject({
    written: ["passwd", "people"],
    removed: ["auto.home.lab"],
  });
  expect(["out/auto.home.mine", "outside", "out/auto.home.lab"].map((name) => read(`/srv/${name}`))).toEqual([
    "kept\n",
    "kept\n",
    undefined,
  ]);
  await expect.poll(() => read(`${PUBLISHED}/auto.home.lab`)).toBeUndefined();
});

test("someone else's file stops the export, and --overwrite follows no link", async () => {
  mkdirSync("/srv/used");
  symlinkSync(writeFile("/srv/precious", "kept\n"), "/srv/used/passwd");
  const refused = await gash("root", "/srv/used");
  expect(refused).toMatchObject({ status: 1, stderr: expect.stringMatching(/did not write \(passwd\).*--overwrite/) });
  expect(readdirSync("/srv/used")).toEqual(["passwd"]);
  expect((await gash("root", "/srv/used", "--overwrite")).status).toBe(0);
  expect([read("/srv/precious"), read("/srv/used/passwd")]).toEqual(["kept\n", (await files()).passwd]);
});

test("hashes are only in root's shadow file, and personnel ids in no file", async () => {
  await newUser("ann", { password: "long enough", personnelId: "staff-4711" });
  const { shadow, ...others } = await files();
  expect(shadow).toMatch(/^ann:\$[^:]+:\d+::::::$/m);
  expect(JSON.stringify(others)).not.toMatch(/\$\w+\$|staff-4711/);
  expect(await gash("alice", "/tmp/hers")).toMatchObject({ status: 0, stderr: expect.stringContaining("no shadow") });
  expect(readdirSync("/tmp/hers").sort()).toEqual([".gash-files", ...Object.keys(others)].sort());
  const ask = `const { callDirectory } = await import("/run/project/dist/daemon/wire/call.js");
    await callDirectory("site.export", { shadow: true }).catch((error) => console.log(error.message))`;
  expect((await run("alice", ["node", "--input-type=module", "-e", ask])).stdout).toMatch(/only a full administrator/);
});

test("an inactive user is locked and expired, and cannot dial in", async () => {
  await newUser("ben", { password: "long enough" });
  await asRoot("type.create", { name: "ppp", first: 200, last: 210, dialIn: true });
  await asRoot("system.create", { name: "modem", room: "B202", type: "ppp", managers: ["ben", "olga"] });
  const before = await files();
  expect(before.dialin).toContain(`ben\t198.51.100.200\tmodem.${DOMAIN}\n`);
  expect(before.people).toContain(`ben\tSome One\t\t\tben@${DOMAIN}\n`);
  await asRoot("user.inactivate", { name: "ben" });
  const { shadow, passwd, dialin, people } = await files();
  expect(shadow).toMatch(/^ben:![^:]*:\d*:::::1:$/m);
  expect(passwd).toMatch(/^ben:.*:\/bin\/false$/m);
  expect(`${dialin}${people}`).not.toContain("ben");
});

test("a serial rises only with its zone, and an emptied reverse zone stays", async () => {
  const [here, there] = ["db.2.0.192.in-addr.arpa", "db.113.0.203.in-addr.arpa"];
  const serial = (text = "") => Number(/SOA\t\S+ \S+ (\d+)/.exec(text)?.[1]);
  await asRoot("network.create", { name: "203.0.113.0/24" });
  await asRoot("system.create", { name: "far", interfaces: ["203.0.113.5"] });
  const before = await files();
  await asRoot("system.inactivate", { name: "far" });
  const after = await files();
  expect(after[here]).toBe(before[here]);
  expect(after[there]).not.toContain("PTR");
  for (const zone of [there, `db.${DOMAIN}`]) expect(serial(after[zone])).toBeGreaterThan(serial(before[zone]));
});

test("someone from whom a group is hidden cannot export", async () => {
  await asRoot("setacl", { object: "%plain", who: ["alice"], rights: "r", negative: true });
  expect(await gash("alice", "/tmp/hidden")).toMatchObject({ status: 1, stderr: expect.stringContaining("hides") });
  expect(existsSync("/tmp/hidden")).toBe(false);
});
