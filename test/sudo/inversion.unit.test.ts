import { expect, test } from "vitest";
import { Catalogue } from "../../daemon/root/requests/sudo/catalogue.ts";
import { argumentsFor, MOST_EFFORT } from "../../daemon/root/requests/sudo/invert.ts";
import { commandLine } from "../../policy/op/arguments.ts";
import { policyOf } from "../policy/access-sample.ts";

const olive = { name: "olive", uid: 7000 };
const ruleOf = (entry) => [...policyOf(`x ${entry}\n`).rules.values()][0];
const offered = (policy, argv, user) => [...Catalogue.of(policy).offer({ kind: "command", argv, user }).rules];
const guesses = (rule, argv) => [...argumentsFor(rule, argv, { left: MOST_EFFORT })];

test("whatever an entry makes is found again, through the index and back to arguments", () => {
  const entries = [
    "/bin/p $1$2; $1=a*,b $2=ab*",
    "/bin/p $1-$2-$1 $*; $2=a.*",
    "/bin/p a$2 $1 $*; $1=a,b",
    "/bin/p $* $1; $1=b*a",
    "/bin/p $1 $2; $1=\\(a*\\)-* $2=\\1b",
    "/bin/p $1a; $1=a-b*,-",
    "/bin/p $1; $1=ab\\{0,1\\}",
    "/bin/p $*; $*=ab*,-",
    "/bin/$1 -$2;",
  ];
  const policy = policyOf(entries.map((entry, n) => `e${n} ${entry} users=oli*ve\n`).join(""));
  expect(policy.problems.filter(({ severity }) => severity === "error")).toEqual([]);
  const values = ["", "a", "b", "-", "ab", "a-", "aab", "a-b", "ba"];
  const longer = (lists) => lists.flatMap((list) => values.map((value) => [...list, value]));
  const calls = [longer([[]]), longer(longer([[]])), longer(longer(longer([[]])))].flat();
  for (const rule of policy.rules.values()) {
    const made = calls.flatMap((args) => [commandLine(rule, args).argv].filter(Boolean));
    expect(made.length, rule.mnemonic).toBeGreaterThan(0);
    for (const argv of made) {
      expect(offered(policy, argv, olive).includes(rule), `${argv}`).toBe(true);
      expect(guesses(rule, argv).map((args) => commandLine(rule, args).argv)).toContainEqual(argv);
    }
  }
});

test("a word with countless splits is given up", () => {
  const effort = { left: MOST_EFFORT };
  const rule = ruleOf("/bin/p $1$2$3$4$5$6; users=olive $6=b");
  expect([...argumentsFor(rule, ["/bin/p", "a".repeat(3000)], effort)]).toEqual([]);
  expect(effort.left).toBeLessThan(0);
});

test.each([
  ["programs", (n) => `/bin/p${n}; users=olive`, ["p7"], "olive"],
  ["words", (n) => `/bin/p restart u${n}; users=olive`, ["p", "restart", "u7"], "olive"],
  ["patterns", (n) => `/bin/p $1; users=olive $1=start,u${n}-[a-z]*`, ["p", "u7-x"], "olive"],
  ["lists", (n) => `/bin/p $*; users=olive $*=u${n}`, ["p", "u7"], "olive"],
  ["users", (n) => `/bin/p $*; users=u${n}`, ["p"], "u7"],
])("of many entries that differ in their %s, one is offered", (_, entry, argv, name) => {
  const policy = policyOf(Array.from({ length: 1000 }, (_, n) => `e${n} ${entry(n)}\n`).join(""));
  expect(offered(policy, argv, { ...olive, name }).map((rule) => rule.mnemonic)).toEqual(["e7"]);
});

test("rule 11: a large pattern uses up the effort sooner than a small one", () => {
  const spent = (pattern) => {
    const effort = { left: MOST_EFFORT };
    Array.from(argumentsFor(ruleOf(`/bin/p $1:$2; users=root $1=${pattern}`), ["/bin/p", ":".repeat(200)], effort));
    return MOST_EFFORT - effort.left;
  };
  expect(spent("[a-z:]*x")).toBeLessThan(MOST_EFFORT / 10);
  expect(spent("\\([a-z:]\\{1,300\\}\\)*x")).toBeGreaterThan(MOST_EFFORT / 2);
});

test.each(["$1", "$2"])("rule 11: every pattern of %s uses up effort, however small", (argument) => {
  const spent = (count) => {
    const effort = { left: MOST_EFFORT };
    const patterns = Array.from({ length: count }, (_, n) => `.*x${n}`).join(",");
    const rule = ruleOf(`/bin/p $1:$2; users=root ${argument}=${patterns}`);
    Array.from(argumentsFor(rule, ["/bin/p", ":".repeat(200)], effort));
    return MOST_EFFORT - effort.left;
  };
  expect(spent(20)).toBeGreaterThan(5 * spent(1));
});
