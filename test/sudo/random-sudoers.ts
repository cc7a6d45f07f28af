// Few names, so that the lines of one file often bear on the same call.
import type { Random } from "../fuzz/mutate.ts";

const CALLERS = ["olive", "alice", "bob"];
/** /srv/link leads to /srv/bin. */
export const PROGRAMS = ["/srv/bin/one", "/srv/bin/two", "/srv/bin/.hid", "/srv/other/one"];

const USERS = ["olive", "alice", "bob", "%operators", "%lab", "ALL", "ALL", "#7001", "%#8000", "Bob", "STAFF", "b.b"];
const HOSTS = [...Array(12).fill("ALL"), "throw*", "other", "ALL, !throwaway", "+nets", "ALL, !10.0.0.0/8"];
const TARGETS = ["ALL", "ALL", "root", "backup7", "#0", "%tapes", "mallory", "DAEMONS"];
const GROUPS = ["ALL", "tapes", "#8002", "ALL, !tapes", "!tapes"];
const TAGS = [...Array(8).fill("NOPASSWD:"), "", "", "", "PASSWD:", "NOPASSWD: SETENV:", "NOPASSWD:NOSETENV:"];
const OPTIONS = [...Array(20).fill(""), "NOTAFTER=20010101000000Z", "NOTBEFORE=20010101000000Z", "TIMEOUT=1h"];
const PATHS = ["/srv/bin/one", "/srv/bin/one", "/srv/bin/two", "/srv/link/one", "/srv/bin/*", "/srv/*/on?"];
const ARGUMENTS = ["", "", "", '""', "*", "a", "b", "a *", "a.b", "a*", "* b", "[!a]", "a\\,b", "$1", "^a.*$", "a\\ b"];
const WHOLE = ["ALL", "ALL", "TOOLS", "/srv/bin/", `sha224:${"0".repeat(56)} /srv/bin/one`];
const BINDINGS = ["", ":olive", ":%lab", ":ALL,!bob", ">root", ">backup7", "!/srv/bin/one", "!TOOLS", "@throwaway"];
const SETTINGS = [
  "!authenticate",
  "authenticate",
  "requiretty",
  "!requiretty",
  "setenv",
  "!setenv",
  "env_keep+=X",
  "env_keep-=X",
  "runas_default=backup7",
  "runas_default=backup7",
];
const WORDS = [[], [], ["a"], ["a"], ["b"], ["a", "b"], ["a", "b"], ["a.b"], ["axb"], ["a,b"], ["$1"], ["a b"], [""]];

export interface Call {
  user: string;
  target: string;
  group: string | undefined;
  setsVariable: boolean;
  argv: string[];
}

export function randomSudoers(random: Random) {
  const pick = <T>(from: readonly T[]) => from[random(from.length)] as T;
  const some = (most: number, make: () => string) => Array.from({ length: 1 + random(most) }, make);
  const negated = (text: string) => (random(5) === 0 ? text.replace(/^(sha\S+ )?/, "$1!") : text);
  const names = (from: string[]) => some(2, () => negated(pick(from))).join(", ");
  const simple = () => `${pick(PATHS)} ${pick(ARGUMENTS)}`;
  const runAs = () =>
    pick([
      "",
      "",
      "",
      "(ALL)",
      `(${names(TARGETS)})`,
      `(ALL, !${pick(TARGETS)})`,
      "()",
      `(:${pick(GROUPS)})`,
      `(${names(TARGETS)} : ${pick(GROUPS)})`,
    ]);
  const clause = () => `${runAs()} ${pick(OPTIONS)} ${pick(TAGS)} ${negated(random(4) === 0 ? pick(WHOLE) : simple())}`;
  const lines = [
    "Defaults !fqdn, !syslog, !use_pty",
    `User_Alias STAFF = ${names(USERS.filter((name) => name !== "STAFF"))}`,
    `Runas_Alias DAEMONS = ${names(TARGETS.filter((name) => name !== "DAEMONS"))}`,
    `Cmnd_Alias TOOLS = ${some(3, () => negated(simple())).join(",\\\n  ")}`,
    ...some(3, () => `Defaults${pick(BINDINGS)} ${pick(SETTINGS)}`).slice(1),
    ...[...some(3, () => ""), "", ""].map(() => `${names(USERS)} ${pick(HOSTS)} = ${some(3, clause).join(", ")}`),
  ];
  // That setting shows only in a call without -u, under a rule that also lists root.
  const hasDefault = lines.some((line) => line.includes("runas_default"));
  if (hasDefault) lines.push(`${pick(CALLERS)} ALL = (${pick(["ALL", "root"])}) NOPASSWD: /srv/bin/one`);
  const call = (): Call => ({
    user: pick(CALLERS),
    target:
      hasDefault && random(2) === 0
        ? "unnamed"
        : pick(["root", "root", "unnamed", "unnamed", "#0", "backup7", "backup7", "mallory", "self"]),
    group: pick([...Array(6).fill(undefined), "tapes", "daemon"]),
    setsVariable: random(6) === 0,
    argv: [pick([...PROGRAMS, ...PROGRAMS.slice(0, 2), "/srv/bin/one"]), ...pick(WORDS)],
  });
  return { text: `${lines.join("\n")}\n`, call };
}
