import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { draftPolicy } from "../../daemon/admin/review/draft-policy.ts";
import { habitHints } from "../../daemon/admin/review/hints/hints.ts";
import { review } from "../../daemon/admin/review/review.ts";
import type { Accounts } from "../../daemon/root/host/accounts/accounts.ts";
import { admit, type Person } from "../../policy/op/admission.ts";
import { commandLine } from "../../policy/op/arguments.ts";
import { words } from "../policy/access-sample.ts";

const [ACCESS, CONF] = ["op.access", "op.conf"];
const among = (names: unknown[]) => async (keys: unknown[]) =>
  keys.map((name) => (names.includes(name) ? { name } : undefined));
const ACCOUNTS = { users: among([0, "ann", "bob"]), groups: among(["web", "ops"]) } as unknown as Accounts;

function hintsOf(text: string, file = ACCESS) {
  const content = Buffer.from(text);
  return habitHints(draftPolicy(file, content), [file], () => content, ACCOUNTS);
}

/** What the only hint says to write. */
async function suggestion(text: string, file = ACCESS) {
  const hints = (await hintsOf(text, file)).filter(({ code }) => code !== "no-path");
  expect(hints).toMatchObject([{ mend: expect.stringMatching(/^write /) }]);
  return hints[0]?.mend?.replace(/^write (the command as )?/, "");
}

/** The rule of a text that draws no problem and no further hint. */
async function cleanRule(text: string, file = ACCESS) {
  const { rules, problems } = draftPolicy(file, Buffer.from(text));
  expect([...problems, ...(await hintsOf(text, file)).filter(({ code }) => code !== "no-path")]).toEqual([]);
  const [rule] = rules.values();
  if (!rule) throw new Error(`no rule in ${text}`);
  return rule;
}

/** `%web` is a member of web, and `+lab` of the netgroup lab. */
function person(who: string) {
  const marked = (mark: string) => (who.startsWith(mark) ? [who.slice(1)] : []);
  const user = { name: /^[%+]/.test(who) ? "someone" : who, uid: 1000 };
  return { user, groups: marked("%"), clearOf: [], netgroups: marked("+"), host: "here", now: 0 } as unknown as Person;
}

test.each([
  [ACCESS, "start|stop", "start stop", "start|stop restart"],
  [ACCESS, "(re)?start|stop,status", "start restart stop status", "restop rerestart"],
  [ACCESS, "^(a|b)-(c|d)$", "a-c b-d a-d", "a b-"],
  [ACCESS, "\\(a|b\\)x", "ax bx", "a x"],
  [ACCESS, "[0-9]+", "1 123", "1+ a"],
  [ACCESS, "([a-z]+)", "ab", "(ab)"],
  [ACCESS, "https?", "http https", "httpx"],
  [ACCESS, "[0-9]{1,3},all", "1 123 all", "1234 3}"],
  [ACCESS, "'a,b|c;d'", "a,b c;d", "a b c"],
  [ACCESS, "u+x|g+x", "u+x g+x", "uux"],
  ...[ACCESS, CONF].flatMap((file) => [
    [file, "/var/log/*", "/var/log/syslog /var/log/a.1", "/var/log/ /var/log/.. /var/log/a/b /var/logs"],
    [file, "*.log", "a.log b.c.log", "axlog /etc/a.log -f.log"],
    [file, "/dev/tty?", "/dev/tty1", "/dev/tty /dev/tty12"],
    [file, "web-*,db", "web-1 db", "web web-a/b"],
    [file, "{start,stop}", "start stop", "{start"],
  ]),
  [CONF, "\\([a-z]*\\)[0-9]\\{2\\}", "ab12", "(ab)1{2} ab1"],
])("in %s, $1=%s is spelt anew to take %s", async (file, pattern, taken, refused) => {
  const rule = await cleanRule(`x /bin/echo $1; ${await suggestion(`x /bin/echo $1; $1=${pattern}`, file)}`, file);
  const accepts = (word: string) => commandLine(rule, words(word)).kind === "accepted";
  expect(`${taken} ${refused}`.split(" ").filter(accepts)).toEqual(taken.split(" "));
});

test.each([
  [ACCESS, "$1=(a|b) $2=/\\1"],
  [CONF, "$1=x\\([ab]\\) $2=/\\1"],
])("in %s, the reference in %s keeps its group", async (file, options) => {
  const mends = (await hintsOf(`x /bin/echo $1 $2; ${options}`, file)).map(({ mend }) => mend?.slice("write ".length));
  const rule = await cleanRule(`x /bin/echo $1 $2; ${mends[0]} ${mends[1] ?? "$2=/\\1"}`, file);
  const first = file === CONF ? "xb" : "b";
  expect(["/b", "/a"].map((second) => commandLine(rule, words(first, second)).kind)).toEqual(["accepted", "refused"]);
});

test.each([
  ["", "users=ann|bob", "ann bob", "eve"],
  ["", "users=.*,!(ann|bob)", "eve", "ann bob"],
  ["", "groups=web[0-9]+", "%web12", "%web web12"],
  ["", "users=dev*", "dev1", "de"],
  ["", "users=ann,%web groups=ops", "ann %web %ops", "web bob"],
  ["", "groups=%web", "%web", "web"],
  ["", "users=+lab", "+lab", "lab %lab"],
  ["", "users=ALL,!bob", "ann", "bob"],
  ["", "users=web", "%web", "web"],
  ["", "groups=ann", "ann", "%ann"],
  ["DEFAULT users=bob groups=ops", "users=%web", "%web %ops", "bob"],
])("%s %s is spelt anew to admit %s", async (defaults, options, admitted, refused) => {
  const rule = await cleanRule(`${defaults}\nx /bin/true; ${await suggestion(`${defaults}\nx /bin/true; ${options}`)}`);
  const admits = (who: string) => admit(rule, person(who)).kind !== "stranger";
  expect(`${admitted} ${refused}`.split(" ").filter(admits)).toEqual(admitted.split(" "));
});

test.each([
  ["/bin/echo $1 | /usr/bin/tr a b", ["a; $(id) *"], "b; $(id) *\n"],
  ["/bin/echo $1 > /dev/null && /bin/echo $* 'a  b'", ["1", "2", "*"], "2 * a  b\n"],
  ["/bin/echo /dev/nul? ~ $HOME", [], "/dev/null /h /h\n"],
])("%s goes through a shell, and the arguments stay text", async (command, args, output) => {
  for (const file of [ACCESS, CONF]) {
    const line = commandLine(await cleanRule(`x ${await suggestion(`x ${command};`, file)}`, file), words(...args));
    const [program = "", ...rest] = line.kind === "accepted" ? line.argv : [];
    expect(execFileSync(program, rest, { encoding: "utf8", env: { HOME: "/h" } })).toBe(output);
  }
});

test("a line of sudoers becomes an entry", async () => {
  const rule = await cleanRule(`${await suggestion("%web,ann ALL=(bob) /usr/bin/tail -n 5 /var/log/app.*")}`);
  expect(rule).toMatchObject({ uid: { name: "bob" }, password: { kind: "callers" } });
  expect(["%web", "ann", "bob"].map((who) => admit(rule, person(who)).kind)).toEqual(["group", "user", "stranger"]);
  const kinds = ["/var/log/app.1", "/var/log/appx", "/etc/shadow"].map((path) => commandLine(rule, words(path)).kind);
  expect(kinds).toEqual(["accepted", "refused", "refused"]);
  expect(await suggestion('ann ALL = NOPASSWD: /bin/id ""')).toBe("id /bin/id; users=ann environment=basic");
});

test.each([
  ["CREW=(ann|bob)\nx /bin/date; users=CREW,(a|b)", /\.conf/],
  ["x MAGIC_SHELL; users=ann", /\.conf/],
  ["x /bin/date; user=ann", /users=ann.*\.conf/],
  ["x /bin/date; nolog", /\.conf/],
  ["ann ALL=(ALL:ALL) ALL", /an entry for each command/],
  ["ann db1=/bin/id", /an entry for each command/],
  ["Defaults env_reset", /DEFAULT/],
  ["x /bin/echo $1; $1=(ab|c)+", /op\.conf/],
  ["x /bin/echo a | $1;", /script/],
  ["x /usr/bin/dpkg -l;\ny /srv/job;", /environment=basic/],
])("%j gets one hint", async (text, mend) => {
  expect(await hintsOf(text, "draft")).toMatchObject([{ mend: expect.stringMatching(mend) }]);
});

test("nowarn= silences a hint, and one about DEFAULT comes once", async () => {
  const entry = "/srv/job $1 $2 >f; users=%web $1=a|b $2=/* nolog";
  expect(await hintsOf(`x ${entry} nowarn=shell-syntax,name-kind,pattern-syntax,shell-glob,other-format`)).toEqual([]);
  expect(await hintsOf("DEFAULT nowarn=no-path\nx /srv/job;")).toEqual([]);
  expect(await hintsOf("DEFAULT users=%web\nx /bin/id;\ny /bin/id;")).toMatchObject([{ at: { line: 1, column: 9 } }]);
});

test.each([
  "$1 $2; $1=+[1-9][0-9]*,[0-9]*:[0-9]* $2=/,/usr[0-9]*,/.*",
  "$1 $2; $1=\\([a-zA-Z0-9_]*\\):\\(.*\\) $2=/remote/\\1\\2",
  "$1; $1=g++,lost+found,[ugo]+x,a[+|?]b,access.log.*,0*[1-9],x\\*,/a?id=[0-9]* users=.*,ann",
  "'|' '*.log' \\$HOME -name *.c --exclude=*.o;",
])("the correct /bin/echo %s draws none", async (entry) => {
  expect(await hintsOf(`x /bin/echo ${entry}`)).toEqual([]);
});

test("nor do the examples", async () => {
  expect(await hintsOf(readFileSync("systemd/examples/op.access", "utf8"))).toEqual([]);
  for (const [page, file] of [
    ["policy", ACCESS],
    ["op-conf", CONF],
  ]) {
    const [, example = ""] = readFileSync(`docs/reference/${page}.md`, "utf8").split(/^```.*\n/m);
    expect(example).toContain("systemctl");
    expect(await hintsOf(example, file)).toEqual([]);
  }
});

test("no warning advises creating a name that is a habit", async () => {
  const policy = draftPolicy(ACCESS, Buffer.from("x /bin/id; users=%web,+lab,ALL,ops,a|b groups=%web,ann gid=%web"));
  const { problems } = await review(policy, ACCOUNTS, () => []);
  expect(problems).toHaveLength(8);
  expect(problems.filter(({ mend }) => mend?.includes("create"))).toEqual([]);
});
