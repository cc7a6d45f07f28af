import { describe, expect, test } from "vitest";
import { asRoot } from "../host/directory.ts";
import { run } from "../host/run.ts";
import { addUser, tamper, useSmallSite } from "./upkeep.ts";

describe("check", () => {
  useSmallSite();
  const expectLines = (text: string, severity: string, wanted: string[]) => {
    for (const one of wanted) expect(text).toMatch(new RegExp(`^${severity}: .*${one}`, "m"));
  };

  test("only warns of untidy data", async () => {
    await asRoot("alias.create", { name: "ping", targets: ["olga"] });
    await asRoot("alias.create", { name: "pong", targets: ["ping"] });
    await asRoot("alias.modify", { name: "ping", targets: ["pong"] });
    tamper(`insert into rooms values ('attic'); delete from homes; update systems set room = 'B202';
      insert into aliases values (900, 'void', 'list', 'zzz', null, null, null); insert into mail_names values ('void', 900)`);
    const { status, stdout } = await run("root", ["gash", "check"]);
    expectLines(stdout, "warning", [
      "code zzz",
      "attic has no network",
      "olga has no home",
      "void has no targets",
      "ping -> pong -> ping",
      "192.0.2.10 .* B202",
    ]);
    expect([status, stdout]).toEqual([0, expect.stringContaining("0 errors, 6 warnings")]);
  });

  test("fails on a damaged store, and so does the night's report", async () => {
    for (const name of ["nomail", "nogroup", "awake"]) await addUser(name);
    await asRoot("user.modify", { name: "awake", password: "a long enough secret" });
    await asRoot("netgroup.create", { name: "omg-u", members: ["olga"] });
    const idOf = (name: string) => `(select id from principals where name = '${name}')`;
    tamper(`delete from host_names; delete from rooms where name = 'B202'; delete from aliases where name = 'nomail';
      delete from cps where member_id = ${idOf("nogroup")}; update netgroups set type = 'system';
      insert into inactive values (901, ${idOf("awake")}, null, null, null, '', null, 0);
      update homemaps set includes = 'auto.home.lost'; update accounts set office = 'a\nb' where id = ${idOf("olga")}`);
    const { status, stdout } = await run("root", ["gash", "check"]);
    expectLines(stdout, "error", [
      "locations.host refers to files.example.org",
      "systems.room refers to B202",
      "nomail has no mail alias",
      "nogroup is not in their default group",
      "omg-u mixes",
      "awake is inactive, but has a password",
      "awake is inactive, but has the shell",
      "includes auto.home.lost",
      "olga has a line break",
    ]);
    expect(status).toBe(1);
    expect((await asRoot("site.nightly", {})).report).toContain(stdout);
  });
});

describe("check --personnel", () => {
  useSmallSite();

  test("the check names the accounts that the personnel office does not list", async () => {
    const [here, gone] = ["here", "gone"];
    for (const name of [here, gone]) await addUser(name);
    await asRoot("user.modify", { name: here, personnelId: "E-1" });
    await asRoot("user.modify", { name: gone, personnelId: "E-2" });
    const { stdout } = await run("root", ["gash", "check", "--personnel", "-"], { input: "\ufeffE-1\r\nE-3\r\n" });
    expect(stdout.match(/\w+(?= is not on the personnel list)/g)).toEqual([gone]);
    expect(stdout).toContain("olga has no personnel id");
  });
});
