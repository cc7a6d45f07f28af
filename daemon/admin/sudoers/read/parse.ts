import type { Bytes } from "../../../../policy/text/bytes.ts";
import { readCommand, readList, readName, readQuoted, unescaped } from "./members.ts";
import { Scanner } from "./scanner.ts";
import type { Binding, Clause, Meaning, NameAlias, RunAs, Setting, Statement } from "./syntax.ts";

/** The Defaults that each tag overrides. With NO before it, a tag turns that off. */
const TAGS: Readonly<Record<string, string>> = {
  PASSWD: "authenticate",
  SETENV: "setenv",
  EXEC: "noexec",
  INTERCEPT: "intercept",
  LOG_INPUT: "log_input",
  LOG_OUTPUT: "log_output",
  MAIL: "mail_all_cmnds",
  FOLLOW: "sudoedit_follow",
};
const OPTIONS: Readonly<Record<string, string>> = { CWD: "runcwd", CHROOT: "runchroot", TIMEOUT: "command_timeout" };
const TAG = new RegExp(`(NO)?(${Object.keys(TAGS).join("|")})[ \\t]*:`, "y");
const OPTION = /(CWD|CHROOT|TIMEOUT|NOTBEFORE|NOTAFTER|ROLE|TYPE|APPARMOR_PROFILE|PRIVS|LIMITPRIVS)[ \t]*=/y;
const BINDINGS: Readonly<Record<string, NameAlias>> = { ":": "User_Alias", ">": "Runas_Alias", "@": "Host_Alias" };

/** The statements of one file. It does not follow includes. */
export function parseSudoers(file: string, text: Bytes): Statement[] {
  const scanner = new Scanner(file, text);
  const statements: Statement[] = [];
  while (scanner.at < text.length) {
    const isInclude = scanner.adjacent(/(?=#include(?:dir)?[ \t])/y);
    if (!isInclude && scanner.takeEnd()) continue;
    const [start, place] = [scanner.at, scanner.place()];
    const meanings = readStatement(scanner);
    const written = text.slice(start, scanner.at).replace(/(?:[ \t]|\\[ \t]*\n)+/g, " ");
    const source = { place, text: written.replace(/ $/, "") as Bytes };
    if (!scanner.takeEnd()) scanner.fail("a comma or the end of the line");
    for (const meaning of meanings) statements.push({ ...meaning, source });
  }
  return statements;
}

function readStatement(scanner: Scanner): Meaning[] {
  const include = scanner.take(/[#@]include(dir)?(?=[ \t])/y);
  if (include) return [{ kind: include[1] ? "includedir" : "include", path: readValue(scanner, /(?:[^\s"\\]|\\.)+/y) }];
  const defaults = scanner.take(/Defaults(?:([:@>!])|(?=[\s\\]))/y);
  if (defaults) return [readDefaults(scanner, defaults[1])];
  const alias = scanner.take(/(User|Runas|Host|Cmnd|Cmd)_Alias(?=[\s\\])/y);
  if (alias) return readAliases(scanner, alias[0].replace("Cmd", "Cmnd") as NameAlias | "Cmnd_Alias");
  const users = readList(scanner, readName);
  const parts = [readClauses(scanner)];
  while (scanner.take(/:/y)) parts.push(readClauses(scanner));
  return [{ kind: "rule", users, clauses: parts.flat() }];
}

function readAliases(scanner: Scanner, kind: NameAlias | "Cmnd_Alias"): Meaning[] {
  const aliases: Meaning[] = [];
  do {
    const name = scanner.take(/(?!ALL\b)[A-Z][A-Z\d_]*\b/y)?.[0] ?? scanner.fail("the name of an alias, in capitals");
    if (!scanner.take(/=/y)) scanner.fail("=");
    if (kind === "Cmnd_Alias") aliases.push({ kind, name, list: readList(scanner, readCommand) });
    else aliases.push({ kind, name, list: readList(scanner, readName) });
  } while (scanner.take(/:/y));
  return aliases;
}

function readDefaults(scanner: Scanner, mark: string | undefined): Meaning {
  const binding = readBinding(scanner, mark);
  const settings: Setting[] = [];
  do {
    const isOn = (scanner.take(/!*/y)?.[0].length ?? 0) % 2 === 0;
    const name = scanner.take(/[a-z_][a-z\d_]*/y)?.[0] ?? scanner.fail("the name of a setting");
    const operator = isOn ? (scanner.take(/[+-]?=/y)?.[0] as Setting["operator"] | undefined) : undefined;
    const value = operator ? readValue(scanner, /(?:[^\s"\\#,=]|\\.)(?:[^\s\\#,=]|\\.)*/y) : isOn;
    settings.push({ name, operator: operator ?? "=", value });
  } while (scanner.take(/,/y));
  return { kind: "defaults", binding, settings };
}

function readBinding(scanner: Scanner, mark: string | undefined): Binding {
  if (mark === "!") return { kind: "Cmnd_Alias", list: readList(scanner, () => readCommand(scanner, false)) };
  const kind = BINDINGS[mark ?? ""];
  return kind ? { kind, list: readList(scanner, readName) } : { kind: "global" };
}

function readValue(scanner: Scanner, bare: RegExp): string {
  return readQuoted(scanner) ?? unescaped(scanner.take(bare)?.[0] ?? scanner.fail("a value"));
}

/** `HOSTS = COMMAND, ...`. The run-as list, tags and options hold until they are replaced. */
function readClauses(scanner: Scanner): Clause[] {
  const hosts = readList(scanner, readName);
  if (!scanner.take(/=/y)) scanner.fail("= after the hosts", "a rule is USERS HOSTS = COMMANDS");
  const clauses: Clause[] = [];
  const tags = new Map<string, Setting>();
  let runAs: RunAs | undefined;
  do {
    if (scanner.take(/\(/y)) runAs = readRunAs(scanner);
    for (const tag of readTags(scanner)) tags.set(tag.name, tag);
    clauses.push({ hosts, runAs, tags: [...tags.values()], command: readCommand(scanner) });
  } while (scanner.take(/,/y));
  return clauses;
}

function readRunAs(scanner: Scanner): RunAs {
  const users = scanner.take(/(?=[:)])/y) ? [] : readList(scanner, readName);
  const groups = scanner.take(/:/y) && !scanner.take(/(?=\))/y) ? readList(scanner, readName) : [];
  if (!scanner.take(/\)/y)) scanner.fail(")");
  return { users, groups };
}

function* readTags(scanner: Scanner): Generator<Setting> {
  for (let option = scanner.take(OPTION); option; option = scanner.take(OPTION)) {
    const [, name = ""] = option;
    yield { name: OPTIONS[name] ?? name, operator: "=", value: readValue(scanner, /(?:[^\s"\\#,:=]|\\.)+/y) };
  }
  for (let tag = scanner.take(TAG); tag; tag = scanner.take(TAG)) {
    const [, no, name = ""] = tag;
    yield { name: TAGS[name] ?? name, operator: "=", value: name === "EXEC" ? no !== undefined : no === undefined };
  }
}
