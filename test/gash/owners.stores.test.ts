import { expect, test } from "vitest";
import { asRoot } from "../host/directory.ts";
import { recordOf } from "../host/gash.ts";
import { group, newUser, olga, olgaCannot, useDelegates } from "./delegates.ts";

useDelegates();

test("she names the owners of her group, and still looks after their accounts", async () => {
  const name = await newUser();
  await olga("group.create", { name: "omgclass", owners: [name, "%omgall"] });
  await olga("user.modify", { name, shell: "/bin/sh" });
  await group("phyall", ["%omgclass"]);
  await olga("group.modify", { name: "omgclass", owners: { remove: [name] } });
  expect((await recordOf("group", "omgclass"))?.owners).toEqual(["%omgall"]);
  await asRoot("deletegrp", { group: "omgclass" });
});

test.each<[string, (name: string) => unknown, RegExp]>([
  ["omgmandatory", (group) => asRoot("setgrp", { group, mandatory: true }), /could lift a ban/],
  ["omgtrusted", (name) => asRoot("group.modify", { name, rename: "omgpolicy" }), /in the op policy/],
  [
    "omginside",
    (name) => olga("group.create", { name: "omgmid", members: [`%${name}`] }).then(() => group("phyall", ["%omgmid"])),
    /part in phyall/,
  ],
  ["omgowning", (name) => asRoot("addowner", { group: "phyall", who: [`%${name}`] }), /part in phyall/],
  ["omglisted", (name) => asRoot("setacl", { object: "books", who: [`%${name}`], rights: "r" }), /list names/],
  ["omgexcluding", (group) => asRoot("exclude", { group, who: ["pat"] }), /excludes someone/],
  [
    "omgdenied",
    (name) => asRoot("setacl", { object: `%${name}`, who: ["olga"], rights: "i", negative: true }),
    /denies you/,
  ],
])("rule 14: she gives no owner to %s, who could do more than she can", async (made, guard, why) => {
  await olga("group.create", { name: made });
  await guard(made);
  const name = made === "omgtrusted" ? "omgpolicy" : made;
  expect(await olgaCannot("group.modify", { name, owners: ["alice"] })).toMatch(why);
  await asRoot("deletegrp", { group: name });
});
