import { describe, expect, test } from "vitest";
import { newUser } from "../host/accounts.ts";
import { asRoot } from "../host/directory.ts";
import { writeFile } from "../host/files.ts";
import { allGroups, loginGroupsOf, membersInFile, membersOf, newGroup, revision } from "../host/groups.ts";
import { grpadmin, grpadminRefuses } from "../host/grpadmin.ts";
import { run } from "../host/run.ts";
import { Terminal } from "../host/terminal.ts";
import { useDirectory } from "../host/use-directory.ts";

useDirectory();

const file = (name: string, ...lines: string[]) => writeFile(`/tmp/${name}`, `${lines.join("\n")}\n`);
const exported = async (scope = "global") => (await asRoot("export", { format: "group.all", scope })).text;

test("export group has the login groups only, and export group.all every membership", async () => {
  const [login, other] = [newUser(), newUser()];
  const { name, gid } = await newGroup({ members: [login, other] });
  await asRoot("dellogin", { group: name, who: [other] });
  const line = (members: string) => new RegExp(`^${name}:[x*]:${gid}:${members}\n`, "m");
  expect(await grpadmin("bob", "export group")).toMatch(line(login));
  expect(await grpadmin("bob", "export group.all")).toMatch(line(`${login},${other}`));
});

test("what was imported is exported, and importing either again changes nothing", async () => {
  const path = file("plain", "alpha:*:9101:alice,bob", "beta:*:9102:");
  await grpadmin("root", `import ${path}`);
  const [text, before] = [await exported(), await revision()];
  expect(text).toMatch(/^alpha:[x*]:9101:alice,bob\nbeta:[x*]:9102:\n/m);
  await grpadmin("root", `import ${path} ${writeFile("/tmp/exported", text)}`);
  expect([await exported(), await revision()]).toEqual([text, before]);
});

test("untidy files are fine", async () => {
  const untidy = [
    "\ufeffmarked:x:9110:alice",
    "# a comment",
    "",
    "  \t",
    "  blanks:x:9111: alice , bob  ",
    "commas:x:9112:,alice,,bob,alice,",
    "split:x:9113:alice,bob",
    "strangers:x:9114:no-account-here",
    "split:x:9113:olive,alice",
  ];
  const second = writeFile("/tmp/second", "\ufeffsplit:x:9113:mallory");
  await grpadmin("root", `import ${writeFile("/tmp/untidy", untidy.join("\r\n"))} ${second}`);
  const text = await exported();
  expect(["marked", "blanks", "commas", "split", "strangers"].map((name) => membersInFile(text, name))).toEqual([
    ["alice"],
    ["alice", "bob"],
    ["alice", "bob"],
    ["alice", "bob", "mallory", "olive"],
    ["no-account-here"],
  ]);
});

test("a member with no account here can be removed", async () => {
  await grpadmin("root", `import ${file("departed", "departed:x:9115:long-gone,bob")}`);
  await asRoot("delmember", { group: "departed", who: ["long-gone"] });
  expect(await membersOf("departed")).toEqual(["bob"]);
});

test("a line of more than a megabyte is fine, and a terminal shows progress", async () => {
  const members = Array.from({ length: 40_000 }, (_, n) => `member-with-a-long-name-${n}`);
  const terminal = await Terminal.open("root");
  const shown = await terminal.run(`grpadmin import ${file("huge", `huge:x:9120:${members}`)}`);
  expect(shown, "a line that is redrawn").toMatch(/\r(?!\n)|\[\d*G/);
  expect(await membersOf("huge")).toEqual(members.toSorted());
  await asRoot("deletegrp", { group: "huge" });
});

test("NIS lines and gids below the floor are skipped and reported", async () => {
  const path = file("nis", "root:x:0:bob", "low:x:999:bob", "+:::", "+netgroup:::", "-banned:::", "kept:x:1000:bob");
  const before = await allGroups();
  const { status, stderr } = await run("root", ["grpadmin", "import", path]);
  expect(status, stderr).toBe(0);
  expect((await allGroups()).filter((name) => !before.includes(name))).toEqual(["kept"]);
  for (const reported of [/root/, /low/, /NIS/]) expect(stderr).toMatch(reported);
  expect(stderr, "no progress without a terminal").not.toContain("\r");
});

test("a deleted group's gid is skipped and reported", async () => {
  const { name, gid } = await newGroup();
  await asRoot("deletegrp", { group: name });
  const { status, stderr } = await run("root", ["grpadmin", "import", file("retired", `heir:x:${gid}:bob`)]);
  expect([status, stderr]).toEqual([0, expect.stringContaining("heir")]);
  expect(await allGroups()).not.toContain("heir");
});

test("a user in more than 13 groups gets 13 login groups", async () => {
  const user = newUser();
  const lines = Array.from({ length: 15 }, (_, n) => `many${n}:x:${9130 + n}:${user}`);
  await grpadmin("root", `import ${file("many", ...lines)}`);
  expect(await loginGroupsOf(user)).toHaveLength(13);
  expect((await exported()).split(user)).toHaveLength(15 + 1);
});

test("-dry-run counts, and changes nothing", async () => {
  const before = await revision();
  const result = await grpadmin("root", `import ${file("dry", "dry:x:9150:alice,bob")} -dry-run --json`);
  expect(JSON.parse(result)).toMatchObject({ groups: 1, memberships: 2, revision: null });
  expect(await allGroups()).not.toContain("dry");
  expect(await revision()).toBe(before);
});

test("each scope's file comes back as it went in", async () => {
  const research = file("research", "both:x:9160:alice,olive", "telescope:x:9161:alice");
  const teaching = file("teaching", "both:x:9160:bob,olive", "classroom:x:9162:bob");
  await grpadmin("root", `import ${research} -scope research`);
  await grpadmin("root", `import ${teaching} -scope teaching`);
  const view = (text: string) => ["both", "telescope", "classroom"].map((name) => membersInFile(text, name));
  expect(view(await exported("research"))).toEqual([["alice", "olive"], ["alice"], undefined]);
  expect(view(await exported("teaching"))).toEqual([["bob", "olive"], undefined, ["bob"]]);
});

describe("nothing is imported", () => {
  test("when one name has two gids, and both lines are named", async () => {
    const paths = [file("one", "fine:x:9170:", "torn:x:9171:"), file("two", "#", "#", "torn:x:9172:")];
    const reason = await grpadminRefuses("root", ["import", ...paths]);
    for (const place of ["one:2", "two:3"]) expect(reason).toContain(place);
  });

  test("when the directory has the name under another gid", async () => {
    const { name, gid } = await newGroup();
    const reason = await grpadminRefuses("root", ["import", file("clash", "fine:x:9170:", `${name}:x:9173:`)]);
    for (const part of ["clash:2", `${gid}`]) expect(reason).toContain(part);
  });

  test("rule 2: when a gid does not fit in 32 bits", async () => {
    const path = file("big", "fine:x:9170:", `big:x:${2 ** 32 + 9174}:`);
    expect(await grpadminRefuses("root", ["import", path])).toContain("big:2");
  });

  test("when one of the files is missing", async () => {
    expect(await grpadminRefuses("root", ["import", file("fine", "fine:x:9170:"), "/tmp/absent"])).toContain("absent");
  });
});
