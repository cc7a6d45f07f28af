import { readFileSync, writeFileSync } from "node:fs";
import { beforeEach, describe, expect, test } from "vitest";
import { KINDS } from "../../policy/gash/model.ts";
import { uidOf } from "../host/accounts.ts";
import { asRoot } from "../host/directory.ts";
import { refusal, smallSite } from "../host/gash.ts";
import { refused, succeeds } from "../host/outcomes.ts";
import { passwordOf, usePasswords } from "../host/passwords.ts";
import { run } from "../host/run.ts";
import { KEY, Terminal } from "../host/terminal.ts";
import { useDirectory } from "../host/use-directory.ts";

const { restartWith } = useDirectory();
usePasswords("bob");

const gash = (line: string, input = "") => succeeds("root", ["gash", ...line.split(" ")], { input });
const script = (...lines: string[]) => succeeds("root", ["gash"], { input: `${lines.join("\n")}\n` });
const user = async (name: string) => (await asRoot("user.list", { name }))[0];
const hashOf = async (name: string) => (await asRoot("user.hash", { name }))?.hash;
const newAccount = (name: string) => asRoot("user.create", { name, fullName: "Some One", group: "omgall" });

// The daemon does not run before the first test.
let isFilled = false;
beforeEach(async () => {
  if (isFilled) return;
  isFilled = true;
  await smallSite();
  await asRoot("group.create", { name: "omgone", gid: 20001 });
  await asRoot("group.create", { name: "omgtwo", gid: 20002 });
});

describe("without a terminal", () => {
  test("a script edits every kind, by long and short names", async () => {
    await script(
      "network create 203.0.113.0/24 --description annex",
      "room create C303 --networks 203.0.113.0/24",
      "type create modem --first 200 --last 210 --dial-in",
      "type modify modem --clear dial-in",
      "shell create /bin/zsh",
      "route create volume.* --targets olga",
      "domain modify --nis-domain lab",
      "csy gate --room C303 --type router --interfaces auto,auto",
      "cvm scratch --locations gate:/scratch --options ro,soft",
      "cgr omgnew --as olga",
      'cua ada --full-name "Ada Byron" --group omgall --groups omgone --volume homes --phone 12 --as olga',
      "mua ada --add-groups omgtwo --add-groups omgnew --remove-groups omgone --clear phone",
      "cng omg-u --members ada",
      "cal helpers --targets ada,x@example.net",
      "chm omglab --homes ada=scratch",
      "cad ada --code ada --commands user,group --clear alias-mask",
      "ihm omglab --yes",
      "ivm scratch --yes",
      "ing omg-u --yes --days 3",
      "mng omg-u --clear members",
    );
    expect(await user("ada")).toMatchObject({
      uid: 20001,
      fullName: "Ada Byron",
      phone: "",
      groups: ["omgall", "omgnew", "omgtwo"],
    });
    expect(await asRoot("system.list", { name: "gate" })).toMatchObject([
      { interfaces: [{ address: "203.0.113.254" }, { address: "203.0.113.253" }] },
    ]);
    expect(await asRoot("type.list", { name: "modem" })).toMatchObject([{ dialIn: false }]);
    expect(await asRoot("domain.list", {})).toMatchObject([{ nisDomain: "lab" }]);
    expect(await asRoot("admin.list", { name: "ada" })).toMatchObject([{ aliasMask: "", groupMask: "ada" }]);
    expect(await asRoot("volume.list", {})).toMatchObject([{ name: "homes" }]);
    const [netgroup] = await asRoot("netgroup.list", { name: "omg-u" });
    expect(netgroup?.members).toEqual([]);
    expect(Math.round((Date.parse(netgroup?.removal ?? "") - Date.now()) / 86_400_000)).toBe(3);
  });

  test.for([
    ["user create bea", "user create needs --full-name and --group"],
    ["user modify olga", "say what to change"],
    ["user modify --phone 1", "user modify needs NAME"],
    ["group inactivate omgone", "add --yes"],
    ["group modify omgall --members=", "after --clear"],
    ["group modify omgone --members olga --add-members olga", "--members and --add-members do not go together"],
    ["user modify olga --password=swordfish", "--password takes no value"],
    ["user modify olga --password", "as a line of standard input"],
    ["user modify olga --phnoe 1", "no option --phnoe; did you mean --phone?"],
    ["user creat", "did you mean create?"],
    ["user transfer olga pat", "`user modify NAME --transfer DELEGATE`"],
    ["passwd olga", "`user modify NAME --password`"],
    ["history", "`grpadmin history`"],
    ["delete hosts", "did you mean `system inactivate`?"],
    ["system modify files --mac 02:00:00:00:00:01", "did you mean --add-interfaces?"],
  ] as const)("%s is a usage error", async ([line, message]) => {
    const before = await asRoot("history", { limit: 1 });
    expect(await run("root", ["gash", ...line.split(" ")])).toMatchObject({
      status: 2,
      stdout: "",
      stderr: expect.stringContaining(message),
    });
    expect(await asRoot("history", { limit: 1 })).toEqual(before);
  });

  test("a dry run shows what follows from a change, and makes none", async () => {
    await newAccount("cy");
    const shown = await gash("user modify cy --rename cyrus --dry-run");
    expect(shown).toMatch(/^would modify user cy/);
    expect(shown).toContain("  change group omgall\n    members: -cy, +cyrus\n");
    expect(shown).toContain("    homes: -cy=homes, +cyrus=homes\n");
    expect(await user("cy")).toBeDefined();
  });

  test("lists are searched, limited to what one may edit, and shown in full", async () => {
    await asRoot("user.create", { name: "dee", fullName: "Dee Outsider", group: "omgall" });
    expect(await gash("lua")).toMatch(
      /^NAME +UID +GROUP +FULL-NAME +VOLUME\n.*^dee +\d+ +omgall +Dee Outsider +homes$/ms,
    );
    expect(await gash("lua --as olga")).not.toContain("dee");
    expect(await gash("lua --as olga --all")).toMatch(/^dee +no /m);
    expect(await gash("lua outsider DEE")).toMatch(/^shell +\/bin\/bash$/m);
    expect(JSON.parse(await gash("user list --name dee --json"))).toEqual([await user("dee")]);
    expect(await gash("whoami --as olga")).toMatch(/^role +delegate\n.*^uids +20000-20099$/ms);
  });

  test("lists are searched by field, in whole words", async () => {
    await asRoot("user.create", { name: "finn", fullName: "Finn Omgtwo", group: "omgone", office: "B (1)" });
    await asRoot("system.modify", { name: "files", interfaces: { add: ["192.0.2.10 02:00:00:00:00:2a"] } });
    const searches = [
      "lua --group OMGONE",
      "lua --group omgon",
      "lua --group omgtwo",
      "lua --group omgo* --office '(1)' --active yes",
      "lua --group omgone --active no",
      "lvm --locations files",
      "lsy --interfaces 192.0.2.1",
      "lsy --interfaces 192.0.2.10",
      "lsy --interfaces 02-00-00-00-00-2A",
      "lsy 0200.0000.002a",
    ];
    const lines = (await script(...searches.map((line) => `${line} --json`))).trim().split("\n");
    const found = lines.map((line) =>
      JSON.parse(line)
        .map(({ name }: { name: string }) => name)
        .join(),
    );
    expect(found).toEqual(["finn", "", "", "finn", "", "homes", "", ...Array(3).fill("files.example.org")]);
  });

  test("results and refusals use the words of the form, and name the real cause", async () => {
    const made = await asRoot("user.create", { name: "ivy", fullName: "Ivy", group: "omgall", personnelId: "7" });
    expect(made.summary).toMatch(/; full name Ivy;.*; personnel id changed/);
    await asRoot("admin.create", { name: "ivy", code: "ivy", commands: ["all"], aliasMask: "", homemapMask: "" });
    expect(await refusal(asRoot("user.modify", { name: "ivy", fullName: "Ivy, Jr" }))).toContain("as the full name");
    expect(await refusal(asRoot("user.modify", { name: "ivy", expires: "never" }))).toContain("--clear expires");
    const as = "ivy";
    const reasons = [
      await refusal(asRoot("user.create", { name: "jo", fullName: "Jo", group: "omgall", as })),
      await refusal(asRoot("group.create", { name: "ivyall", as })),
      await refusal(asRoot("alias.create", { name: "ivies", targets: ["ivy"], as })),
      await refusal(asRoot("homemap.create", { name: "ivymap", as })),
    ];
    expect(reasons.join("\n")).toMatch(
      /no range of uids.*\n.*no range of gids.*\nyour alias mask.*\nyour homemap mask/,
    );
  });

  test("a password is a line of standard input, also in a script and for its owner", async () => {
    await newAccount("eve");
    await gash("mua eve --password", "first secret\n");
    expect(await hashOf("eve")).toMatch(/^\$/);
    const input = "mua eve --password\n# \"second' \nnonsense\n";
    expect((await run("root", ["gash"], { input })).stderr).toMatch(/^gash: line 3: there is no command "?nonsense/);
    await asRoot("user.create", { name: "alice", fullName: "Alice", group: "omgall", uid: uidOf("alice") });
    await script("mua alice --password", "# \"second' ");
    expect(await refused("alice", ["gash", "passwd"], { input: "not the old one\nthird secret\n" })).toContain("wrong");
    await succeeds("alice", ["gash", "passwd"], { input: "# \"second' \nthird secret\n" });
  });

  test("the manual names every option of every kind", async () => {
    const manual = readFileSync(new URL("../../docs/reference/gash.md", import.meta.url), "utf8");
    const help = await script(...KINDS.map((kind) => `help ${kind} ${kind === "shell" ? "create" : "modify"}`));
    const options = help.match(/^ {2}--(?!add-|remove-)[\w-]+/gm)?.map((one) => one.trim());
    expect(options).toContain("--full-name");
    expect(options?.filter((one) => !manual.includes(one))).toEqual([]);
  });

  test("a shell is offered second words, options and names", async () => {
    expect(await gash("--complete user mod")).toBe("modify \n");
    expect(await gash("--complete mua olga --add-g")).toBe("--add-groups \n");
    expect(await gash("--complete user modify olga --groups x,omgt")).toBe("x,omgtwo\n");
  });
});

describe("on a terminal", () => {
  async function converse(terminal: Terminal, ...turns: [RegExp, string][]): Promise<string> {
    let screen = "";
    for (const [question, answer] of turns) {
      const { input, index } = await terminal.shows(question);
      screen += input.slice(0, index);
      terminal.type(`${answer}\r`);
    }
    return screen;
  }

  test("only what is needed is asked for, and a password is not shown", async () => {
    const terminal = await Terminal.open("root");
    await terminal.enter("gash user create --password");
    await converse(
      terminal,
      [/user to create: /, "fay"],
      [/full name: /, ""],
      [/this is needed.*full name: /s, "Fay Wray"],
      [/group \(omgall, .*\): /, "omgoen"],
    );
    await terminal.shows(/did you mean omgone.*\): /s);
    terminal.type("omgo\t");
    const screen = await converse(
      terminal,
      [/omgone/, ""],
      [/New password: /, "hidden words"],
      [/again: /, "hidden wordz"],
      [/differ.*New password: /s, "hidden words"],
      [/again: /, "hidden words"],
    );
    const rest = await terminal.prompt();
    expect(rest).toContain("created user fay");
    expect(screen + rest).not.toContain("hidden");
    expect(terminal.modes).toContain("echo");
    expect(await user("fay")).toMatchObject({ fullName: "Fay Wray", group: "omgone" });
    expect(await hashOf("fay")).toMatch(/^\$/);
  });

  test("with no field given, all are asked for, and a lone choice is the default", async () => {
    const terminal = await Terminal.open("root");
    await terminal.enter("gash cua hal");
    await converse(
      terminal,
      [/full name: /, "Hal"],
      [/group \(.*\): /, "omgall"],
      [/groups \(.*\): /, "?"],
      [/other groups.*\): /s, "omgone,omgtwo"],
      [/netgroups.*: /, "."],
      [/volume \[homes\]: /, ""],
    );
    expect(await terminal.prompt()).toContain("created user hal");
    expect(await user("hal")).toMatchObject({ groups: ["omgall", "omgone", "omgtwo"], volume: "homes" });
  });

  test("in the shell, lists toggle, ^C cancels, inactivating is confirmed, and answers stay out of the history", async () => {
    await asRoot("user.create", { name: "gus", fullName: "Gus", group: "omgall", groups: ["omgone"] });
    await asRoot("netgroup.create", { name: "omg-s", members: ["files"] });
    const terminal = await Terminal.open("root");
    await terminal.enter("gash");
    await converse(
      terminal,
      [/gash> /, "mua gus"],
      [/rename \[gus\]: /, ""],
      [/full name \[Gus\]: /, "Gus Grissom"],
      [/\[omgall\]: /, ""],
      [/\[omgall, omgone\]: /, "omgone, omgtwo"],
      [/netgroups.*: /, "."],
      [/modified user gus.*gash> /s, "mng omg-s"],
      [/rename.*: /, ""],
      [/\[files.example.org\]: /, "files"],
      [/modified netgroup.*gash> /s, "mua gus"],
      [/rename.*: /, "gustav"],
    );
    await terminal.shows(/full name/);
    terminal.type(`half${KEY.interrupt}`);
    await converse(terminal, [/cancelled.*gash> /s, "iua gus"], [/would inactivate user gus.*Go ahead.*: /s, ""]);
    await terminal.shows(/nothing was changed/);
    expect(await user("gus")).toMatchObject({ active: true, fullName: "Gus Grissom", groups: ["omgall", "omgtwo"] });
    expect(await asRoot("netgroup.list", { name: "omg-s" })).toMatchObject([{ members: [] }]);
    const screen = await converse(
      terminal,
      [/gash> /, "\x1b[A"],
      [/Go ahead.*: /, "y"],
      [/inactivated user gus.*gash> /s, "mua gus --reactivate"],
      [/New password: /, "hidden words"],
      [/again: /, "hidden words"],
      [/modified user gus.*gash> /s, "\x1b[A"],
      [/New password: /, ""],
      [/is missing.*gash> /s, "quit"],
    );
    expect(screen + (await terminal.prompt())).not.toContain("hidden");
    expect(await user("gus")).toMatchObject({ active: true });
  });

  test("a form refuses a taken name first, checks each answer, keeps the rest, and offers what fits", async () => {
    await asRoot("netgroup.create", { name: "omgmen-u" });
    await asRoot("type.create", { name: "dialup", first: 200, last: 210, dialIn: true });
    const terminal = await Terminal.open("root");
    await terminal.enter("gash");
    await converse(
      terminal,
      [/gash> /, "cua olga"],
      [/is taken.*gash> /s, "csy files"],
      [/is taken.*gash> /s, "cua kit"],
      [/full name: /, "Kit, Jr."],
      [/will not do.*full name: /s, "Kit"],
      [/group \(.*\): /, "omgall"],
      [/groups \(.*\): /, "omgone, nosuch"],
      [/no group nosuch.*groups \(.*\): /s, "omgtwo"],
      [/netgroups \(omgmen-u\): /, "omgmen-u"],
      [/volume.*: /, ""],
      [/shell.*: /, "."],
      [/created user kit.*gash> /s, "csy pc"],
      [/room.*: /, "B202"],
      [/type.*: /, "dialup"],
      [/interfaces \(198.51.100.0\/24, 2001:db8:1::\/64\): /, "."],
      [/give --user.*field to change \[user\]: /s, ""],
      [/user: /, "kit"],
      [/created system pc.*gash> /s, "user ?"],
      [/user inactivate.*gash> /s, "quit"],
    );
    expect(await user("kit")).toMatchObject({ fullName: "Kit", groups: ["omgall", "omgtwo"], netgroups: ["omgmen-u"] });
    expect(await asRoot("system.list", { name: "pc" })).toMatchObject([{ room: "B202", type: "dialup", user: "kit" }]);
  });

  test("the shell has an idle limit only where a token is required, and ends at it", async () => {
    const built = new URL("../../dist/client/", import.meta.url).href;
    // The real program, on a clock that runs 1000 times as fast.
    writeFileSync(
      "/tmp/hasty-gash.mjs",
      `import { runProgram } from "${built}cli/run-program.js";
      import { GASH } from "${built}gash/program.js";
      const limit = await GASH.idleSeconds();
      console.log("limit", limit);
      if (limit) process.exit(await runProgram({ ...GASH, idleSeconds: async () => limit / 1000 }, []));`,
    );
    const terminal = await Terminal.open("root");
    expect(await terminal.run("node /tmp/hasty-gash.mjs | cat")).toContain("limit undefined");
    await restartWith("[gash]\nrequire_token = true\n");
    expect(await terminal.run("node /tmp/hasty-gash.mjs | cat")).toMatch(/^(?=.*limit 600).*left idle for too long/s);
  });

  test("a login that ends in the middle of a form is asked for again, and the answers stay", async () => {
    await restartWith("[gash]\nrequire_token = true\n");
    await asRoot("admin.create", { name: "bob", code: "bob", commands: ["group"], gids: "22000-22009" });
    const terminal = await Terminal.open("bob");
    await terminal.enter("pag login -e gash");
    await converse(terminal, [/password.*: /i, passwordOf("bob")], [/gash> /, "cgr boblab"], [/description: /, "Lab"]);
    await terminal.shows(/accounting: /);
    await succeeds("root", ["pag", "logout", "bob"]);
    terminal.type("A7\r");
    const screen = await converse(
      terminal,
      [/log in to go on.*password.*: /is, passwordOf("bob")],
      [/members: /, "."],
      [/created group boblab.*gash> /s, "quit"],
    );
    expect(screen).not.toContain(passwordOf("bob"));
    expect(await asRoot("group.list", { name: "boblab" })).toMatchObject([{ description: "Lab", accounting: "A7" }]);
  });
});
