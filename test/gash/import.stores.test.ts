import { mkdirSync, writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { asRoot } from "../host/directory.ts";
import { DOMAIN, smallSite } from "../host/gash.ts";
import { run } from "../host/run.ts";
import { useDirectory } from "../host/use-directory.ts";

type Files = Readonly<Record<string, string>>;

const HASH = "$6$salt$SECRETSECRET";

function importFiles(texts: Files, more: { domain?: string; dryRun?: boolean } = {}) {
  const files = Object.entries(texts).map(([name, text]) => ({ name, size: Buffer.byteLength(text) }));
  const upload = Buffer.from(Object.values(texts).join(""));
  return asRoot("site.import", { files, domain: DOMAIN, ...more }, { upload });
}

function folderOf(name: string, files: Files): string {
  mkdirSync(`/tmp/${name}`);
  for (const [file, text] of Object.entries(files)) writeFileSync(`/tmp/${name}/${file}`, text);
  return `/tmp/${name}`;
}

const exported = async () => (await asRoot("site.export", { shadow: true })).files;
const user = async (name: string) => (await asRoot("user.list", { name }))[0];
const places = (notes: readonly string[]) => notes.map((note) => note.replace(/(:1)?: warning.*/, ""));

describe("GASH's own files", () => {
  useDirectory();
  const FILES = {
    user_info: `ines:${HASH}:21001:21000:Ines Roy,A1 Optics,555-0100:/home/ines:/bin/sh:078-05-1120
piet:*:21002:21000:Piet Vos:/home/piet:/bin/false:078051121
`,
    group_info: "optall:ZzZz:21000:piet:77:Optics: all of it\noptold:**Inactivated**:21001:ines\n",
    aliases_info: `ines:iroy, ines:ines@lens.${DOMAIN}
<opt>guest:visitor:guest@example.net
:opt:crew:iroy, visitor, "|/bin/log a,b"
:opt:opt:ines
`,
    hosts_info: `lens.${DOMAIN}, lens-b, www : ines, ghost : A1 : server : Acme : M1 : Linux :
>, lens.${DOMAIN}, : 192.0.2.5 : 8-0-20-a-b-c
>lens-b, lens.${DOMAIN}, back : 2001:db8::5 :
modem.${DOMAIN}, , : ines : Z9 : SLIP : : : : ines
>, modem.${DOMAIN}, : 192.0.2.200 : 0-0-0-0-0-1
`,
    netgroup: "opt-u opt-u-ext\nopt-u-ext (-,ines,lab)\nopt-s (lens,-,lab) opt-u\n",
    "auto.vol": "homes -rw lens:/export/homes\n",
    "auto.home.default": "ines homes\npiet homes\n",
    internet_assignment: "server:20:2\n",
    networks_by_room: "A1: [192.0.2|198.51.100]\n",
    admin_info: `ines:${HASH}:opt:255:21000:21099:21000:21099:op*:opt:opt:opt:opt\n`,
    pending_actions: "?\n",
  };

  test("rule 10: only a full administrator imports, and a dry run changes nothing", async () => {
    const argv = ["gash", "import", folderOf("old", FILES), "--domain", DOMAIN];
    expect((await run("alice", argv)).stderr).toContain("only a full administrator may import");
    const dry = await run("root", [...argv, "--dry-run"]);
    expect(dry.stdout).toContain("would import 2 users, 2 groups");
    expect(dry.stderr).toContain("pending_actions: warning: skipped the file");
    expect(await asRoot("user.list", {})).toEqual([]);
  });

  test("everything arrives with its references, and the report holds no secret", async () => {
    const { notes } = await importFiles(FILES);
    expect(places(notes)).toEqual([
      "admin_info:1",
      "aliases_info:3",
      "hosts_info:1",
      "hosts_info:4",
      "netgroup",
      "netgroup:3",
      "pending_actions",
      "user_info:1",
    ]);
    const files = await exported();
    expect(notes.join()).not.toContain("SECRET");
    expect(JSON.stringify([notes, files, await asRoot("user.list", {})])).not.toMatch(/078-?05/);
    expect(await user("ines")).toMatchObject({
      office: "A1 Optics",
      groups: ["optall", "optold"],
      netgroups: ["opt-u"],
      volume: "homes",
      signature: "iroy",
    });
    expect(await user("piet")).toMatchObject({ active: false, removal: null });
    expect((await asRoot("user.hash", { name: "ines" }))?.hash).toBe(HASH);
    expect(await asRoot("admin.list", {})).toMatchObject([{ commands: [], uids: "21000-21099", groupMask: "op*" }]);
    expect(await asRoot("group.list", { name: "optold" })).toMatchObject([{ active: false }]);
    expect(files.aliases).toContain("crew: ines, guest\n");
    expect(files.aliases).toContain("opt: ines\n");
    expect(files.dialin).toBe(`ines\t192.0.2.200\tmodem.${DOMAIN}\n`);
    expect(files[`db.${DOMAIN}`]).toContain(`back.${DOMAIN}.\tIN\tCNAME\tlens-b.${DOMAIN}.`);
    expect(files["db.2.0.192.in-addr.arpa"]).toMatch(/SOA.* 2\d{9} /);
  });

  test("a second import changes nothing, and later commands find free ids", async () => {
    expect(await importFiles(FILES)).toMatchObject({ revision: null, summary: "imported nothing new" });
    await asRoot("system.create", { name: "next", room: "A1", type: "server" });
    await asRoot("user.create", { name: "newcomer", fullName: "N", group: "optall" });
  });

  test("every conflict is named, and one is enough to keep everything out", async () => {
    const before = await exported();
    const attempt = importFiles({
      passwd:
        "fine:x:21010:21000::/home/fine:/bin/sh\nines:x:21011:21000::/h:/bin/sh\niroy:x:21012:21000::/h:/bin/sh\n",
      group: "other:x:21000:\n",
      hosts: "192.0.2.5 thief\n",
      netgroup: "a b\nb a\n",
    });
    await expect(attempt).rejects.toThrow(
      /group:1:.*\nhosts:1:.*\nnetgroup:1:.*itself.*\npasswd:2:.*\npasswd:3:.*mail name.*\nnothing was imported/,
    );
    await expect(importFiles({ hosts: "" }, { domain: "example.com" })).rejects.toThrow(`domain is ${DOMAIN}`);
    expect(await exported()).toEqual(before);
  });

  test("system accounts stay out, and their rights pass to nobody", async () => {
    const { notes } = await importFiles({
      passwd: `toor:x:0:21000::/root:/bin/sh
nobody:x:65534:21000::/:/bin/sh
alice:x:21020:21000::/home/alice:/bin/sh
wheeler:x:21021:10::/home/wheeler:/bin/sh
loner:x:21022:21022::/home/loner:/bin/sh
`,
      shadow: "toor:*:::::::\nnobody:*:::::::\nalice:*:::::::\nwheeler:*:::::::\nloner::1::::::\n",
      group: "wheel:x:10:loner\nproject:x:21030:alice,toor,loner,bob\n",
    });
    expect(notes.join("\n")).toMatch(/passwd:3:1: warning: skipped the user alice: this host has alice/);
    expect((await asRoot("user.list", {})).map(({ name }) => name)).toEqual(["ines", "loner", "newcomer", "piet"]);
    expect(await asRoot("group.list", { name: "project" })).toMatchObject([{ members: ["bob", "loner"] }]);
    expect(await user("loner")).toMatchObject({ group: "gid21022" });
    expect((await asRoot("user.hash", { name: "loner" }))?.hash).toBe("*");
  });

  test("an Ethernet address that no card has is left out, and its system comes in", async () => {
    const { notes } = await importFiles({
      hosts: "192.0.2.61 blank\n192.0.2.62 loud\n192.0.2.63 real\n",
      ethers: "0:0:0:0:0:0 blank\nFF:FF:FF:FF:FF:FF loud\n2:0:0:0:0:63 real\n",
    });
    expect(notes.filter((note) => note.includes("no card has"))).toEqual([
      expect.stringMatching(/warning.* blank\..*00:00:00:00:00:00/),
      expect.stringMatching(/warning.* loud\..*ff:ff:ff:ff:ff:ff/),
    ]);
    const { hosts, ethers } = await exported();
    expect(hosts).toMatch(/blank.*loud.*real/s);
    expect(ethers).toContain("real");
    expect(ethers).not.toMatch(/blank|loud/);
  });

  test("an ordinary home map makes its volumes", async () => {
    const { notes } = await importFiles({ auto_home: "+auto.home.default\n* -soft lens:/export/more/&\n" });
    expect(notes.join()).toContain("would include itself");
    expect(await user("loner")).toMatchObject({ volume: "lens-more" });
    expect(await user("ines")).toMatchObject({ volume: "homes" });
  });
});

let first: Files = {};

describe("a site made by commands", () => {
  useDirectory();

  test("is exported", async () => {
    await smallSite();
    await asRoot("domain.modify", { name: DOMAIN, nisDomain: "lab" });
    const names = Array.from({ length: 40 }, (_, index) => `a-rather-long-name-${index}`);
    for (const name of names) await asRoot("user.create", { name, fullName: "Zoë Long", group: "omgall" });
    await asRoot("netgroup.create", { name: "omg-u", members: names });
    await asRoot("netgroup.create", { name: "empty-u" });
    await asRoot("netgroup.create", { name: "solo-u", members: ["olga"] });
    await asRoot("alias.create", { name: "everyone", targets: ["omg"] });
    await asRoot("netgroup.create", { name: "hosts", type: "system", members: ["files"] });
    await asRoot("netgroup.create", { name: "outer", type: "system", members: ["@hosts"] });
    const mail = { aliases: ["o.example"], signature: "olga.example", email: ["olga@example.net"] };
    await asRoot("user.modify", { name: "olga", phone: "555-0100", ...mail });
    await asRoot("user.create", { name: "gone", fullName: "Gone", group: "omgall" });
    await asRoot("user.inactivate", { name: "gone" });
    await asRoot("group.create", { name: "omgtwo", members: ["olga", "bob"] });
    await asRoot("alias.create", { name: "team", targets: ["olga", "omg", "x@example.net"], aliases: ["crew"] });
    const interfaces = ["192.0.2.254 gate-a 02:00:00:00:00:01", "2001:db8:1::fe gate-b back"];
    await asRoot("system.create", { name: "gate", room: "A101", type: "router", aliases: ["gw"], interfaces });
    await asRoot("volume.create", { name: "spare", locations: ["gate-a:/a", "files:/b"], options: "ro,soft" });
    await asRoot("homemap.create", { name: "omgx", homes: ["olga=spare"], includes: ["default"] });
    first = await exported();
    expect(first.netgroup).toContain("omg-u-ext ");
    // The homes that omgx includes are written in its file, and do not come back as its own.
    expect(first["auto.home.omgx"]).toMatch(/^gone\t/m);
    await importFiles({ "auto.home.omgx": first["auto.home.omgx"] ?? "" });
    expect(await asRoot("homemap.list", { name: "omgx" })).toMatchObject([{ homes: ["olga=spare"] }]);
  });
});

describe("an empty directory", () => {
  useDirectory();

  test("exports the files that it imported", async () => {
    await importFiles(first);
    const withoutSerials = (files: Files) =>
      Object.entries(files).map(([name, text]) => [name, text.replace(/(SOA\t\S+ \S+) \d+/, "$1")]);
    expect(Object.fromEntries(withoutSerials(await exported()))).toEqual(Object.fromEntries(withoutSerials(first)));
  });
});
