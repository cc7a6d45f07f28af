// Every line that is imported means the same in the export, to the program that reads it, or else is in the report.
import { mkdirSync, readFileSync } from "node:fs";
import fc from "fast-check";
import { beforeAll, expect, test } from "vitest";
import { accepted, installConsumers } from "../host/consumers.ts";
import { asRoot } from "../host/directory.ts";
import { writeFile } from "../host/files.ts";
import { DOMAIN, refusal } from "../host/gash.ts";
import { useDirectory } from "../host/use-directory.ts";

useDirectory({ settings: "[directory]\nuserdb = false\n" });

const SEED = Number(process.env.OPD_TEST_SEED ?? 1994);
const TODAY = Math.floor(Date.now() / 86_400_000);
const sample = <T>(one: fc.Arbitrary<T>, numRuns: number) => fc.sample(one, { seed: SEED, numRuns });
const some = (items: string[]) => fc.array(fc.constantFrom(...items), { minLength: 1, maxLength: 3 });
const fileOf = (lines: string[]) => `${lines.join("\n")}\n`;

const AGING = ["::::", "0:90:7:30:", "0:90:7::", "0:900:7:30:", "0:99999:7::1", `::::${TODAY - 9}`, `::::${TODAY + 9}`];
const PEOPLE = AGING.map((_, n) => `p${n}`);
const TARGETS = [
  ...["p0", '"p2"', "P3", "root", "daemon", "ghost", "low", "/dev/null", '"|/bin/log a,b"', "<uma@example.net>"],
  ...["Tia Voss <tia@example.net>", '"Voss, Al" <al@example.net>', "uma@example.net (Wren, Uma)", "p0 p2"],
];
const TRIPLES = ["", "-", "lab", "lab", "lab", "old"].flatMap((domain) =>
  ["-,p0", "-,p2", "-,ghost", ",p3", `birch.${DOMAIN},-`, "birch,p0"].map((pair) => `(${pair},${domain})`),
);
// An alias leads only to earlier ones, so there is no loop.
const ALIASES = sample(fc.tuple(some(TARGETS), fc.nat(), fc.nat(3)), 60).map(([targets, earlier, shape], n) => {
  const chain = n > 0 && shape < 2 ? [`a${earlier % n}`] : [];
  return `a${n}: ${[...chain, ...(chain.length > 0 && shape === 0 ? [] : targets)].join(", ")}`;
});
const NETGROUPS = sample(some(TRIPLES), 30).map((triples, n) => `n${n} ${triples.join(" ")}`);
const SITE: Record<string, string> = {
  passwd: fileOf([
    ...PEOPLE.map((name, n) => `${name}:x:${22000 + n}:22000::/:/bin/sh`),
    ...["root:x:0:0::/root:/bin/sh", "daemon:x:1:1::/:/bin/false", "nobody:*:-2:-2::/:/bin/false"],
    ...["low:x:500:22000::/home/low:/bin/sh", "usual:x:22100:100::/home/usual:/bin/sh"],
  ]),
  shadow: fileOf(PEOPLE.map((name, n) => `${name}:$1$a$b:${TODAY - 200}:${AGING[n]}:`)),
  group: "root:x:0:\nnogroup:*:-1:\nsudo:x:27:p0\nusers:x:100:\ncrew:x:22000:\n",
  hosts: "127.0.0.1 localhost\n::1 localhost\n192.0.2.10 birch\n2001:db8::b cedar\n",
  aliases: fileOf([...ALIASES, "postmaster: root", "root: p0"]),
  netgroup: fileOf(NETGROUPS),
  "auto.data": "docs 192.0.2.10:/data/docs\n",
  "auto.proj": "docs [2001:db8::b]:/proj/docs\n",
};

let notes: readonly string[] = [];
let exported: Readonly<Record<string, string>> = {};
const about = (file: string, line: number) => notes.filter((note) => note.startsWith(`${file}:${line}:`)).join("\n");
const summed = (file: string) => notes.filter((note) => note.startsWith(`${file}: `));

function importSite() {
  const files = Object.entries(SITE).map(([name, text]) => ({ name, size: Buffer.byteLength(text) }));
  return asRoot("site.import", { files, domain: DOMAIN }, { upload: Buffer.from(Object.values(SITE).join("")) });
}

beforeAll(installConsumers);

test("what is expected is summed up, and the rest has its cause and a mend", async () => {
  ({ notes } = await importSite());
  exported = (await asRoot("site.export", { shadow: true })).files;
  expect(summed("passwd")).toEqual([
    expect.stringContaining("system accounts (root, daemon, nobody)"),
    expect.stringMatching(/gid 100 \(usual\).*id_floor/),
  ]);
  expect(about("passwd", PEOPLE.length + 4)).toMatch(/user low.*id_floor/);
  expect(summed("group").join()).toMatch(/\(root, nogroup, sudo, users\).*p0 in sudo/);
  expect(summed("hosts")).toHaveLength(1);
  expect(exported["auto.vol"]).toBe(`docs\tbirch.${DOMAIN}:/data/docs\nproj-docs\tcedar.${DOMAIN}:/proj/docs\n`);
  expect(about("auto.proj", 1)).toContain("auto.data:1 has the key");
  const again = await importSite();
  expect(again).toMatchObject({ revision: null });
  expect(again.notes.join("\n")).toMatch(/ghost as a target of .*no user or alias of this name came in/);
  expect(again.notes.join("\n")).not.toMatch(/(ghost|\/dev\/null).*has it already/);
});

test("Postfix delivers each alias to the same people, but for what is reported", async () => {
  await accepted("sh", "-c", "useradd --system --user-group postfix && groupadd --system postdrop");
  mkdirSync("/srv/postfix");
  writeFile("/srv/postfix/main.cf", `compatibility_level = 3.6\nmyhostname = mail.${DOMAIN}\n`);
  // Postfix waits for a settings file that has only just been written.
  await accepted("touch", "-d", "yesterday", "/srv/postfix/main.cf");
  async function tableOf(text = "") {
    writeFile("/srv/aliases", text);
    const dump = await accepted(
      "sh",
      "-c",
      'p="postalias -c /srv/postfix"; $p hash:/srv/aliases && $p -s hash:/srv/aliases',
    );
    const bare = (target: string) => (/<(.*)>/.exec(target)?.[1] ?? target).replaceAll('"', "").trim().toLowerCase();
    const lines = dump
      .replace(/\(.*?\)/g, "")
      .split("\n")
      .map((line) => line.split(":\t"));
    return new Map(lines.map(([name, targets]) => [name, targets?.match(/("[^"]*"|[^,"])+/g)?.map(bare)]));
  }
  const [before, after] = [await tableOf(SITE.aliases), await tableOf(exported.aliases)];
  const ends = (table: typeof before, name: string): string[] =>
    table.get(name)?.flatMap((one) => ends(table, one)) ?? [name];
  const report = notes.filter((note) => note.startsWith("aliases:"));
  const isTold = (name: string, end: string): boolean =>
    report.some((note) => RegExp(`\\b${name}\\b`).test(note) && note.includes(end)) ||
    (before.get(name) ?? []).some((next) => before.has(next) && isTold(next, end));
  for (const name of [...ALIASES.map((_, n) => `a${n}`), "postmaster"]) {
    const wanted = ends(before, name);
    const isLost = (end: string) => /^(ghost|low|p0 p2|[|/])/.test(end);
    expect(new Set(after.has(name) ? ends(after, name) : []), name).toEqual(
      new Set(wanted.filter((end) => !isLost(end))),
    );
    for (const end of wanted.filter(isLost)) expect(isTold(name, end), `${end} in ${name}`).toBe(true);
    if (!after.has(name)) expect(report.join()).toMatch(RegExp(`(skipped the alias|also called) ${name}\\b`));
  }
  await asRoot("alias.modify", {
    name: `a${ALIASES.findIndex((line) => /daemon/.test(line))}`,
    targets: { add: ["p5"] },
  });
});

test("glibc finds the same triples in each netgroup, but for what is reported", async () => {
  writeFile("/etc/nsswitch.conf", "passwd: files\ngroup: files\nshadow: files\nnetgroup: files\n");
  async function triplesOf(text = "") {
    writeFile("/etc/netgroup", text);
    const listing = await accepted(
      "sh",
      "-c",
      'for n; do getent netgroup "$n"; done',
      "sh",
      ...NETGROUPS.map((_, n) => `n${n}`),
    );
    return listing.split("\n").map((line) => line.replaceAll(" ", "").match(/\(.*?\)/g) ?? []) as string[][];
  }
  const [before, after] = [await triplesOf(SITE.netgroup), await triplesOf(exported.netgroup)];
  for (const [n, triples] of before.entries()) {
    const kept = after[n] ?? [];
    expect(triples.map((one) => one.replace("(,", "(-,"))).toEqual(expect.arrayContaining(kept));
    for (const triple of triples.filter((one) => !kept.includes(one))) {
      const member = /\w[\w.]*/.exec(triple)?.[0] ?? "";
      const isCovered = kept.includes(triple.replace(/[^,]*\)/, ")"));
      const isTold = about("netgroup", n + 1).includes(member) || summed("netgroup").join().includes(triple);
      expect(isCovered || isTold, `${triple} in n${n}`).toBe(true);
    }
  }
  for (const domain of ["", "-", "lab"]) expect(exported.netgroup).toContain(`,${domain})`);
});

test("rule 14: pam_unix lets the same accounts in, and no delegate revives the others", async () => {
  const own = Object.fromEntries(["passwd", "shadow"].map((name) => [name, readFileSync(`/etc/${name}`, "utf8")]));
  async function admitted(shadow = "") {
    writeFile("/etc/passwd", `${own.passwd}${SITE.passwd?.split("root:")[0]}`);
    writeFile("/etc/shadow", `${own.shadow}${shadow}`, 0o600);
    return accepted(
      "sh",
      "-c",
      'for n; do su "$n" -c "echo $n" 2>&1 </dev/null | grep -i "account has expired" >/dev/null || echo "$n"; done',
      "sh",
      ...PEOPLE,
    );
  }
  expect(await admitted(SITE.shadow)).toBe("p0\np2\np3\np6\n");
  expect(await admitted(exported.shadow)).toBe("p0\np2\np3\np6\n");
  for (const [name, text] of Object.entries(own)) writeFile(`/etc/${name}`, text, name === "shadow" ? 0o600 : 0o644);
  for (const day of [TODAY - 9, TODAY + 9]) expect(exported.shadow).toContain(`:${day}:\n`);
  expect(summed("shadow")).toEqual([expect.stringContaining("ageing (p2, p3)")]);
  expect(about("shadow", 2)).toContain("old password");

  await asRoot("admin.create", {
    name: "p0",
    code: "abc",
    commands: ["all"],
    uids: "22000-22099",
    gids: "22000-22099",
    groupMask: "*",
  });
  const revival = { name: "p1", reactivate: true, password: "long enough", as: "p0" };
  expect(await refusal(asRoot("user.modify", revival))).toContain("a full administrator inactivated");
  expect(await refusal(asRoot("user.modify", { name: "p6", expires: "", as: "p0" }))).toContain("only one can");
});
