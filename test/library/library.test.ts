import { mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { beforeAll, expect, test } from "vitest";
import { addUser } from "../host/accounts.ts";
import { writeFile } from "../host/files.ts";
import { newGroup } from "../host/groups.ts";
import { succeeds } from "../host/outcomes.ts";
import { frame, opRequest, RawClient } from "../host/raw-client.ts";
import { useDirectory } from "../host/use-directory.ts";

useDirectory({
  policy: String.raw`
tape /usr/bin/echo $1 $2; groups=operators $1=enable,disable $2=all,unit[01]
sh   /bin/sh -c $1; users=alice $GREETING
pick /usr/bin/touch /srv/picked $*; users=bob $*=a\.b,"c d",e.*
any  ANY; users=backup7 as=bob asgroups=lab $WORD
`,
});
const APP = { cwd: "/srv/app" };
const EXAMPLE = /```ts\n(.*?)```/s.exec(readFileSync("docs/reference/library.md", "utf8"))?.[1] ?? "";

beforeAll(() => {
  mkdirSync("/srv/app/node_modules", { recursive: true });
  symlinkSync("/run/project", "/srv/app/node_modules/opd");
});

/** What the expression gives, or the code of its error, in a user's program that has no `op` on its PATH. */
async function evaluate(user: string, expression: string): Promise<unknown> {
  const program = `import * as opd from "opd";
    process.env.PATH = "/nowhere";
    const text = (result) => ({ ...result, stdout: String(result.stdout), stderr: String(result.stderr) });
    console.log(JSON.stringify(await (async () => ${expression})().catch((error) => error.code)));`;
  return JSON.parse(await succeeds(user, ["node", "--input-type=module", "-e", program], APP));
}

test("the manual's example runs", async () => {
  addUser("tara", 7050);
  await newGroup({ name: "class20", owners: ["olive"] });
  const output = await succeeds("olive", ["node", writeFile("/srv/app/example.mjs", EXAMPLE)], APP);
  expect(output.split("\n")).toEqual([
    "tape {enable|disable} {all|unit[01]}",
    expect.stringMatching(/eject.*is not allowed/),
    "0 disable unit0",
    "[ 'tara' ]",
    "refused",
    "",
  ]);
});

test("the types take the example, and refuse a wrong operation or input", async () => {
  const wrong = ['directory("nonesuch", {})', 'directory("addmember", { group: "x" })'];
  writeFile("/srv/app/example.mts", EXAMPLE + wrong.map((line) => `// @ts-expect-error\n${line};\n`).join(""));
  const options = "--noEmit --strict --module nodenext --types node --typeRoots /run/project/node_modules/@types";
  await succeeds("root", ["/run/project/node_modules/.bin/tsc", ...options.split(" "), "example.mts"], APP);
});

test("run and isAllowed take the caller's choices", async () => {
  const choices = '{ user: "bob", group: "lab", setEnv: { WORD: "a=b" } }';
  const answers = await evaluate(
    "backup7",
    `[text(await opd.run("any", ["sh", "-c", "id -un; id -gn; echo $WORD"], ${choices})).stdout,
      ...(await Promise.all([${choices}, { user: "root" }, { user: "bob", preserveEnv: ["OTHER"] }]
        .map(async (each) => (await opd.isAllowed("any", ["id"], each)).allowed))),
      await opd.run("any", ["id"], { setEnv: { "A=B": "" } }).catch((error) => error.code)]`,
  );
  expect(answers).toEqual(["bob\nlab\na=b\n", true, false, false, "usage"]);
});

test("the public names are these", async () => {
  expect(await evaluate("bob", "Object.keys(opd)")).toEqual([
    "OpdError",
    "directory",
    "isAllowed",
    "list",
    "run",
    "status",
  ]);
});

test("run passes input, directory and environment, and gives output and status", async () => {
  const call = `opd.run("sh", ["cat; pwd; echo $GREETING >&2; exit 7"], { input: "in ", cwd: "/srv", env: { GREETING: "hi" } })`;
  expect(await evaluate("alice", `text(await ${call})`)).toEqual({
    status: 7,
    signal: null,
    stdout: "in /srv\n",
    stderr: "hi\n",
  });
});

test("a refusal and a signal are results", async () => {
  expect(await evaluate("bob", `text(await opd.run("sh", ["true"]))`)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("not an operation"),
  });
  const aborted = `opd.run("sh", ["exec sleep 30"], { signal: AbortSignal.timeout(300) })`;
  expect(await evaluate("alice", aborted)).toMatchObject({ status: null, signal: "SIGTERM" });
});

test.each([`"-l"`, `"--version"`, String.raw`"sh", ["a\0"]`, `"sh", "true"`])(
  "run(%s) is wrong usage",
  async (args) => {
    expect(await evaluate("alice", `opd.run(${args})`)).toBe("usage");
  },
);

test("isAllowed judges the caller and the arguments, and runs nothing", async () => {
  const asked = `Promise.all([["pick", ["c d"]], ["pick", ["x"]], ["sh", ["true"]], ["-l"]].map((call) => opd.isAllowed(...call)))`;
  expect(await evaluate("bob", asked)).toMatchObject([true, false, false, false].map((allowed) => ({ allowed })));
  expect(() => readFileSync("/srv/picked")).toThrow("ENOENT");
});

test("list gives the literal choices as they must be typed", async () => {
  expect(await evaluate("bob", "opd.list()")).toMatchObject([{ mnemonic: "pick", rest: { choices: ["a.b", "c d"] } }]);
});

test("status answers, and a daemon that is away is unreachable", async () => {
  expect(await evaluate("bob", "opd.status()")).toMatchObject({ pid: expect.any(Number) });
  for (const name of ["list", "status"]) {
    expect(await evaluate("bob", `opd.${name}({ socket: "/srv/app/none" })`)).toBe("unreachable");
  }
});

test("another version of the protocol gets the message in the manual", async () => {
  const message = /^this program speaks.*/m.exec(readFileSync("docs/reference/protocol.md", "utf8"))?.[0];
  const client = await RawClient.connect("bob");
  await client.send(frame({ version: 2, kind: "unheard of" }));
  const { status, stderr } = await client.receive();
  expect([status, String(stderr)]).toEqual([1, expect.stringContaining(`: ${message}\n`)]);
});

test("a field that the daemon does not know is ignored", async () => {
  const client = await RawClient.connect("bob");
  await client.send(frame({ ...opRequest("-l"), added: true }));
  expect(await client.receive()).toMatchObject({ kind: "done", status: 0 });
});
