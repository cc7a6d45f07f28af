import { expect, test } from "vitest";
import { gashFiles } from "../../daemon/directory/formats/gash-writers/files.ts";
import { type AllRecords, KINDS } from "../../policy/gash/model.ts";

const standing = { active: true, removal: null };
const SITE = {
  ...Object.fromEntries(KINDS.map((kind) => [kind, []])),
  domain: [{ name: "example.org", nameServers: ["ns.example.net"], hostmaster: "d.n@example.org", nisDomain: "nis" }],
  user: [
    {
      ...{ name: "ann", uid: 1, gid: 1, fullName: "Ann", office: "A", phone: "1", homePhone: "2" },
      ...{ home: "/home/ann", shell: "/bin/sh", signature: "a.n", ...standing },
    },
  ],
  netgroup: [{ name: "all-u", type: "user", members: ["ann", "@all-u"], ...standing }],
  system: [
    {
      ...{ name: "box.example.org", aliases: ["localhost.example.org"], maker: "M", model: "N", os: "O" },
      ...{ type: "ppp", user: "ann", managers: ["ann"] },
      interfaces: [
        { address: "192.0.2.1", name: "b.example.org", aliases: ["c.example.org"], ether: "08:00:20:01:02:03" },
      ],
    },
  ],
  type: [{ name: "ppp", dialIn: true }],
  alias: [{ name: "ann", type: "user", aliases: ["a.n"], signature: "a.n", targets: ["ann@example.net", "ben"] }],
  volume: [{ name: "homes", options: "rw", locations: ["box.example.org:/homes"] }],
  homemap: [{ name: "default", homes: ["ann=homes"], includes: ["auto.home.default"] }],
} as unknown as AllRecords;

/** Copies of the value, each with one of its strings replaced. */
function* spoiled(value: unknown, spoil: (text: string) => string): Generator<unknown> {
  if (typeof value === "string") yield spoil(value);
  else if (typeof value === "object" && value !== null) {
    for (const [key, inner] of Object.entries(value))
      for (const bad of spoiled(inner, spoil))
        yield Array.isArray(value) ? value.with(Number(key), bad) : { ...value, [key]: bad };
  }
}

test("rule 8: a row that no command checked still cannot add a line", () => {
  const { domain, ...rest } = SITE;
  const spoil = (text: string) => `${text}\nINJECTED`;
  const sites = [...spoiled(rest, spoil)] as AllRecords[];
  expect(sites.length).toBeGreaterThan(30);
  for (const site of sites)
    expect(Object.values(gashFiles({ ...site, domain }, new Map()).files).join("")).not.toMatch(/^INJECTED/m);
  for (const bad of spoiled(domain, spoil))
    expect(() => gashFiles({ ...SITE, domain: bad } as AllRecords, new Map())).toThrow("without a domain");
});

test("what is left out is reported", () => {
  const alias = SITE.alias.map((one) => ({ ...one, targets: ["|/bin/sh"] }));
  const { files, notes } = gashFiles({ ...SITE, alias }, new Map());
  expect([files.aliases, notes]).toEqual(["", [expect.stringMatching(/alias .?ann.? is left out/)]]);
});

test("no system answers to localhost, and a dot in the hostmaster's name is escaped", () => {
  const { files, notes } = gashFiles(SITE, new Map());
  expect(notes).toEqual([]);
  expect(files.hosts).toBe("192.0.2.1\tbox.example.org b.example.org c.example.org localhost.example.org box b c\n");
  expect(files["db.example.org"]).toContain("SOA\tns.example.net. d\\.n.example.org. 1 ");
});

test("a long netgroup fits NIS, and its parts avoid the name of a real one", () => {
  const user = Array.from({ length: 200 }, (_, n) => SITE.user.map((one) => ({ ...one, name: `user${n}` }))).flat();
  const netgroup = [
    { name: "big", type: "user", members: user.map(({ name }) => name), ...standing },
    { name: "big-ext", type: "user", members: [], ...standing },
  ] as const;
  const lines =
    gashFiles({ ...SITE, user, netgroup }, new Map())
      .files.netgroup?.trim()
      .split("\n") ?? [];
  expect(lines.map((line) => line.replace(/ \(.*\)/, ""))).toEqual([
    "big big-ext2 big-ext3 big-ext4 big-ext5",
    "big-ext2",
    "big-ext3",
    "big-ext4",
    "big-ext5",
    "big-ext",
  ]);
  expect(Math.max(...lines.map(({ length }) => length))).toBeLessThan(1024);
  expect(lines.join().match(/\(-,user\d+,nis\)/g)).toHaveLength(200);
});

test("included home maps are written in place, the first line wins, and a map from elsewhere is reported", () => {
  const user = ["ann", "ben", "cy"].flatMap((name) => SITE.user.map((one) => ({ ...one, name })));
  const volume = ["a", "b", "c"].map((name) => ({ name, options: "", locations: [`box:/${name}`] }));
  const homemap = [
    { name: "top", homes: ["ann=a"], includes: ["auto.home.mid", "auto.other", "auto.home.last"] },
    { name: "mid", homes: ["ann=b"], includes: ["auto.home.deep"] },
    { name: "deep", homes: ["ben=b"], includes: ["auto.home.mid"] },
    { name: "last", homes: ["ben=c", "cy=c"], includes: [] },
  ];
  const { files, notes } = gashFiles({ ...SITE, user, volume, homemap }, new Map());
  expect(files["auto.home.top"]).toBe("ann\tbox:/a/&\nben\tbox:/b/&\n+auto.other\ncy\tbox:/c/&\n");
  expect(notes).toEqual([expect.stringMatching(/^auto.home.top includes auto.other, .* not over NIS$/)]);
});
