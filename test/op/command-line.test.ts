import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { succeeds } from "../host/outcomes.ts";
import { run } from "../host/run.ts";
import { useHost } from "../host/use-host.ts";

useHost(`\
tape   /usr/bin/echo $1 $2; groups=operators $1=load,eject $2=unit[01]
vacuum /usr/bin/true; users=bob
broken /usr/bin/true; users=olive umask=9
`);

test("op -l lists what the caller may run, with the allowed arguments", async () => {
  const listing = await succeeds("olive", ["op", "-l"]);
  for (const word of ["tape", "load", "eject", "unit[01]"]) expect(listing).toContain(word);
  expect(listing).not.toMatch(/vacuum|broken/);
  expect(await succeeds("root", ["op", "-l"])).toMatch(/tape.*vacuum/s);
});

test("op -l succeeds when there is nothing to list", async () => {
  expect(await succeeds("mallory", ["op", "-l"])).not.toMatch(/tape|vacuum|broken/);
});

test("op -l --json lists the same for a script", async () => {
  const listing = JSON.stringify(JSON.parse(await succeeds("olive", ["op", "-l", "--json"])));
  expect(listing).toContain('"tape"');
  expect(listing).not.toContain("vacuum");
});

test("op --help and op -V need no daemon", async () => {
  const env = { OPD_SOCKET: "/run/absent.sock" };
  expect(await succeeds("bob", ["op", "--help"], { env })).toMatch(/usage.*-l/is);
  expect(await succeeds("bob", ["op", "-V"], { env })).toContain(
    JSON.parse(readFileSync("package.json", "utf8")).version,
  );
});

test.each([
  "op",
  "op -z",
  "op --frobnicate vacuum",
  "opd frobnicate",
  "opd check --frobnicate",
  "opd check --tests a --tests b",
  "opd check --host --strict",
])("`%s` is wrong usage", async (line) => {
  expect(await run("bob", line.split(" "))).toMatchObject({
    status: 2,
    stdout: "",
    stderr: expect.stringMatching(/\w/),
  });
});

test("opd fails when its output cannot be written", async () => {
  expect(await run("bob", ["sh", "-c", "opd check --json /dev/null >/dev/full"])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("cannot write the output"),
  });
});

test("nothing that is built is setuid or setgid", async () => {
  expect(await succeeds("root", ["find", "-L", "/run/project/dist", "-type", "f", "-perm", "/6000"])).toBe("");
});
