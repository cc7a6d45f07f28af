import { copyFileSync, mkdirSync, readdirSync, readFileSync } from "node:fs";
import { beforeAll, expect, test } from "vitest";
import { netgroupFile, netgroupLines } from "../../daemon/directory/formats/gash-writers/netgroups.ts";
import { accepted, installConsumers, serve } from "../host/consumers.ts";
import { asRoot } from "../host/directory.ts";
import { writeFile } from "../host/files.ts";
import { DOMAIN, smallSite } from "../host/gash.ts";
import { run } from "../host/run.ts";
import { until } from "../host/until.ts";
import { useDirectory } from "../host/use-directory.ts";

const OUT = "/srv/out";
const CROWD = Array.from({ length: 40 }, (_, n) => `a-member-with-a-rather-long-n${n}`);
const ODD_TEXT = 'x" ; ( \\ $INCLUDE é';

useDirectory({ settings: "[directory]\nuserdb = false\n" });
beforeAll(installConsumers);

const zonesIn = (folder: string) => readdirSync(folder).flatMap((name) => /^db\.(.*)/.exec(name)?.[1] ?? []);
const checkZone = (folder: string, zone: string) =>
  accepted("named-checkzone", "-k", "fail", "-i", "local", zone, `${folder}/db.${zone}`);

test("an empty directory gives a zone that loads", async () => {
  await accepted("gash", "export", "/srv/empty");
  expect(await checkZone("/srv/empty", "localdomain")).toBe("zone localdomain/IN: loaded serial 1\nOK\n");
});

let exported: Promise<void> | undefined;
function site(): Promise<void> {
  exported ??= (async () => {
    await smallSite();
    await asRoot("system.create", {
      name: "gate",
      interfaces: ["192.0.2.254 gate-a 8:0:20:1:2:3", "2001:db8:1::fe"],
      aliases: ["www"],
      maker: ODD_TEXT,
      os: "Unix",
    });
    await asRoot("volume.create", { name: "tools", options: "ro", locations: ["files:/tools", "gate:/tools"] });
    const user = { fullName: "Zoë O'Neil", group: "omgall", volume: "homes" };
    await asRoot("user.create", { ...user, name: "ann", password: "long enough", signature: "ann.example" });
    await asRoot("user.create", { ...user, name: "ben", email: ["ben@example.net"], signature: "benjamin" });
    for (const name of ["gone", ...CROWD]) await asRoot("user.create", { ...user, name });
    await asRoot("alias.create", { name: "crew", targets: ["ann", "pat@example.net"] });
    await asRoot("netgroup.create", { name: "omg-u", members: [...CROWD, "gone"] });
    await asRoot("netgroup.create", { name: "old-u", members: ["ben"] });
    await asRoot("netgroup.create", { name: "top-u", members: ["ann", "@old-u"] });
    await asRoot("netgroup.create", { name: "omg-s", members: ["gate"] });
    await asRoot("netgroup.inactivate", { name: "old-u" });
    await asRoot("user.inactivate", { name: "gone" });
    await asRoot("homemap.create", { name: "lab", homes: ["ann=tools"], includes: ["default"] });
    await accepted("gash", "export", OUT);
  })();
  return exported;
}

test("named loads every zone and answers from them", async () => {
  await site();
  const zones = zonesIn(OUT);
  expect(zones).toHaveLength(3);
  for (const zone of zones) expect(await checkZone(OUT, zone)).toMatch(/^zone \S+ loaded serial \d{10}\nOK\n$/);
  const settings = writeFile(
    "/srv/named.conf",
    `options { directory "/tmp"; pid-file none; session-keyfile none; recursion no; notify no; dnssec-validation no;
       listen-on { 127.0.0.1; }; listen-on-v6 { none; }; };
     controls { };
     ${zones.map((zone) => `zone "${zone}" { type primary; file "${OUT}/db.${zone}"; };`).join("\n")}`,
  );
  await serve("named", "-g", "-n", "1", "-c", settings).printed(/ running\n/, "stderr");
  const dig = (...question: string[]) => accepted("dig", "@127.0.0.1", "+short", ...question);
  expect(await dig(`www.${DOMAIN}`)).toBe(`gate.${DOMAIN}.\n192.0.2.254\n`);
  expect(await dig(`gate.${DOMAIN}`, "AAAA")).toBe("2001:db8:1::fe\n");
  expect(await dig("-x", "192.0.2.254")).toBe(`gate-a.${DOMAIN}.\n`);
  expect(await dig("-x", "2001:db8:1::fe")).toBe(`gate.${DOMAIN}.\n`);
  expect(await dig(`gate.${DOMAIN}`, "HINFO")).toBe('"x\\" ; ( \\\\ $INCLUDE \\195\\169" "Unix"\n');
});

test("makedbm takes the maps, and ypserv answers from them", async () => {
  await site();
  mkdirSync("/var/yp/site", { recursive: true });
  // The keys that NIS's own makefile gives them.
  const maps = {
    "passwd.byname": `awk -F: '{ print $1 "\\t" $0 }' passwd`,
    "group.bygid": `awk -F: '{ print $3 "\\t" $0 }' group`,
    "hosts.byname": `awk '{ for (n = 2; n <= NF; n++) print $n "\\t" $0 }' hosts`,
    "ethers.byname": `awk '{ print $2 "\\t" $0 }' ethers`,
    "netgroup.byuser": "/usr/lib/yp/revnetgroup -u <netgroup",
    netgroup: "cat netgroup",
    "auto.home": "cat auto.home.default",
    "auto.lab": "cat auto.home.lab",
  };
  for (const [map, source] of Object.entries(maps)) {
    // A group of this size is over NIS's limit, for which the format has no cure.
    const limit = map === "group.bygid" ? "--no-limit-check" : "";
    await accepted(
      "sh",
      "-c",
      `cd ${OUT}; ${source} | /usr/lib/yp/makedbm ${limit} -m localhost - /var/yp/site/${map}`,
    );
  }
  writeFile("/etc/ypserv.conf", "");
  writeFile("/var/yp/securenets", "host 127.0.0.1\n");
  await accepted("useradd", "--system", "_rpc");
  mkdirSync("/run/rpcbind", { recursive: true });
  const answers = (...argv: string[]) => until(argv.join(" "), async () => (await run("root", argv)).status === 0);
  serve("rpcbind", "-f");
  await answers("rpcinfo", "-p", "127.0.0.1");
  serve("ypserv", "-f");
  await answers("rpcinfo", "-T", "udp", "127.0.0.1", "100004", "2");
  writeFile("/etc/yp.conf", "domain site server 127.0.0.1\n");
  await accepted("domainname", "site");
  serve("ypbind", "-n");
  await answers("ypwhich");
  const match = (key: string, map: string) => accepted("ypmatch", "-t", key, map);
  expect(await match("ann", "passwd.byname")).toMatch(/^ann:x:\d+:20000:Zoë O'Neil:\/home\/ann:\/bin\/\w+\n$/);
  expect(await match("20000", "group.bygid")).toMatch(/^omgall:x:20000:/);
  expect(await match("www", "hosts.byname")).toContain(`\tgate.${DOMAIN} `);
  expect(await match(`gate-a.${DOMAIN}`, "ethers.byname")).toMatch(/^08:00:20:01:02:03\t/);
  expect(await match("omg-u", "netgroup")).toBe("omg-u-ext omg-u-ext2\n");
  expect(await match("ann.*", "netgroup.byuser")).toBe("top-u\n");
  expect(await match("ann", "auto.home")).toBe(`files.${DOMAIN}:/export/homes/&\n`);
  expect(await match("ben", "auto.lab")).toBe(`files.${DOMAIN}:/export/homes/&\n`);
  expect(await match("ann", "auto.lab")).toBe(`-ro files.${DOMAIN}:/tools/& gate.${DOMAIN}:/tools/&\n`);
});

/** The reverse map as ypserv's tools make it, and what gash has to say of it. */
async function reversed(type: "user" | "system", netgroups: Record<string, string[]>) {
  const names = [...new Set(Object.values(netgroups).flat())].filter((name) => !name.startsWith("@"));
  const records = Object.entries(netgroups).map(([name, members]) => ({
    name,
    type,
    members,
    active: true,
    removal: null,
  }));
  const present = { netgroups: new Set(Object.keys(netgroups)), members: new Set(names) };
  const notes: string[] = [];
  writeFile("/srv/netgroup", netgroupFile(netgroupLines(records, present, ""), notes).join(""));
  const { stdout } = await run("root", [
    "sh",
    "-ec",
    `cd /srv; PATH=/usr/lib/yp:$PATH; makedbm -m localhost netgroup forward 2>&1
     revnetgroup ${type === "user" ? "-u" : "-h"} <netgroup | makedbm -m localhost - reverse; makedbm -u reverse`,
  ]);
  expect(stdout).not.toMatch(/too long/);
  const map = new Map(
    [...stdout.matchAll(/^(\S+)\.\*\s(.*)$/gm)].map(([, key, value = ""]) => [key, value.split(",")]),
  );
  return { map, notes };
}

test.each(["user", "system"] as const)("revnetgroup and makedbm keep every %s of a netgroup of 5,000", async (type) => {
  const members = Array.from({ length: 5000 }, (_, n) => `student${n}`);
  const { map, notes } = await reversed(type, { "all-the-students": members, campus: ["@all-the-students"] });
  const isWhole = (name: string) => ["all-the-students", "campus"].every((one) => map.get(name)?.includes(one));
  expect([members.filter((name) => !isWhole(name)), notes]).toEqual([[], []]);
});

test("a user whom makedbm drops for being in too many netgroups is reported", async () => {
  const many = Array.from({ length: 60 }, (_, n) => [
    `a-netgroup-number-${n}`,
    n < 40 ? ["@inner", "ben"] : ["@inner"],
  ]);
  const { map, notes } = await reversed("user", { inner: ["ann"], ...Object.fromEntries(many) });
  expect([...map.keys()]).toEqual(["ben"]);
  expect(notes).toEqual([expect.stringMatching(/^ann is in too many netgroups .* netgroup.byuser/)]);
});

test("pwck and grpck find nothing wrong", async () => {
  await site();
  mkdirSync("/srv/root/etc", { recursive: true });
  for (const name of ["passwd", "shadow", "group"]) copyFileSync(`${OUT}/${name}`, `/srv/root/etc/${name}`);
  expect(await accepted("pwck", "-r", "-q", `${OUT}/passwd`, `${OUT}/shadow`)).toBe("");
  expect(await accepted("grpck", "-r", "-R", "/srv/root")).toBe("");
  expect(await accepted("chage", "-R", "/srv/root", "-l", "gone")).toMatch(/Account expires\s*: Jan 02, 1970/);
});

function useFilesFor(database: string): void {
  const others = readFileSync("/etc/nsswitch.conf", "utf8").replace(new RegExp(`^${database}:.*`, "m"), "");
  writeFile("/etc/nsswitch.conf", `${others}\n${database}: files\n`);
}

test("glibc finds exactly the active members of each netgroup", async () => {
  await site();
  useFilesFor("netgroup");
  copyFileSync(`${OUT}/netgroup`, "/etc/netgroup");
  const members = async (name: string) => (await accepted("getent", "netgroup", name)).match(/\(.*?\)/g)?.sort() ?? [];
  expect(await members("omg-u")).toEqual(CROWD.map((name) => `(-,${name},)`).sort());
  expect(await members("old-u")).toEqual([]);
  expect(await members("top-u")).toEqual(["(-,ann,)"]);
  expect(await members("omg-s")).toEqual([`(gate.${DOMAIN},-,)`]);
  expect(await accepted("getent", "netgroup", "top-u", "anyhost", "*", "*")).toMatch(/= 0\n$/);
  expect(await accepted("getent", "netgroup", "omg-s", "*", "anyone", "*")).toMatch(/= 0\n$/);
});

test("the automounter reads the maps and follows an include", async () => {
  await site();
  useFilesFor("automount");
  for (const name of ["auto.vol", "auto.home.lab", "auto.home.default"]) copyFileSync(`${OUT}/${name}`, `/etc/${name}`);
  for (const settings of ["/etc/autofs.conf", "/etc/default/autofs"]) writeFile(settings, "");
  writeFile("/etc/auto.master", "/v /etc/auto.vol\n/h /etc/auto.home.lab\n");
  const dump = await accepted("automount", "--dumpmaps");
  expect(dump).toContain(`tools | -ro files.${DOMAIN}:/tools gate.${DOMAIN}:/tools\n`);
  expect(dump).toContain(`ann | -ro files.${DOMAIN}:/tools/& gate.${DOMAIN}:/tools/&\n`);
  expect(dump).toContain(`ben | files.${DOMAIN}:/export/homes/&\n`);
});

test("Postfix takes the aliases and the signatures", async () => {
  await site();
  await accepted("useradd", "--system", "--user-group", "postfix");
  await accepted("groupadd", "--system", "postdrop");
  mkdirSync("/srv/postfix");
  writeFile("/srv/postfix/main.cf", `compatibility_level = 3.6\nmyhostname = mail.${DOMAIN}\n`);
  // Postfix waits for a settings file that has only just been written.
  await accepted("touch", "-d", "yesterday", "/srv/postfix/main.cf");
  const table = (program: string, file: string, ...query: string[]) =>
    accepted(program, "-c", "/srv/postfix", ...query, `hash:${OUT}/${file}`);
  await table("postalias", "aliases");
  await table("postmap", "signatures");
  const all = await table("postalias", "aliases", "-s");
  for (const line of ["crew:\tann, pat@example.net", "ann.example:\tann", "benjamin:\tben", "ben:\tben@example.net"])
    expect(all.split("\n")).toContain(line);
  expect(all).not.toMatch(/^ann:/m);
  expect(await table("postmap", "signatures", "-q", "ann")).toBe(`ann.example@${DOMAIN}\n`);
});
