import { expect, test } from "vitest";
import type { HistoryEntry } from "../../daemon/wire/operations.ts";
import { newUser } from "../host/accounts.ts";
import { asRoot } from "../host/directory.ts";
import { membersInFile, newGroup, newName, revision, secondsFromNow } from "../host/groups.ts";
import { grpadmin, grpadminRefuses } from "../host/grpadmin.ts";
import { until } from "../host/until.ts";
import { useDirectory } from "../host/use-directory.ts";

useDirectory();

test("a group's history says who did what and when, and leaves other groups out", async () => {
  const began = Math.floor(Date.now() / 1000) * 1000;
  const { name } = await newGroup({ owners: ["bob"] });
  const first = await revision();
  await newGroup();
  await grpadmin("bob", `addmember ${name} -who alice,olive`);
  const entries: HistoryEntry[] = JSON.parse(await grpadmin("mallory", `history ${name} --json`));
  expect(entries).toMatchObject([
    { revision: first, who: "root", operation: "creategrp" },
    { revision: first + 2, who: "bob", operation: "addmember", summary: expect.stringMatching(/alice.*olive/) },
  ]);
  for (const { time } of entries) {
    expect(Date.parse(time)).toBeGreaterThanOrEqual(began);
    expect(Date.parse(time)).toBeLessThanOrEqual(Date.now());
  }
});

test("it follows a rename, includes deluser, and outlives the group", async () => {
  const [user, to] = [newUser(), newName()];
  const { name } = await newGroup({ members: [user] });
  await asRoot("renamegrp", { group: name, to });
  await asRoot("deluser", { user });
  await asRoot("deletegrp", { group: to });
  const operations = (await asRoot("history", { group: to })).map(({ operation }) => operation);
  expect(operations).toEqual(["creategrp", "addmember", "renamegrp", "deluser", "deletegrp"]);
});

test("a command that changes nothing makes no revision", async () => {
  const { name } = await newGroup({ members: ["alice"] });
  const before = await revision();
  expect(await asRoot("addmember", { group: name, who: ["alice"] })).toMatchObject({ revision: null });
  expect(await revision()).toBe(before);
});

test("export -at gives each revision's files as they were", async () => {
  const [group, to, user] = [newName(), newName(), newUser()];
  const files = (at?: number) =>
    Promise.all(
      (["group", "group.all"] as const).map(
        async (format) => (await asRoot("export", { format, ...(at && { at }) })).text,
      ),
    );
  const steps = [
    () => asRoot("creategrp", { group }),
    () => asRoot("addmember", { group, who: [user, "bob"] }),
    () => asRoot("dellogin", { group, who: [user] }),
    () => asRoot("renamegrp", { group, to }),
    () => asRoot("delmember", { group: to, who: ["bob"] }),
    () => asRoot("setgrp", { group: to, scope: "teaching" }),
    () => asRoot("setgrp", { group: to, scope: "global" }),
    () => asRoot("deluser", { user }),
    () => asRoot("deletegrp", { group: to }),
    () => asRoot("creategrp", { group }),
  ];
  const seen = new Map<number, string[]>();
  for (const step of steps) seen.set((await step()).revision ?? Number.NaN, await files());
  expect(seen.size).toBe(steps.length);
  for (const [at, then] of seen) expect(await files(at), `revision ${at}`).toEqual(then);
});

test("export -at shows a membership that has lapsed since", async () => {
  const [{ name }, end] = [await newGroup(), secondsFromNow(1)];
  const added = await asRoot("addmember", { group: name, who: ["alice"], until: end });
  await until(end, () => Date.now() >= Date.parse(end));
  await newGroup();
  expect(membersInFile(await grpadmin("bob", `export group.all -at ${added.revision}`), name)).toEqual(["alice"]);
});

test("a revision that is yet to come is refused", async () => {
  await newGroup();
  await grpadminRefuses("bob", `export group -at ${(await revision()) + 1}`);
});
