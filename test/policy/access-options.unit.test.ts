import { expect, test } from "vitest";
import { policyOf, ruleOf } from "./access-sample.ts";
import { confOf, said } from "./conf-sample.ts";

const DEFAULTS = "DEFAULT environment timeout=2h help=h netgroups=n fowners=root:[[:alpha:]]* fperms=755\n";

test("an entry takes DEFAULT's options, or lifts them", () => {
  expect(ruleOf(`${DEFAULTS}x /p;`)).toMatchObject({
    baseEnvironment: "callers",
    timeoutSeconds: 7200,
    help: "h",
    netgroups: ["n"],
    fileOwners: [{ user: { source: "root" }, group: { source: "[[:alpha:]]*" } }],
    fileModes: [{ source: "755" }],
  });
  expect(ruleOf(`${DEFAULTS}x /p; environment=no timeout= help= netgroups= fowners= fperms=`)).toEqual(
    ruleOf("\nx /p;"),
  );
});

test("only a name with @ is tried with the host, and users and groups expire", () => {
  const { users, groups } = ruleOf("x /p; users=[^/]*,bob@h/20270101 groups=ops/2027010109");
  expect([...users, ...groups].map(({ pattern, withHost, until }) => [pattern.source, withHost, until])).toEqual([
    ["[^/]*", undefined, undefined],
    ["bob@h", true, new Date(2027, 0, 1).getTime() / 1000],
    ["ops", undefined, new Date(2027, 0, 1, 9).getTime() / 1000],
  ]);
});

test.each([
  ["timeout=0", "not a timeout"],
  ["timeout=1d", "not a timeout"],
  ["timeout=501h", "not a timeout"],
  ["users=bob/", "not a date"],
  ["groups=ops/202701012400", "not a date"],
  ["netgroups=ops/20270101", "not the name of a netgroup"],
  ["fowners=root", "not USER:GROUP"],
  ["fperms=,", "empty"],
  ["environment=off", "yes or no"],
  ["nolog", "op.conf"],
  ["xauth=ann", "op.conf"],
])("%s is an error", (option, words) => {
  const policy = policyOf(`x /p; ${option}`);
  expect([policy.rules.size, said(policy)]).toEqual([0, expect.stringContaining(words)]);
});

test("nowarn silences known codes, and warns of others", () => {
  expect(policyOf("x /p ‘a’;").problems).toMatchObject([{ code: "curly-quotes", at: { column: 6 } }]);
  expect(ruleOf("x /p ‘a’; nowarn=curly-quotes,shell-text").silenced).toEqual(["curly-quotes", "shell-text"]);
  expect(said(policyOf("x /p; nowarn=shell-txt"))).toMatch(/warning.*did you mean shell-text/);
});

test.each([
  "x /p password=$6$salt$SECRETSECRET;",
  "x /p; password $6$salt$SECRETSECRET",
  "x /p; password = SECRETSECRET1",
  "x /p; users=a,password=SECRETSECRET1",
  "x /p;\npassword=$y$j9T$SECRETSECRET",
])("no message about %j shows the hash", (text) => {
  for (const policy of [policyOf(text), confOf(text)]) {
    expect(policy.problems).not.toEqual([]);
    expect(said(policy)).not.toContain("SECRET");
  }
});

test("remember= goes only with the caller's own password", () => {
  expect(ruleOf("x /p; password remember=5m session")).toMatchObject({ rememberSeconds: 300, opensSession: true });
  expect(ruleOf("DEFAULT remember=5m\nx /p;")).toMatchObject({ rememberSeconds: undefined });
  expect(said(policyOf("x /p; remember=5m"))).toContain("add password");
});

test("the newer keywords are still ordinary words in a command and in a macro", () => {
  expect(said(policyOf("session /p session=1 remember=me; users=a"))).toBe("");
  expect(said(confOf("WHY=open a session to remember\nx /p; users=a help=WHY"))).toBe("");
});
