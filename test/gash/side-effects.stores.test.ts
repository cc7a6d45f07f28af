import { expect, test } from "vitest";
import { asRoot } from "../host/directory.ts";
import { DOMAIN, recordOf, refusal } from "../host/gash.ts";
import { addUser, drained, mailed, smtp, tamper, useSmallSite } from "./upkeep.ts";

useSmallSite();

const place = { room: "A101", type: "workstation" };
const targetsOf = async (name: string) => (await recordOf("alias", name))?.targets;
const heardBy = async (name: string) => {
  await drained();
  return smtp.got.flatMap(({ to, body }) => (to.includes(`${name}@${DOMAIN}`) ? body : [])).join("\n");
};

test("root is asked for a home on a server with no manager, and when a volume moves", async () => {
  const task = "create files.example.org:/export/homes/ann";
  expect((await addUser("ann", "omgall", "olga")).notes).toContain(`a mail asks root to ${task}`);
  await asRoot("volume.modify", { name: "homes", locations: ["files:/srv/homes"] });
  expect(await heardBy("root")).toMatch(new RegExp(`${task}[\\s\\S]*copy the homes on homes`));
  expect(await heardBy("ann")).toContain("You now have a home in files.example.org:/srv/homes");
});

test("every spelling of a user follows a rename, and goes with the removal", async () => {
  await addUser("hal", "omgall", "olga");
  await asRoot("user.modify", { name: "hal", aliases: ["hal.lee", "hl"] });
  const strangers = ["hal@far.example", "hal@unknown.example.org", "halo@example.org"];
  const targets = [
    "hal",
    "Hal+x@EXAMPLE.org",
    "hal@files",
    "hal@files.example.org",
    "hl@example.org",
    "hal.lee@example.org",
  ];
  await asRoot("alias.create", { name: "grades", targets: [...targets, ...strangers], as: "olga" });
  await asRoot("route.create", { name: "type.create", targets: ["hal.lee", "hal@example.org"] });
  await asRoot("admin.create", { name: "bob", code: "bob", commands: [], email: "hal@files" });
  await asRoot("domain.modify", { name: DOMAIN, hostmaster: "hal@example.org" });

  const { notes } = await asRoot("user.modify", { name: "hal", rename: "hank", aliases: { remove: ["hl"] } });
  const followed = ["hank+x@EXAMPLE.org", "hank@files", "hank@files.example.org", "hank@example.org"];
  expect(await targetsOf("grades")).toEqual(["hank", ...followed, "hal.lee@example.org", ...strangers]);
  expect(notes.join("\n")).toMatch(/grades still has hal@unknown[\s\S]*also changed the alias grades/);

  await asRoot("user.inactivate", { name: "hank", days: 0 });
  const { report } = await asRoot("site.nightly", {});
  expect(report).toMatch(/alias grades: .*-hank@files[\s\S]*removed the route type.create/);
  expect(await targetsOf("grades")).toEqual(strangers);
  expect([(await recordOf("admin", "bob"))?.email, (await recordOf("domain", DOMAIN))?.hostmaster]).toEqual([
    null,
    null,
  ]);
  expect(await heardBy("olga")).toMatch(/removed the inactive user hank.\nThat also changed the alias grades/);
});

test("a user's aliases at a host go with them, and root hears once of a group with no owner", async () => {
  await addUser("uma", "omgall", "olga");
  await asRoot("user.modify", { name: "uma", aliases: ["u.one", "u.two", "u.three"] });
  await asRoot("alias.create", { name: "club", targets: ["u.one@files", "u.two@files", "u.three+x@files"] });
  await asRoot("user.modify", { name: "uma", aliases: { remove: ["u.two"] }, as: "olga" });
  await asRoot("user.modify", { name: "uma", aliases: { remove: ["u.three"] } });
  expect(await targetsOf("club")).toEqual(["u.one@files", "u.two@files", "uma+x@files"]);
  expect(await refusal(asRoot("user.modify", { name: "uma", aliases: { add: ["u.two"] }, as: "olga" }))).toMatch(
    /take the mail/,
  );
  await asRoot("creategrp", { group: "chess", owners: ["uma"] });
  await asRoot("user.inactivate", { name: "uma", days: 0 });
  const { report } = await asRoot("site.nightly", {});
  expect(await targetsOf("club")).toEqual(["u.two@files"]);
  expect(report.match(/.*chess.*/g)).toEqual(["also changed the group chess: owners -uma; it has no owner now"]);
  expect(await heardBy("root")).toContain("chess: owners -uma; it has no owner now");
});

test("a target is removed by any of its names, and addresses follow a list and the domain", async () => {
  await asRoot("user.modify", { name: "ann", aliases: ["ann.lee"] });
  await asRoot("alias.create", {
    name: "talks",
    targets: ["ann", "ann@example.org", "x@files", "grades@example.org"],
  });
  await asRoot("alias.modify", { name: "talks", targets: { remove: ["Ann.Lee", "x@files.example.org"] } });
  await asRoot("alias.modify", { name: "grades", rename: "marks" });
  expect(await targetsOf("talks")).toEqual(["marks@example.org"]);
  const { changes } = await asRoot("domain.modify", { name: DOMAIN, rename: "example.net", dryRun: true });
  expect(changes?.find(({ name }) => name === "talks")?.fields).toMatchObject([{ after: ["marks@example.net"] }]);
  expect((await asRoot("alias.inactivate", { name: "marks" })).notes.join()).toContain("no targets left");
});

test("a user hears that their forwarding went with a system, and no delegate can divert it", async () => {
  await asRoot("system.create", { name: "hub", ...place });
  await asRoot("user.modify", { name: "ann", email: ["box@hub", "box@later"] });
  expect(await refusal(addUser("box", "omgall", "olga"))).toMatch(/take the mail/);
  expect(await refusal(asRoot("system.create", { name: "later", ...place, as: "olga" }))).toMatch(/is forwarded/);
  await asRoot("user.modify", { name: "ann", email: ["box@hub"] });
  await asRoot("system.modify", { name: "hub", rename: "axle" });
  expect(await targetsOf("ann")).toEqual(["box@axle.example.org"]);
  expect((await asRoot("system.inactivate", { name: "axle" })).notes.join()).toContain("forwarding of ann");
  expect(await heardBy("ann")).toContain("no longer forwarded");
});

test("members at any depth hear that their group or netgroup will go, and not who else is in it", async () => {
  await asRoot("group.create", { name: "inner", members: ["ann"] });
  await asRoot("group.create", { name: "outer", members: ["%inner", "olga"] });
  await asRoot("netgroup.create", { name: "lab-u", members: ["ann"] });
  await asRoot("group.inactivate", { name: "outer" });
  await asRoot("netgroup.inactivate", { name: "lab-u" });
  expect(await heardBy("ann")).toMatch(
    /no longer have a place in the group outer.\nIt will be removed on[\s\S]*no longer .* lab-u/,
  );
  const { to, head } = mailed("group.inactivate").find(({ body }) => body.includes("You")) ?? {};
  expect([to, head]).toEqual([[`ann@${DOMAIN}`, `olga@${DOMAIN}`], expect.not.stringContaining("olga")]);
});

test("a new card keeps the interface, however it is written, and a slip is no host name", async () => {
  await asRoot("system.create", { name: "nfs", ...place, interfaces: ["192.0.2.50 nfs-b b2 020000000001"] });
  for (const [last, interfaces] of [
    ["02", { add: ["192.0.2.50 0200.0000.0002"] }],
    ["03", { add: ["nfs-b 020000-000003"] }],
    ["04", { remove: ["02:00:00:00:00:03"], add: ["02 00 00 00 00 04"] }],
    ["05", ["02-00-00-00-00-05"]],
  ] as const) {
    await asRoot("system.modify", { name: "nfs", interfaces });
    expect((await recordOf("system", "nfs.example.org"))?.interfaces).toEqual([
      {
        address: "192.0.2.50",
        name: "nfs-b.example.org",
        aliases: ["b2.example.org"],
        ether: `02:00:00:00:00:${last}`,
      },
    ]);
  }
  const create = (name: string, word: string) =>
    asRoot("system.create", { name, ...place, interfaces: [word], dryRun: true });
  for (const word of ["02-00-00-00-09", "02000000009", "O2000000009g", "02-00-00-00-00-zz", "eth0", "enp0s3", "mac"])
    expect(await refusal(create("pc", word))).toMatch(/in full/);
  for (const word of ["FF-FF-FF-FF-FF-FF", "0:0:0:0:0:0"]) expect(await refusal(create("pc", word))).toMatch(/no card/);
  expect(await refusal(create("020000000099", "auto"))).toMatch(/Ethernet/);
  for (const word of ["eth0.example.org", "node00000001", "r1-u2-n3-b4", "db-01", "pc-10-20-30-40", "ip-10-20-30-40"])
    expect((await create("pc", word)).summary).toContain(word);
});

test("what a change leaves as it was draws a warning", async () => {
  await asRoot("shell.create", { name: "/bin/bash" });
  const results = [
    await asRoot("system.modify", { name: "nfs", type: "router" }),
    await asRoot("type.modify", { name: "workstation", first: 20 }),
    await asRoot("room.modify", { name: "A101", networks: ["2001:db8:1::/64"] }),
    await asRoot("shell.inactivate", { name: "/bin/bash" }),
  ];
  expect(results.map(({ notes }) => notes.join())).toEqual(
    [/out 192.0.2.50;/, /out 192.0.2.10;/, /A101 has 192.0.2.10/, /shell of ann/].map((one) =>
      expect.stringMatching(one),
    ),
  );
});

test("a route for no event is refused, and one that is stored can be found and removed", async () => {
  for (const name of ["user.craete", "usr.*", "system.remove", "domain.create"])
    expect(await refusal(asRoot("route.create", { name, targets: ["root"] }))).toMatch(/there is no event/);
  tamper("insert into routes values ('user.craete', 'root')");
  expect(JSON.stringify(await asRoot("site.check", {}))).toContain("no event user.craete");
  await asRoot("route.inactivate", { name: "user.craete" });
});
