import { expect, test } from "vitest";
import { asRoot } from "../host/directory.ts";
import { NO_MASKS, recordOf, refusal } from "../host/gash.ts";
import { by, group, newUser, olga, PERSON, useDelegates } from "./delegates.ts";

useDelegates();

test("rule 12: a transfer gives one account, until it is handed on or the privileges end", async () => {
  const [name, other, deputy] = [await newUser(), await newUser(), await newUser()];
  const change = (as: string, user = name) => by(as, ["user.modify", { name: user, shell: "/bin/sh" }]);
  await olga("user.modify", { name, transfer: "pat" });
  await change("pat");
  expect(await asRoot("user.list", { as: "pat" })).toMatchObject([{ name: "pat" }, { name }]);
  expect(await refusal(change("pat", other))).toMatch(/not yours/);
  await group("dumpers", [name]);
  expect(await refusal(change("pat"))).toMatch(/authority that you lack/);
  await asRoot("delmember", { group: "dumpers", who: [name] });
  await by("pat", ["user.modify", { name, transfer: "olga" }]);
  expect(await refusal(change("pat"))).toMatch(/not yours/);
  expect(await recordOf("admin", "olga")).not.toHaveProperty("transferred");

  await olga("admin.create", { name: deputy, code: "dep", commands: ["user"] });
  expect(await recordOf("admin", deputy)).toMatchObject(NO_MASKS);
  await by("pat", ["user.create", { name: "lent", ...PERSON, group: "phyall" }]);
  await by("pat", ["user.modify", { name: "lent", transfer: deputy }]);
  expect(await refusal(change("olga", deputy))).toMatch(/the account lent/);
  await olga("admin.inactivate", { name: deputy });
  await olga("admin.create", { name: deputy, code: "dep", commands: ["user"] });
  expect(await refusal(change(deputy, "lent"))).toMatch(/not yours/);
});

test("a transfer warns if it gives no control, and names the account that its last holder loses", async () => {
  const [owner, plain] = [await newUser(), await newUser()];
  await olga("group.create", { name: "omgowned", owners: [owner] });
  const transfer = async (name: string, to: string) =>
    (await asRoot("user.modify", { name, transfer: to })).notes.join();
  const { notes } = await olga("user.modify", { name: owner, transfer: "pat" });
  expect(notes.join()).toMatch(/warning: pat cannot change .*owning omgowned/);
  expect(await transfer(plain, "pat")).not.toContain("warning");
  await transfer(owner, "olga");
  await asRoot("admin.create", { name: owner, code: "own", commands: ["user"] });
  await transfer(plain, owner);
  expect(await transfer(plain, "olga")).toContain(`the admin ${owner}: transferred -${plain}`);
});
