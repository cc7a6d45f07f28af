import { chmodSync, existsSync, mkdirSync, readFileSync } from "node:fs";
import Database from "better-sqlite3";
import { expect, test } from "vitest";
import { addUser, removeUser } from "../host/accounts.ts";
import { asRoot, STORE } from "../host/directory.ts";
import { addPhysics, type Call, callsBy, smallSite } from "../host/gash.ts";
import { succeeds } from "../host/outcomes.ts";
import { useDirectory } from "../host/use-directory.ts";

const { restartWith } = useDirectory();

const SECRETS = /555-01|hidden/;

/** Each answer as text. The test's helpers start a process only for a user whom the host's files have. */
async function seenBy(user: string, ...calls: Call[]): Promise<string[]> {
  const account = (await asRoot("user.list", {})).find(({ name }) => name === user);
  if (account) addUser(user, account.uid);
  const answers = await callsBy(user, ...calls);
  if (account) removeUser(user);
  return answers.map(({ value, error }) => JSON.stringify(value ?? expect.fail(error)));
}

const LOOKS: Call[] = [
  ["history", {}],
  ["user.list", { all: true }],
  ["alias.list", { name: "ann" }],
  ["site.export", {}],
];

test("a home phone and a forwarding address are for the person, their delegate and full administrators", async () => {
  await smallSite();
  await addPhysics();
  const details = { homePhone: "555-0100; or 555-0101", email: ["ann@hidden.example"], phone: "x4242" };
  await asRoot("user.create", { name: "ann", fullName: "Ann", group: "omgall", as: "olga", ...details });
  await asRoot("alias.modify", { name: "ann", targets: { add: ["hidden@files"] } });
  await asRoot("alias.create", { name: "club", targets: ["club@open.example"] });

  for (const user of ["ann", "olga", "root"])
    for (const seen of await seenBy(user, ...LOOKS)) expect(seen, user).toMatch(SECRETS);
  for (const user of ["bob", "pat"]) {
    const seen = await seenBy(user, ...LOOKS, ["history", { group: "omgall" }]);
    expect(seen.join(), user).not.toMatch(SECRETS);
    expect(seen[0]).toMatch(/phone x4242; \(personal details withheld\).*club@open\.example/);
    const guesses = await seenBy(
      user,
      ["user.list", { all: true, search: "555-0100" }],
      ["alias.list", { all: true, search: "hidden.example" }],
      ["history", { user: "555-0101" }],
      ["history", { user: "ann@hidden.example", limit: 1 }],
    );
    expect(guesses).toEqual(["[]", "[]", "[]", "[]"]);
  }
});

test("a dry run, and the notes of a change, show a delegate the details of their own users only", async () => {
  await asRoot("user.modify", { name: "olga", homePhone: "555-0102" });
  await asRoot("system.modify", { name: "files", managers: ["pat"] });
  await asRoot("user.create", { name: "pia", fullName: "Pia", group: "phyall", as: "pat" });
  await asRoot("user.modify", { name: "olga", email: ["newlist+hidden@example.org"] });
  const [renaming, transfer, taking, creating] = await seenBy(
    "pat",
    ["system.modify", { name: "files", rename: "store", dryRun: true }],
    ["user.modify", { name: "pia", transfer: "olga", dryRun: true }],
    ["alias.create", { name: "newlist", targets: ["pat"], dryRun: true }],
    ["user.create", { name: "pete", fullName: "P", group: "phyall", email: ["p@own.example"], dryRun: true }],
  );
  expect([renaming, transfer, taking].join()).not.toMatch(SECRETS);
  expect(creating).toContain('{"field":"targets","before":null,"after":["p@own.example"]}');
  const [renamed] = await seenBy("pat", ["system.modify", { name: "files", rename: "store" }]);
  expect(renamed).not.toMatch(SECRETS);
});

test("old details follow the person through a renaming, and do not pass to the next holder of the name", async () => {
  await asRoot("user.modify", { name: "ann", rename: "anne", homePhone: "", email: [] });
  await asRoot("user.modify", { name: "anne", aliases: [] });
  await asRoot("user.create", { name: "ann", fullName: "Another", group: "phyall", as: "pat", homePhone: "777" });
  const [hers] = await seenBy("anne", ["history", {}]);
  expect(hers).toContain("555-0100");
  expect(hers).not.toContain("home phone 777");
  for (const user of ["ann", "pat"]) {
    const [history] = await seenBy(user, ["history", {}]);
    expect(history).not.toMatch(SECRETS);
    expect(history).toContain("home phone 777");
  }
});

if (process.env.OPD_TEST_STORE !== "postgresql")
  test("rows in the first release's wording are veiled too", async () => {
    const store = new Database(STORE);
    store.exec("update history set summary = replace(summary, 'home phone', 'homePhone')");
    store.close();
    expect((await seenBy("root", ["history", {}])).join()).toContain("homePhone 555-0100");
    expect((await seenBy("bob", ["history", {}])).join()).not.toMatch(SECRETS);
  });

test("publish_home_phone = false keeps it out of the name service and of every passwd", async () => {
  const lines = async () => [
    await succeeds("bob", ["getent", "passwd", "olga"]),
    (await asRoot("site.export", {})).files.passwd,
  ];
  for (const line of await lines()) expect(line).toContain(":Olga Example,,,555-0102:");
  mkdirSync("/run/published");
  chmodSync("/run/published", 0o777);
  await restartWith('[gash]\npublish_home_phone = false\n[publish]\nfolder = "/run/published"\n');
  await expect.poll(() => existsSync("/run/published/passwd")).toBe(true);
  for (const line of [...(await lines()), readFileSync("/run/published/passwd", "utf8")])
    expect(line).toContain(":Olga Example:");
  expect(await asRoot("user.list", { name: "olga" })).toMatchObject([{ homePhone: "555-0102" }]);
});
