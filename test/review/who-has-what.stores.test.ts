import { expect, test } from "vitest";
import { asRoot } from "../host/directory.ts";
import { type Call, callsBy } from "../host/gash.ts";
import { newGroup, secondsFromNow } from "../host/groups.ts";
import { grpadmin, grpadminScript } from "../host/grpadmin.ts";
import { useDirectory } from "../host/use-directory.ts";

useDirectory({
  policy: `restart /usr/bin/true; groups=oncall,!barred help="Restart it" $SECRET=hunter2
tapes /usr/bin/true; groups=tape.*
mine /usr/bin/true; users=alice
broken /usr/bin/true; groups=oncall uid=nosuchuser
`,
});

const mnemonics = (entries: readonly { mnemonic: string }[] | null) => entries?.map(({ mnemonic }) => mnemonic);

test("a person's review has their groups and why, what they own, and what op would let them run", async () => {
  await newGroup({ name: "night", members: ["alice", "bob"] });
  await newGroup({ name: "oncall", members: ["%night"] });
  await newGroup({ name: "barred", members: ["bob"], mandatory: true });
  await newGroup({ name: "tapeops", owners: ["%night"] });
  const alice = await asRoot("showperson", { user: "alice" });
  expect(alice.groups.map(({ path }) => path.map(({ group }) => group))).toEqual([["night"], ["night", "oncall"]]);
  expect(alice.holdings).toMatchObject([{ kind: "owner", name: "tapeops", through: ["night"], opens: ["tapes"] }]);
  expect(mnemonics(alice.entries)).toEqual(["restart", "mine"]);
  expect(JSON.stringify(alice)).not.toContain("hunter2");
  expect((await asRoot("showperson", { user: "bob" })).entries).toEqual([]);
  expect(await grpadmin("root", "showperson alice")).toMatch(/oncall +global +in night\n.*restart +is in the group/s);
});

test("a group opens the entries that name it or a group around it, in this host's scope", async () => {
  await newGroup({ name: "faraway" });
  await asRoot("addmember", { group: "oncall", who: ["%faraway"], scope: "lab" });
  await asRoot("addmember", { group: "barred", who: ["%faraway"], scope: "lab" });
  await asRoot("addmember", { group: "tapeops", who: ["%faraway"], scope: "lab" });
  expect(await asRoot("showentries", { group: "night" })).toMatchObject({
    opens: [{ mnemonic: "restart", through: "is inside oncall, which matches groups=oncall" }],
    closes: [],
  });
  expect(mnemonics((await asRoot("showentries", { group: "tapeops" })).opens)).toEqual(["tapes"]);
  expect(await asRoot("showentries", { group: "faraway" })).toMatchObject({
    opens: [],
    closes: [{ mnemonic: "restart" }],
  });
});

test("rule 7: only a full administrator learns what the policy gives to others", async () => {
  await newGroup({ name: "tapevault", owners: ["backup7"] });
  const ask = (user: string) =>
    callsBy(user, ["showperson", { user: "backup7" }], ["showentries", { group: "tapevault" }], ["review", {}]);
  expect(await ask("alice")).toEqual(Array(3).fill({ error: "only a full administrator may review who has what" }));
  await asRoot("addmember", { group: "System:Administrators", who: ["olive"] });
  for (const { value } of await ask("olive")) expect(JSON.stringify(value)).toContain("tapes");
  await asRoot("deletegrp", { group: "tapevault" });
});

test("rule 8: the export has who has what, and no cell of it is a formula", async () => {
  await asRoot("setacl", { object: "=1+1", who: ["%night"], rights: "rl" });
  const lines = (await grpadmin("root", "review -csv")).split("\r\n");
  expect(lines.filter((line) => line.startsWith('"alice"'))).toEqual([
    '"alice","","active","member","night","","global","","","restart"',
    '"alice","","active","member","oncall","night","global","","","restart"',
    '"alice","","active","op entry","mine","","","","",""',
    '"alice","","active","owner","tapeops","night","","","","tapes"',
    `"alice","","active","right","'=1+1","night","","","rl",""`,
  ]);
  expect(lines).toContain('"%barred","","active","op ban","restart","","","","",""');
});

test("the history is searched by person, group and date, and read a page at a time", async () => {
  const summaries = async (query: object) => (await asRoot("history", query)).map(({ summary }) => summary);
  await grpadminScript("olive", "addmember tapeops -who alice", "delmember night -who bob");
  expect(await summaries({ user: "bob", group: "night" })).toEqual([
    "added alice, bob to night",
    "removed bob from night",
  ]);
  expect(await summaries({ user: "olive" })).toHaveLength(3);
  expect(await summaries({ user: "ali" })).toEqual([]);
  const [newest] = await asRoot("history", { user: "alice", limit: 1 });
  expect(newest?.summary).toBe("added alice to tapeops");
  expect(await summaries({ user: "alice", below: newest?.revision })).toEqual(["added alice, bob to night"]);
  expect(await summaries({ since: secondsFromNow(60) })).toEqual([]);
  expect(await summaries({ until: secondsFromNow(-3600) })).toEqual([]);
  const today = new Date(newest?.time ?? "").toLocaleDateString("sv");
  expect(await grpadmin("root", `history -user alice -since ${today} -until ${today}`)).toContain("alice to tapeops");
});

test("eligibility and a group's limit are in the review, and a search finds no request that is not one's own", async () => {
  await asRoot("setgrp", { group: "oncall", longest: 7200 });
  await asRoot("addeligible", { group: "oncall", who: ["bob"] });
  const eligible = { who: "bob", kind: "eligible", name: "oncall", terms: "at most 2h at a time", opens: ["restart"] };
  expect((await asRoot("showperson", { user: "bob" })).holdings).toMatchObject([eligible]);
  expect((await asRoot("review", {})).holdings).toContainEqual(expect.objectContaining(eligible));
  const search: Call = ["history", { user: "doctor" }];
  const [, , own] = await callsBy(
    "bob",
    ["request", { group: "oncall", reason: "the doctor called" }],
    ["request", { group: "night", reason: "the doctor called" }],
    search,
  );
  expect(own?.value).toHaveLength(2);
  expect(await callsBy("alice", search)).toEqual([{ value: [] }]);
});
