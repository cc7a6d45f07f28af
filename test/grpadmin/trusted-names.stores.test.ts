import { appendFileSync, chmodSync, closeSync, mkdirSync, openSync, rmSync } from "node:fs";
import { beforeEach, expect, onTestFinished, test } from "vitest";
import { asRoot } from "../host/directory.ts";
import { writeFile, writePolicy } from "../host/files.ts";
import { smallSite } from "../host/gash.ts";
import { refused, succeeds } from "../host/outcomes.ts";
import { useDirectory } from "../host/use-directory.ts";

useDirectory();

let made: Promise<unknown> | undefined;
beforeEach(async () => {
  writePolicy("free /usr/bin/true; users=.*\n");
  made ??= smallSite().then(() => asRoot("addcreator", { who: ["alice"], prefix: "web", quota: 9 }));
  await made;
});

const PERSON = { fullName: "A Person", group: "omgall", volume: "homes", as: "olga" };
const newUser = (name: string) => asRoot("user.create", { name, ...PERSON });
const uidOf = async (name: string) => (await asRoot("user.list", { name }))[0]?.uid ?? 0;

test("rule 10: a name is guarded while its entry is off, or is for another host", async () => {
  writePolicy("a /usr/bin/true; grups=webops\nb /usr/bin/true; users=release@www[0-9]\n");
  onTestFinished(() => rmSync("/etc/op.conf"));
  writePolicy('NET=omgops-u\nc /usr/bin/true; help="open netgroups=NET\n', "/etc/op.conf");
  expect(await refused("alice", ["grpadmin", "creategrp", "webops"])).toContain("may use the name webops");
  await expect(newUser("release")).rejects.toThrow("may use the name release");
  await expect(asRoot("netgroup.create", { name: "omgops-u", as: "olga" })).rejects.toThrow("may use the name");
  await newUser("ordinary");
});

test("rule 10: a name is guarded where it stands as the wrong kind, unless that kind has it", async () => {
  await newUser("webfolk");
  writePolicy("a /usr/bin/true; users=webdevs,webfolk\n");
  await refused("alice", ["grpadmin", "creategrp", "webdevs"]);
  await succeeds("alice", ["grpadmin", "creategrp", "webfolk"]);
});

test("rule 10: while a policy file or folder cannot be used, every name is guarded", async () => {
  chmodSync("/etc/op.access", 0o666);
  await expect(newUser("waiting")).rejects.toThrow("/etc/op.access cannot be used");
  await asRoot("creategrp", { group: "roots" });
  chmodSync("/etc/op.access", 0o600);

  mkdirSync("/etc/op.d", { recursive: true });
  chmodSync("/etc/op.d", 0o777);
  await expect(newUser("waiting")).rejects.toThrow("/etc/op.d cannot be used");
  rmSync("/etc/op.d", { recursive: true });

  const writer = openSync(writePolicy(""), "a");
  await expect(newUser("waiting")).rejects.toThrow("/etc/op.access is being written");
  closeSync(writer);
  await newUser("waiting");
});

test("rule 10: a new id is none that the policy names or that an account of the host holds", async () => {
  const gashGid = async (name: string) => {
    await asRoot("group.create", { name, as: "olga" });
    return (await asRoot("showgrps", { groups: [name] }))[0]?.gid ?? 0;
  };
  const { gid } = await asRoot("creategrp", { group: "first" });
  const delegated = await gashGid("omgone");
  await newUser("before");
  const uid = await uidOf("before");
  appendFileSync("/etc/passwd", `pay:x:7500:${gid + 1}::/:/bin/false\nroll:x:7501:${delegated + 1}::/:/bin/false\n`);
  writePolicy(`a /usr/bin/true; uid=${uid + 1} gid=${gid + 2},${delegated + 2} umask=999\n`);
  expect(await asRoot("creategrp", { group: "second" })).toMatchObject({ gid: gid + 3 });
  expect(await gashGid("omgtwo")).toBe(delegated + 3);
  await newUser("after");
  expect(await uidOf("after")).toBe(uid + 2);
  await expect(asRoot("creategrp", { group: "third", gid: gid + 1 })).rejects.toThrow("host's account pay");
});

test("rule 10: a delegate cannot take over an account that the policy names by number", async () => {
  await newUser("service");
  writePolicy(`a /usr/bin/true; uid=${await uidOf("service")}\n`);
  const change = asRoot("user.modify", { name: "service", password: "correct horse", as: "olga" });
  await expect(change).rejects.toThrow("in the op policy");
});

test("opd check and opd edit point out names that others hold or could take, and fail nothing", async () => {
  await succeeds("alice", ["grpadmin", "creategrp", "webmine"]);
  const draft = writeFile(
    "/tmp/draft",
    `a /usr/bin/true; groups=webmine
b /usr/bin/true; groups=webnew.*
c /usr/bin/true; groups=omgall
d /usr/bin/true; groups=webmine nowarn=delegated-name
e /usr/bin/true; users=.*,bob groups=root,dba.*
`,
  );
  const { hints, warnings } = JSON.parse(await succeeds("root", ["opd", "check", "--strict", "--json", draft]));
  expect(warnings).toBe(0);
  expect(hints).toMatchObject([
    { line: 1, severity: "hint", message: expect.stringContaining("the creator alice holds") },
    { line: 2, message: expect.stringContaining("the creator alice could take") },
    { line: 3, message: expect.stringContaining("the delegate olga holds") },
  ]);
  const edited = await succeeds("root", ["env", `VISUAL=cp ${draft}`, "opd", "edit"]);
  expect(edited).toMatch(/op\.access:1:\d+: hint: .*webmine.*\[delegated-name\]/);

  const [group] = await asRoot("showgrps", { groups: ["webmine"] });
  appendFileSync("/etc/passwd", `late:x:7502:${group?.gid}::/:/bin/false\n`);
  expect(JSON.stringify(await asRoot("site.check", {}))).toContain("primary gid of this host's account late");
});
