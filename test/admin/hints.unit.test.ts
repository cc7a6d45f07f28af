import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { draftPolicy } from "../../daemon/admin/review/draft-policy.ts";
import { habitHints } from "../../daemon/admin/review/hints/hints.ts";
import { withOneErrorForSudoers } from "../../daemon/admin/review/hints/sudoers.ts";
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
  [ACCESS, "a.log|b.log", "a.log b.log", "a/log"],
  [ACCESS, "u+x|g+x", "u+x g+x", "uux"],
  ...[ACCESS, CONF].flatMap((file) => [
    [file, "/var/log/*", "/var/log/syslog /var/log/a.1", "/var/log/ /var/log/.. /var/log/a/b /var/logs"],
    [file, "*.log", "a.log b.c.log", "axlog /etc/a.log -f.log"],
    [file, "/dev/tty?", "/dev/tty1", "/dev/tty /dev/tty12"],
    [file, "web-*,db", "web-1 db", "web web-a/b"],
    [file, "{start,stop}", "start stop", "{start"],
    [file, "*", "a a.b", "../etc .. a/b -f"],
    [file, "/var/www/*/[!.]*", "/var/www/a/b.c", "/var/www/a/b/c/d /var/www/a/.b"],
    [file, "/dev/sd[!a]?", "/dev/sdb1", "/dev/sda /dev/sda1 /dev/sd /dev/sd/1"],
    [file, "/dev/sd[!a]*", "/dev/sdb /dev/sdb1", "/dev/sda /dev/sda1"],
    [file, "/dev/sd[!a]", "/dev/sdb", "/dev/sda"],
    [file, "/srv/{a,b}.txt", "/srv/a.txt /srv/b.txt", "/srv/a/txt /srv/axtxt"],
    [file, "/dev/tty{1..4}", "/dev/tty1 /dev/tty4", "/dev/tty5 /dev/tty"],
    [file, "/dev/tty{1,2}", "/dev/tty1 /dev/tty2", "/dev/ttyy /dev/tty"],
    [file, "n{08..10},{a,{b,c},d}", "n08 n10 a c d", "n8 {a"],
    [file, "/log/(a|b)/*|*.gz", "/log/a/x y.gz", "/log/c/x /log/a/x/y"],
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
  ["", "users=.*,!web[!a]*", "weba1", "webb1"],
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

test("a wildcard's hint takes nothing that bash would not, and all else but hidden names and options", async () => {
  let seed = 17;
  const pick = (items: string[]) => {
    seed = (seed * 48271) % 2147483647;
    return items[seed % items.length];
  };
  const parts = "a b . / - * * ? [!a] [!.] [!-] [ab] {a,b.} {a..b}".split(" ");
  const globs = Array.from({ length: 250 }, (_, n) => Array.from({ length: 1 + (n % 4) }, () => pick(parts)).join(""));
  const longer = (texts: string[]) => ["", ...texts.flatMap((text) => [..."ab./-"].map((byte) => text + byte))];
  const texts = longer(longer(longer(longer([""])))).slice(1);
  // Bash's * crosses a slash in [[ ]], so equal counts of slashes make it FNM_PATHNAME.
  const script = `set -f; while read -r glob; do eval "all=($glob)"; for one in "\${all[@]}"; do for text; do
    [[ $text == $one && \${text//[!\\/]} == "\${one//[!\\/]}" ]] && printf '%s ' "$text"; done; done; echo; done`;
  const input = `${globs.join("\n")}\n`;
  const byBash = execFileSync("bash", ["-c", script, "-", ...texts], { input, encoding: "utf8" }).split("\n");
  let offered = 0;
  for (const [index, glob] of globs.entries()) {
    const [hint] = await hintsOf(`x /bin/echo $1; $1=${glob}`);
    if (hint?.code !== "shell-glob" || !hint.mend?.startsWith("write ")) continue;
    offered++;
    const rule = await cleanRule(`x /bin/echo $1; dotdot=allow ${hint.mend.slice("write ".length)}`);
    const taken = texts.filter((text) => commandLine(rule, words(text)).kind === "accepted");
    const meant = byBash[index]?.split(" ").filter(Boolean) ?? [];
    const isExtra = (text: string) => !meant.includes(text) || (/(^|\/)\.\.(\/|$)/.test(text) && !glob.includes(".."));
    expect(taken.filter(isExtra), glob).toEqual([]);
    // A * that starts a name takes at least one character.
    if (/(^|\/)\*/.test(glob)) continue;
    expect(
      meant.filter((text) => !taken.includes(text) && !/^-|(^|\/)\./.test(text)),
      glob,
    ).toEqual([]);
  }
  expect(offered).toBeGreaterThan(100);
});

test.each([
  "x /bin/echo $1; $1=/srv/*/.*",
  "x /bin/echo $1; $1=/dev/sda[0-9]?",
  "x /bin/echo $1; $1=/dev/sd[ab]{1,2}",
  "x /bin/echo $1; $1=/srv/*/[0-9]+",
  "x /bin/echo $1; $1={a,b}[0-9]*",
  "x /bin/echo $1; $1=n{1..9999999999}",
  "x /bin/id; users=.*,!*adm.*",
  "DEFAULT users=%web\nx /bin/id; users=ann",
])("%j is offered no line", async (text) => {
  expect(await hintsOf(text)).toMatchObject([{ mend: expect.stringMatching(/^no \w+ can safely be offered/) }]);
});

test.each([
  "ann ALL=(root) /usr/bin/id -u",
  "ann,!bob ALL=(:web) /bin/id",
  "%web ALL=(ALL:ALL) NOPASSWD: /bin/id, /bin/ls *",
  "+lab, %#20 db1,!db2 = sudoedit /etc/motd",
])("%s is one error, and is sent to the importer", async (line) => {
  const text = `DEFAULT groups=ops\n${line}`;
  const hints = await hintsOf(text);
  expect(hints).toMatchObject([{ mend: expect.stringContaining("opd import-sudoers") }]);
  const problems = withOneErrorForSudoers(draftPolicy(ACCESS, Buffer.from(text)).problems, hints);
  expect(problems.filter(({ at }) => at?.line === 2)).toMatchObject([
    { severity: "error", message: expect.stringContaining("sudo's format") },
  ]);
});

test.each([
  ["x /bin/id; users=.*,!web", /put !web in groups=$/],
  ["x /bin/id; users=.*,!%web", /groups=!NAME$/],
  ["x /bin/id; users=.*,!+lab", /cannot be banned$/],
  ["x /bin/id; users=.*,!ann|bob", /a ! before each$/],
  ["x /bin/id; users=web/20990101", /admits nobody here$/],
  ["DEFAULT users=web\nx /bin/id;", /admits nobody here$/],
  ["x /bin/id; users=web", /put web in groups=$/],
])("the warning about %j widens nothing", async (text, mend) => {
  const { problems } = await review(draftPolicy(ACCESS, Buffer.from(text)), ACCOUNTS, () => []);
  expect(problems).toMatchObject([{ mend: expect.stringMatching(mend) }]);
});

test.each([
  ["CREW=(ann|bob)\nx /bin/date; users=CREW,(a|b)", /\.conf/],
  ["x MAGIC_SHELL; users=ann", /\.conf/],
  ["x /bin/date; users=bob user=ann", /^it could mean.*uid= .*users= .*\.conf/],
  ["x /bin/date; nolog", /\.conf/],
  ["ann ALL=(ALL:ALL) ALL", /import-sudoers/],
  ["ann db1=/bin/id", /import-sudoers/],
  ["Defaults env_reset", /import-sudoers/],
  ["x /bin/echo $1; $1=(ab|c)+", /op\.conf/],
  ["x /bin/echo a | $1;", /script/],
  ["x /bin/echo $@;", /^write \$\*/],
  ['x /bin/echo a "$@";', /^write \$\*/],
  ['x "ls -l";', /^leave them out/],
  ['x "/bin/ls $*";', /^leave them out/],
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
  "$1; $1=[!-~]*,[!?.]*,[{a,b}]",
  "'|' '*.log' \\$HOME -name *.c --exclude=*.o;",
])("the correct /bin/echo %s draws none", async (entry) => {
  expect(await hintsOf(`x /bin/echo ${entry}`)).toEqual([]);
});

test.each([
  ["/srv/$1/motd; $1=.*", true],
  ["/srv/$1/motd;", true],
  ["/srv/$1/motd; $1=[a-z.]*", true],
  ["/srv/$1.log; $1=.*", true],
  ["/srv/$1; $1=[a-z].*\\.log", true],
  ["/srv/.$1; $1=[a-z.]", true],
  ["$1/motd; $1=www,[^/]*", true],
  ["--file=/srv/$2 $1; $1=\\(.*\\) $2=\\1", true],
  ["/srv/$1/motd; $1=[^/.][^/]*", false],
  ["/srv/$1/motd; $1=[a-z.]\\{3,8\\}", false],
  ["/srv/$1.log; $1=[a-z.]*", false],
  ["/srv/../$1/../motd; $1=[a-z]*", false],
  ["$1/motd; $1=/srv/.*", false],
  ["'see /srv and $1'; $1=.*", false],
  ["/srv/$1/motd; $1=.* dotdot=allow", false],
  ["/srv/$1/motd; $1=.* nowarn=dot-dot", false],
])("whether .. can climb out of the path in %s: %s", async (entry, can) => {
  const text = `x /bin/cat ${entry}`;
  expect(draftPolicy(ACCESS, Buffer.from(text)).problems).toEqual([]);
  expect((await hintsOf(text)).filter(({ code }) => code === "dot-dot")).toHaveLength(can ? 1 : 0);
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
