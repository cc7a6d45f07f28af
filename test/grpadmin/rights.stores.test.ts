import { describe, expect, test } from "vitest";
import { newUser } from "../host/accounts.ts";
import { asRoot } from "../host/directory.ts";
import { writeFile } from "../host/files.ts";
import { allGroups, loginGroupsOf, membersOf, newGroup, newName, ownersOf } from "../host/groups.ts";
import { grpadmin, grpadminRefuses, grpadminScript } from "../host/grpadmin.ts";
import { useDirectory } from "../host/use-directory.ts";

useDirectory();

const ADMINISTRATORS = "System:Administrators";

/** A group with one user in each role. `other` is a second member, and `coOwner` a second owner. */
async function stage() {
  const [administrator, owner, coOwner, member, other, stranger] = [
    newUser(),
    newUser(),
    newUser(),
    newUser(),
    newUser(),
    newUser(),
  ];
  await asRoot("addmember", { group: ADMINISTRATORS, who: [administrator] });
  const { name: group } = await newGroup({ owners: [owner, coOwner], members: [member, other] });
  return { group, administrator, owner, coOwner, member, other, stranger };
}
type Stage = Awaited<ReturnType<typeof stage>>;
type Role = "administrator" | "owner" | "member" | "stranger";

interface Row {
  what: string;
  may: Role[];
  prepare?(stage: Stage): Promise<unknown>;
  line(stage: Stage): string;
  done(stage: Stage): Promise<boolean>;
}

const outOfLogin = ({ group, member, other }: Stage) => asRoot("dellogin", { group, who: [member, other] });

const TABLE_1: Row[] = [
  {
    what: "create a group",
    may: ["administrator"],
    line: (s) => `creategrp ${s.group}-new`,
    done: async (s) => (await allGroups()).includes(`${s.group}-new`),
  },
  {
    what: "delete the group",
    may: ["administrator"],
    line: (s) => `deletegrp ${s.group}`,
    done: async (s) => !(await allGroups()).includes(s.group),
  },
  {
    what: "add an owner",
    may: ["administrator", "owner"],
    line: (s) => `addowner ${s.group} -who ${s.member}`,
    done: async (s) => (await ownersOf(s.group)).includes(s.member),
  },
  {
    what: "remove an owner",
    may: ["administrator", "owner"],
    line: (s) => `delowner ${s.group} -who ${s.coOwner}`,
    done: async (s) => !(await ownersOf(s.group)).includes(s.coOwner),
  },
  {
    what: "add a member",
    may: ["administrator", "owner"],
    line: (s) => `addmember ${s.group} -who ${s.stranger}`,
    done: async (s) => (await membersOf(s.group)).includes(s.stranger),
  },
  {
    what: "remove another member",
    may: ["administrator", "owner"],
    line: (s) => `delmember ${s.group} -who ${s.other}`,
    done: async (s) => !(await membersOf(s.group)).includes(s.other),
  },
  {
    what: "remove the member",
    may: ["administrator", "owner", "member"],
    line: (s) => `delmember ${s.group} -who ${s.member}`,
    done: async (s) => !(await membersOf(s.group)).includes(s.member),
  },
  {
    what: "make it the member's login group",
    may: ["administrator", "member"],
    prepare: outOfLogin,
    line: (s) => `addlogin ${s.group} -who ${s.member}`,
    done: async (s) => (await loginGroupsOf(s.member)).includes(s.group),
  },
  {
    what: "take it out of the member's login groups",
    may: ["administrator", "member"],
    line: (s) => `dellogin ${s.group} -who ${s.member}`,
    done: async (s) => !(await loginGroupsOf(s.member)).includes(s.group),
  },
];

describe.each(["administrator", "owner", "member", "stranger"] as const)("Table 1: the %s", (role) => {
  for (const { what, may, prepare, line, done } of TABLE_1) {
    const allowed = may.includes(role);
    test(`${allowed ? "may" : "may not"} ${what}`, async () => {
      const s = await stage();
      await prepare?.(s);
      expect(await done(s)).toBe(false);
      await (allowed ? grpadmin : grpadminRefuses)(s[role], line(s));
      expect(await done(s)).toBe(allowed);
    });
  }
});

test("a member cannot change another's login groups, or take others along when leaving", async () => {
  const s = await stage();
  await grpadminRefuses(s.member, `dellogin ${s.group} -who ${s.other}`);
  await grpadminRefuses(s.member, `delmember ${s.group} -who ${s.member},${s.other}`);
  await outOfLogin(s);
  await grpadminRefuses(s.member, `addlogin ${s.group} -who ${s.member},${s.other}`);
});

test("addlogin is no way into a group", async () => {
  const { group, stranger } = await stage();
  await grpadminRefuses(stranger, `addlogin ${group} -who ${stranger}`);
});

test("owning one group gives no right over another", async () => {
  const { owner } = await stage();
  await grpadminRefuses(owner, `addmember ${(await newGroup()).name} -who ${owner}`);
  await grpadminRefuses(owner, `addmember ${ADMINISTRATORS} -who ${owner}`);
});

test("rule 10: renaming, marking, deluser, import and granting are for administrators", async () => {
  const { group, owner, other, administrator } = await stage();
  const [renamed, imported] = [newName(), newName()];
  const lines = [
    `setgrp ${group} -mandatory yes`,
    `deluser ${other}`,
    `renamegrp ${group} -to ${renamed}`,
    `import ${writeFile("/tmp/group", `${imported}:x:9100:\n`)}`,
    `addcreator -who ${owner} -prefix own- -quota 1`,
  ];
  for (const line of lines) await grpadminRefuses(owner, line);
  await grpadminScript(administrator, ...lines);
  expect(await allGroups()).toEqual(expect.arrayContaining([renamed, imported]));
  expect(await membersOf(renamed)).not.toContain(other);
});

test("anyone may read", async () => {
  const { group, owner, member, stranger } = await stage();
  const reads = [`showgrps ${group}`, `showmembers ${group}`, `showowners ${group}`, `history ${group}`];
  const lists = [`listugrps ${member}`, `listowned ${owner}`, "showcreators", "export group", "export group.all"];
  const shown = await grpadminScript(stranger, ...reads, ...lists);
  for (const name of [group, owner, member]) expect(shown).toContain(name);
});

describe(ADMINISTRATORS, () => {
  test("has no gid, and is in no group file", async () => {
    await stage();
    expect(await asRoot("showgrps", { groups: [ADMINISTRATORS] })).toMatchObject([{ gid: null }]);
    expect((await asRoot("export", { format: "group.all" })).text).not.toContain("Administrators");
  });

  test("cannot be deleted or renamed", async () => {
    await grpadminRefuses("root", `deletegrp ${ADMINISTRATORS}`);
    await grpadminRefuses("root", `renamegrp ${ADMINISTRATORS} -to ${newName()}`);
  });

  test("rule 12: someone taken out of it is no administrator at the next request", async () => {
    await asRoot("addmember", { group: ADMINISTRATORS, who: ["bob"] });
    await grpadmin("bob", `creategrp ${newName()}`);
    await asRoot("delmember", { group: ADMINISTRATORS, who: ["bob"] });
    await grpadminRefuses("bob", `creategrp ${newName()}`);
  });
});

test("rule 12: a removed owner is refused at the next request", async () => {
  const { group, owner, other, stranger } = await stage();
  await grpadmin(owner, `addmember ${group} -who ${stranger}`);
  await asRoot("delowner", { group, who: [owner] });
  await grpadminRefuses(owner, `delmember ${group} -who ${other}`);
});
