import { expect, test } from "vitest";
import { writePolicy } from "../host/files.ts";
import { succeeds } from "../host/outcomes.ts";
import { run } from "../host/run.ts";
import { useHost } from "../host/use-host.ts";

useHost("show /usr/bin/env; users=bob\n");

const CALLER = ["OP_GID=7002", "OP_UID=7002", "OP_USER=bob"];
const environment = async (env: Record<string, string>) =>
  (await succeeds("bob", ["op", "show"], { env })).trimEnd().split("\n").sort();

test("rule 5: the environment starts empty but for the caller's name and ids", async () => {
  expect(await environment({ IFS: "/", BASH_ENV: "/tmp/mine", NODE_OPTIONS: "--inspect" })).toEqual(CALLER);
});

test("rule 5: the caller's loader variables reach nothing but op itself", async () => {
  const complaints = async (...argv: string[]) => {
    const { stderr } = await run("bob", ["env", "LD_PRELOAD=/no/such.so", ...argv]);
    return stderr.split("/no/such.so").length - 1;
  };
  expect(await complaints("op", "show")).toBe(await complaints("op", "-V"));
});

test("rule 1: OP_USER, OP_UID and OP_GID cannot be forged, even when the entry inherits them", async () => {
  writePolicy("show /usr/bin/env; users=bob $OP_USER $OP_UID $OP_GID\n");
  const { stdout } = await run("bob", ["op", "show"], { env: { OP_USER: "olive", OP_UID: "7000", OP_GID: "7000" } });
  expect(stdout).not.toMatch(/olive|7000/);
});

test("$VAR inherits and $VAR=value sets", async () => {
  writePolicy('show /usr/bin/env; users=bob $A $ABSENT $B=fixed $C="x y" $D= $E=a,b=c\n');
  expect(await environment({ A: "é =$1", B: "mine", D: "mine" })).toEqual([
    "A=é =$1",
    "B=fixed",
    "C=x y",
    "D=",
    "E=a,b=c",
    ...CALLER,
  ]);
});

test("an entry overrides the DEFAULT variable by variable", async () => {
  writePolicy("DEFAULT $A=default $B=default $C\nshow /usr/bin/env; users=bob $B $C=entry\n");
  expect(await environment({ A: "mine", B: "mine", C: "mine" })).toEqual(["A=default", "B=mine", "C=entry", ...CALLER]);
});

const BASIC = ["HOME=/home/backup7", "LOGNAME=backup7", "SHELL=/bin/bash", "USER=backup7", ...CALLER];

test("environment=basic gives the target's variables and the caller's settings, under the entry's own", async () => {
  writePolicy("DEFAULT environment=basic\nshow /usr/bin/env; users=bob uid=backup7 $PATH=/opt $LC_TIME=C\n");
  const kept = { TERM: "tmux-256color", COLORTERM: "truecolor", LANG: "de_DE.UTF-8@euro", TZ: "America/New_York" };
  expect(await environment({ ...kept, LC_TIME: "fr_FR", OTHER: "x", LANGUAGE: "../x" })).toEqual(
    [...BASIC, "PATH=/opt", "LC_TIME=C", ...Object.entries(kept).map((pair) => pair.join("="))].sort(),
  );
});

test.each([
  { TERM: "../../tmp/x", LANG: "/tmp/locale", LC_ALL: "%n", TZ: "/etc/shadow" },
  { TERM: "x\ny", LANG: "..", LC_X: "() { :; }", TZ: ":/usr/share/zoneinfo/../../../etc/shadow" },
  { TERM: "a b", TZ: "::/etc/shadow" },
  { TERM: "a;b", TZ: "../../../etc/shadow" },
])("rule 5: environment=basic leaves out %j", async (values) => {
  writePolicy("show /usr/bin/env; users=bob uid=backup7 environment=basic\n");
  const path = "PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin";
  expect(await environment(values)).toEqual([...BASIC, path].sort());
});
