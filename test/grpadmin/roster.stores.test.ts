// The operations that the page adds for owners.
import { appendFileSync } from "node:fs";
import { expect, test } from "vitest";
import { newUser } from "../host/accounts.ts";
import { asRoot } from "../host/directory.ts";
import { writePolicy } from "../host/files.ts";
import { type Call, callsBy, refusal } from "../host/gash.ts";
import { allGroups, membershipsIn, membersOf, newGroup, newName, ownersOf, revision } from "../host/groups.ts";
import { useDirectory } from "../host/use-directory.ts";

useDirectory();

const LATER = "2090-01-01T00:00:00Z";
const errorsOf = async (user: string, ...calls: Call[]) => (await callsBy(user, ...calls)).map(({ error }) => error);
const saying = (words: string) => expect.stringContaining(words);
const undo = async (group: string) => asRoot("undo", { group, revision: await revision() });

test("the host's people are found by their full names, unless a list hides them", async () => {
  appendFileSync("/etc/passwd", "zl:x:7801:7801:Zoë Lee,B202,555:/:/bin/sh\nhid:x:7802:7802:Zoe Lee:/:/bin/sh\n");
  const { name } = await newGroup();
  await asRoot("group.modify", { name, description: "The secret society" });
  expect(await asRoot("findfullnames", { names: ["LEE, Zoe", "Zoe", ""] })).toEqual([["hid", "zl"], [], []]);
  for (const object of ["user:hid", `%${name}`]) await asRoot("setacl", { object, who: ["bob"], rights: "read" });
  const answers = await callsBy(
    "alice",
    ["searchusers", { search: "lee zoe" }],
    ["showpeople", { users: ["zl", "hid", "7801", "--help"] }],
    ["searchgroups", { search: "secret" }],
    ["showgroup", { group: name }],
    ["showways", { group: name, users: ["bob"] }],
  );
  expect(answers).toMatchObject([
    { value: ["zl"] },
    { value: ["Zoë Lee", "", "", ""].map((fullName) => ({ fullName })) },
    { value: [] },
    { error: saying("access list") },
    { error: saying("access list") },
  ]);
});

test("editmembers does all or nothing, and neither it nor setend brings back someone who was removed", async () => {
  const { name: group } = await newGroup({ members: ["alice", "bob"] });
  await refusal(asRoot("editmembers", { group, add: ["olive"], remove: ["mallory"] }));
  const seen = (await asRoot("showgroup", { group })).revision;
  await asRoot("delmember", { group, who: ["bob"] });
  expect(await refusal(asRoot("editmembers", { group, add: ["olive", "bob"], seen }))).toContain("bob left");
  expect(await refusal(asRoot("setend", { group, who: ["alice", "bob"], until: LATER }))).toContain("bob is not");
  expect(await membershipsIn(group)).toMatchObject([{ name: "alice", until: null }]);
  await asRoot("editmembers", { group, add: ["olive"], remove: ["alice"], seen });
  expect(await membersOf(group)).toEqual(["olive"]);
  const errors = await errorsOf(
    "olive",
    ["editmembers", { group, add: ["bob"] }],
    ["editmembers", { group, add: ["bob"], remove: ["olive"] }],
    ["setend", { group, who: ["olive"], until: null }],
  );
  expect(errors).toEqual(Array(3).fill(saying("only an owner")));
});

test("undo puts back members with their ends and scopes, owners and exclusions, and works once", async () => {
  const { name: group } = await newGroup({ owners: ["olive"], members: ["alice"] });
  await asRoot("addmember", { group, who: ["bob"], until: LATER, scope: "far" });
  const state = async () => [await asRoot("showmembers", { groups: [group] }), await ownersOf(group)];
  const before = await state();
  const changes: Call[] = [
    ["editmembers", { group, add: ["mallory"], remove: ["alice", "bob"] }],
    ["setend", { group, who: ["alice", "bob"], until: "2080-01-01T00:00:00Z" }],
    ["exclude", { group, who: ["alice"] }],
    ["delowner", { group, who: ["olive"] }],
  ];
  for (const [operation, input] of changes) {
    await asRoot(operation, input as never);
    expect(await state(), operation).not.toEqual(before);
    await undo(group);
    expect(await state(), operation).toEqual(before);
  }
  expect(await refusal(undo(group))).toContain("only your last change");
});

test("rule 14: undo yields to every later change that concerns the same people, and needs today's rights", async () => {
  const later: [(group: string, user: string) => Promise<unknown>, string | undefined][] = [
    [(group, user) => asRoot("exclude", { group, who: [user] }), "a later change"],
    [(_, user) => asRoot("deluser", { user }), "a later change"],
    [
      (group, user) =>
        asRoot("addmember", { group, who: [user] }).then(() => asRoot("delmember", { group, who: [user] })),
      "a later change",
    ],
    [(group) => asRoot("delowner", { group, who: ["olive"] }), "only an owner"],
    [(group) => asRoot("addowner", { group, who: ["bob"] }), undefined],
  ];
  const cases = [];
  for (const _ of later) {
    const user = newUser();
    await newGroup({ members: [user] });
    cases.push({ user, group: (await newGroup({ owners: ["olive"], members: [user] })).name });
  }
  const first = (await revision()) + 1;
  await callsBy("olive", ...cases.map(({ group, user }): Call => ["delmember", { group, who: [user] }]));
  for (const [at, [change]] of later.entries()) await change(cases[at].group, cases[at].user);
  const undoing = cases.map(({ group }, at): Call => ["undo", { group, revision: first + at }]);
  expect(await errorsOf("bob", ...undoing.slice(-1))).toEqual([saying("only your last change")]);
  expect(await errorsOf("olive", ...undoing)).toEqual(later.map(([, words]) => words && saying(words)));
  const members = await Promise.all(cases.map(({ group }) => membersOf(group)));
  expect(members).toEqual([[], [], [], [], [cases[4].user]]);
});

test("undo does not turn a membership that eligibility gave into an ordinary one", async () => {
  const { name: group } = await newGroup();
  await asRoot("addeligible", { group, who: ["alice"] });
  expect(await errorsOf("alice", ["request", { group, reason: "tonight" }])).toEqual([undefined]);
  await asRoot("delmember", { group, who: ["alice"] });
  expect(await refusal(undo(group))).toContain("eligible");
});

test("rule 14: a creator deletes a group of their own, but none that a ban or another group rests on", async () => {
  const [user, prefix, other] = [newUser(), newName(), (await newGroup({ owners: ["olive"] })).name];
  await asRoot("addcreator", { who: [user], prefix, quota: 20 });
  const uses: [(group: string) => unknown, string | undefined][] = [
    [(group) => asRoot("setgrp", { group, mandatory: true }), "mandatory"],
    [(group) => asRoot("exclude", { group, who: ["bob"] }), "excluded someone"],
    [(group) => asRoot("setacl", { object: `%${group}`, who: ["bob"], rights: "i", negative: true }), "denied"],
    [(group) => asRoot("setgrp", { group, longest: 60 }), "limited"],
    [(group) => asRoot("addmember", { group: other, who: [`%${group}`] }), "a member of"],
    [(group) => asRoot("addowner", { group: other, who: [`%${group}`] }), "owns"],
    [(group) => asRoot("delowner", { group, who: [user] }), "only an owner"],
    [(group) => writePolicy(`a /usr/bin/true; groups=${group}\n`), "op policy"],
    [(group) => asRoot("addmember", { group, who: ["bob"] }), undefined],
  ];
  const groups = uses.map((_, at) => `${prefix}${at}`);
  await callsBy(user, ...groups.map((group): Call => ["creategrp", { group }]));
  for (const [at, [use]] of uses.entries()) await use(groups[at]);
  await asRoot("addowner", { group: other, who: [user] });
  const churn = Array.from({ length: 10 }, (): Call[] => [
    ["creategrp", { group: `${prefix}x` }],
    ["deletegrp", { group: `${prefix}x` }],
  ]).flat();
  expect(await errorsOf(user, ...[...groups, other].map((group): Call => ["deletegrp", { group }]), ...churn)).toEqual([
    ...uses.map(([, words]) => words && saying(words)),
    saying("who created it"),
    ...Array(19).fill(undefined),
    saying("within a day"),
  ]);
  expect((await allGroups()).filter((name) => groups.includes(name))).toEqual(groups.slice(0, -1));
});
