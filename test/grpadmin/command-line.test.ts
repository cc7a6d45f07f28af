import { readFileSync, statSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { writeFile } from "../host/files.ts";
import { refused, succeeds } from "../host/outcomes.ts";
import { run, start } from "../host/run.ts";
import { KEY, Terminal } from "../host/terminal.ts";
import { useHost } from "../host/use-host.ts";

const { daemon } = useHost();

const NO_DAEMON = { env: { OPD_SOCKET: "/run/absent.sock" } };
const grpadmin = (...words: string[]) => succeeds("root", ["grpadmin", ...words]);
const json = async (...words: string[]) => JSON.parse(await grpadmin(...words, "--json"));

let groupsMade = 0;

async function newGroup(): Promise<string> {
  const name = `team${++groupsMade}x`;
  await grpadmin("creategrp", name);
  return name;
}

async function membersOf(group: string): Promise<string[]> {
  const [{ members }] = await json("showmembers", group);
  return members.map(({ name }: { name: string }) => name).sort();
}

describe("arguments", () => {
  test.each([
    "GROUP -who alice,bob",
    "GROUP --who=alice,bob",
    "GROUP -who alice, bob",
    "-who alice , bob GROUP",
    "--who alice -who bob,bob, -- GROUP",
  ])("addmember %s", async (line) => {
    const group = await newGroup();
    await grpadmin("addmember", ...line.replace("GROUP", group).split(" "));
    expect(await membersOf(group)).toEqual(["alice", "bob"]);
  });

  test.each([
    ["creategroup a", /did you mean creategrp\?/],
    ["addmember a -woh bob", /did you mean -who\?\nusage: grpadmin addmember GROUP -who USERS \[/],
    ["addmember a bob", /did you mean -who bob\?/],
    ["addmember a -who alice bob", /commas/],
    ["addmember a", /needs -who USERS/],
    ["addmember a -who -until +1d", /-who needs USERS/],
    ["addmember a -who bob -until 01/02/2027", /-until: .*YYYY-MM-DD/],
    ["creategrp a -grpid -1", /-grpid: -1 is not a whole number/],
    ["creategrp a -grpid 4294967295", /4294967294/],
    ["creategrp a -reuse", /-grpid/],
    ["renamegrp a -to b -to c", /twice/],
    ["setgrp a", /-scope, -mandatory or -longest/],
    ["showgrps ,", /empty/],
    ["export groups", /did you mean group\?/],
    ["import f -dry-run=no", /takes no value/],
    ["--jsno showgrps", /did you mean -json\?/],
    ["help \x1b[2J", /no command "\\x1b\[2J"/],
  ])("%j is wrong usage", async (line, message) => {
    const outcome = await run("bob", ["grpadmin", ...line.split(" ")], NO_DAEMON);
    expect(outcome).toMatchObject({ status: 2, stdout: "", stderr: expect.stringMatching(message) });
  });

  test("help and the version need no daemon, and the manual has every command and option", async () => {
    const manual = readFileSync("docs/reference/grpadmin.md", "utf8");
    const overview = await succeeds("bob", ["grpadmin", "--help"], NO_DAEMON);
    const names = overview.match(/(?<=^ {2})\w+/gm) ?? [];
    expect(names).toContain("listugrps");
    const input = names.map((name) => `help ${name}\n`).join("");
    const pages = await succeeds("bob", ["grpadmin"], { ...NO_DAEMON, input });
    for (const name of names) {
      const options = new RegExp(`^usage: grpadmin ${name}\\b.*`, "m").exec(pages)?.[0].match(/-[a-z-]+/g) ?? [];
      expect(manual).toMatch(new RegExp(`\`${[name, ...options].join(".*")}`));
    }
    const { version } = JSON.parse(readFileSync("package.json", "utf8"));
    expect(await succeeds("bob", ["grpadmin", "-V"], NO_DAEMON)).toBe(`grpadmin ${version}\n`);
    expect(await refused("bob", ["grpadmin", "showgrps"], NO_DAEMON)).toMatch(/^grpadmin: opd is not running/);
  });

  test("a date is read in the caller's zone, also as two words", async () => {
    const group = await newGroup();
    const tokyo = { env: { TZ: "Asia/Tokyo" } };
    await succeeds("root", ["grpadmin", "addmember", group, "-until", "2099-06-30", "18:00", "-who", "bob"], tokyo);
    expect((await json("showmembers", group))[0].members[0].until).toBe("2099-06-30T09:00:00Z");
    expect(await succeeds("bob", ["grpadmin", "showmembers", group], tokyo)).toContain("2099-06-30 18:00:00");
    await grpadmin("addmember", group, "-who", "bob", "-until", "never");
    expect((await json("showmembers", group))[0].members[0].until).toBeNull();
  });
});

describe("output", () => {
  test("a table holds what was asked for, and a remark goes to standard error", async () => {
    await grpadmin("creategrp", "full");
    await grpadmin("creategrp", "void");
    await grpadmin("addmember", "full", "-who", "mallory");
    expect(await run("bob", ["grpadmin", "showmembers", "full", "void"])).toMatchObject({
      stdout: "GROUP  MEMBER   LOGIN  SCOPE\nfull   mallory  yes    global\n",
      stderr: "grpadmin: void has no members\n",
    });
  });

  test("--json goes anywhere, and covers changes", async () => {
    expect(JSON.parse(await grpadmin("--json", "creategrp", "data", "-grpid", "9500"))).toMatchObject({ gid: 9500 });
    expect(JSON.parse(await grpadmin("showgrps", "-json", "data"))).toMatchObject([{ name: "data", gid: 9500 }]);
  });

  test("large output survives a slow reader, and ends calmly at a closed pipe or a full disk", async () => {
    const members = Array.from({ length: 20_000 }, (_, index) => `student${index}`);
    await succeeds("root", ["grpadmin", "import", "-"], { input: `crowd:x:9600:${members}\n` });
    const shell = (line: string) => run("bob", ["bash", "-o", "pipefail", "-c", `grpadmin showmembers crowd ${line}`]);
    expect(await shell("| (sleep 1; wc -l)")).toMatchObject({ status: 0, stdout: "20001\n" });
    expect(await shell("| head -c 5")).toMatchObject({ status: 0, stdout: "GROUP", stderr: "" });
    expect(await shell(">/dev/full")).toMatchObject({ status: 1, stderr: expect.stringMatching(/no space.*\n$/) });
  });

  test("import says which file is unreadable, too large or empty", async () => {
    expect(await refused("root", ["grpadmin", "import", "/tmp/absent"])).toMatch(/\/tmp\/absent: no such file/);
    expect(await refused("root", ["grpadmin", "import", "/dev/zero"])).toContain("256 MiB");
    expect((await run("root", ["grpadmin", "import", "/dev/null"])).stderr).toContain("/dev/null is empty");
  });

  test("import shows progress on a terminal only", async () => {
    const file = writeFile(
      "/tmp/many",
      Array.from({ length: 3000 }, (_, n) => `m${n}:x:${20_000 + n}:u${n}\n`).join(""),
    );
    expect((await run("root", ["grpadmin", "import", file, "-dry-run"])).stderr).not.toContain("%");
    const terminal = await Terminal.open("root");
    expect(await terminal.run(`grpadmin import ${file} -dry-run`)).toMatch(/\d%.*\r +\r/s);
  });
});

describe("a script", () => {
  test("may have comments and quotes, and come from Windows", async () => {
    const text = "\ufeff# Spring\r\n\r\ncreategrp 'spring' # it's new\r\naddmember spring -who \"alice, bob\"";
    await succeeds("root", ["grpadmin"], { input: Buffer.from(text, "utf16le") });
    expect(await membersOf("spring")).toEqual(["alice", "bob"]);
  });

  test.each([
    ["showmembers nowhere", 1],
    ["showmembers", 2],
    ["import -", 2],
  ])("stops at `%s`, with its line and status", async (line, status) => {
    const group = await newGroup();
    const input = `addmember ${group} -who alice\n\n${line}\naddmember ${group} -who bob\n`;
    const outcome = await run("root", ["grpadmin"], { input });
    expect(outcome).toMatchObject({ status, stderr: expect.stringMatching(/^grpadmin: line 3: /) });
    expect(await membersOf(group)).toEqual(["alice"]);
  });

  test("is answered line by line, and ends without waiting for more", async () => {
    const partner = start("root", ["grpadmin", "--json"]);
    partner.process.stdin.write("creategrp talk\n");
    const { gid } = JSON.parse((await partner.printed(/^.*\n/))[0]);
    partner.process.stdin.write("showgrps talk\n");
    expect(JSON.parse((await partner.printed(/\n(.*)\n/))[1] ?? "")).toMatchObject([{ gid }]);
    partner.process.stdin.write("quit\n");
    expect((await partner.done).status).toBe(0);
  });
});

describe("the prompt", () => {
  const READY = /grpadmin> /;

  async function atPrompt(user: string): Promise<Terminal> {
    const terminal = await Terminal.open(user, { env: { TERM: "xterm" } });
    await terminal.enter("grpadmin");
    await terminal.shows(READY);
    return terminal;
  }

  test("completes commands, groups, options and the users in a list", async () => {
    await grpadmin("creategrp", "zoology", "-owners", "olive,mallory");
    const terminal = await atPrompt("olive");
    for (const [typed, completed] of [
      ["addm", /ember /],
      ["zoo", /logy /],
      ["-w", /ho /],
      ["bob,mal", /lory/],
    ] as const) {
      terminal.type(`${typed}\t`);
      await terminal.shows(completed);
    }
    await terminal.enter("");
    await terminal.shows(READY);
    expect(await membersOf("zoology")).toEqual(["bob", "mallory"]);
  });

  test("outlives a failure and ^C, runs pasted lines in order, and leaves the terminal as it was", async () => {
    const terminal = await atPrompt("root");
    terminal.type("showmembers nowhere\r");
    await terminal.shows(/grpadmin: .*nowhere.*grpadmin> /s);
    terminal.type(`deletegrp half${KEY.interrupt}`);
    await terminal.shows(/\^C.*grpadmin> /s);
    terminal.type("creategrp pasted\raddmember pasted -who bob\rshowmembers pasted\r");
    await terminal.shows(/pasted +bob +yes.*grpadmin> /s);
    terminal.type(KEY.endOfFile);
    await terminal.prompt();
    expect(await terminal.run("echo $?")).toBe("0\r\n");
    expect(terminal.modes).toEqual(expect.arrayContaining(["icanon", "echo"]));
  });

  test("^C ends a command that gets no answer", async ({ onTestFinished }) => {
    const terminal = await atPrompt("bob");
    process.kill(daemon.pid, "SIGSTOP");
    onTestFinished(() => void process.kill(daemon.pid, "SIGCONT"));
    await terminal.enter("showgrps");
    terminal.type(KEY.interrupt);
    expect(await terminal.prompt()).toContain("interrupted");
    expect(terminal.modes).toContain("icanon");
  });

  test("remembers lines for the next time, privately", async () => {
    const first = await atPrompt("alice");
    first.type("help renamegrp\rquit\r");
    await first.prompt();
    expect(statSync("/home/alice/.local/state/opd/grpadmin_history").mode & 0o777).toBe(0o600);
    const second = await atPrompt("alice");
    second.type("\x1b[A\r");
    await second.shows(/usage: grpadmin renamegrp/);
  });

  test("works where no history can be kept", async () => {
    writeFile("/home/backup7/.local", "not a folder");
    const terminal = await atPrompt("backup7");
    terminal.type("help deluser\rquit\r");
    expect(await terminal.prompt()).toMatch(/^(?!.*grpadmin: ).*usage: grpadmin deluser/s);
  });
});
