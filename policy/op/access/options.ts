import type { Bytes } from "../../text/bytes.ts";
import { excerpt } from "../../text/decode.ts";
import { closest } from "../../text/suggest.ts";
import type { Choices, Place, Rule, Variable } from "../rule.ts";
import { isSemicolon } from "./entries.ts";
import { HIGHEST_ARGUMENT, isAccessOnly, isKeyword, isPrefixKey, KEYWORDS, type Keyword } from "./keywords.ts";
import { reportSemicolon } from "./list.ts";
import { readChoices, readFileModes, readFileOwners, readNames, readTargets, type Syntax } from "./patterns.ts";
import type { Report } from "./report.ts";
import { findUnquoted, placeAt, sliceToken, type Token } from "./token.ts";
import {
  readBaseEnvironment,
  readDuration,
  readGid,
  readNetgroups,
  readPassword,
  readPath,
  readSilenced,
  readSwitch,
  readUid,
  readUmask,
} from "./values.ts";

type Attribute = Exclude<
  keyof Rule,
  | "mnemonic"
  | "place"
  | "command"
  | "arguments"
  | "rest"
  | "dropsArguments"
  | "environment"
  | "prefixes"
  | "checksUsualTarget"
>;

export interface Restriction {
  readonly choices: Choices;
  readonly place: Place;
}

/** What one entry or DEFAULT says. A null `dir` or `chroot` is a key that is present and undefined. */
export interface Options {
  readonly attributes: Partial<Pick<Rule, Attribute>>;
  readonly restrictions: Map<number | "*", Restriction>;
  readonly environment: Map<Bytes, Variable>;
  readonly prefixes: Bytes[];
}

const FLAGS: ReadonlyMap<string, Options["attributes"]> = new Map<string, Options["attributes"]>([
  ["password", { password: { kind: "callers" } }],
  ["environment", { baseEnvironment: "callers" }],
  ["session", { opensSession: true }],
  ["setenv", { allowSetenv: true }],
  ["nolog", { isLogged: false }],
  ["xauth", { xauth: { user: undefined } }],
]);
const SUDO_HABITS: ReadonlyMap<string, string> = new Map([
  ["runas", "uid= names the user that the command runs as"],
  ["nopasswd", "leave it out: an entry asks for a password only if it says password"],
]);
const LIST_KEY = /^(?:users|groups|netgroups|\$\d+)=/;
const SET_BY_OP = ["OP_USER", "OP_UID", "OP_GID"];
const ARGUMENT_KEY = /^\$(?:\*|\d+)$/;

export function noOptions(): Options {
  return { attributes: {}, restrictions: new Map(), environment: new Map(), prefixes: [] };
}

export function readOptions(tokens: readonly Token[], syntax: Syntax, report: Report): Options {
  const options = noOptions();
  const seen = new Set<Bytes>();
  for (const [index, token] of tokens.entries()) {
    const { text, place } = token;
    const equals = text.indexOf("=");
    const key = (equals < 0 ? text : text.slice(0, equals)) as Bytes;
    const value = equals < 0 ? undefined : sliceToken(token, equals + 1);
    if (!key.startsWith("$") && !isKeyword(key)) {
      reportUnknown(token, key, tokens[index - 1], report);
      continue;
    }
    if (seen.has(key)) report.error(place, `${excerpt(key)} is given twice`, "keep one; a list takes commas");
    seen.add(key);

    if (syntax.dialect === "conf" && isAccessOnly(key, value?.text)) {
      report.error(place, `${excerpt(text)} is an option of op.access only`, "move the entry to /etc/op.access");
    } else if (isPrefixKey(key)) {
      if (value)
        report.error(place, `${excerpt(key)} passes variables, and cannot set them`, "drop the = and the value");
      options.prefixes.push(key.slice(1, -1) as Bytes);
    } else if (!isKeyword(key) && !ARGUMENT_KEY.test(key)) {
      const variable = readVariable(key, value, place, report);
      if (variable) options.environment.set(key.slice(1) as Bytes, variable);
    } else if (key === "securid") {
      report.error(place, "securid is not supported", "write password, and add the token's module to /etc/pam.d/op");
    } else if (syntax.dialect === "access" && (key === "nolog" || key === "xauth")) {
      report.error(place, `${key} is an option of op.conf only`, "remove it, or move the entry to /etc/op.conf");
    } else if (!value && FLAGS.has(key)) {
      Object.assign(options.attributes, FLAGS.get(key));
    } else if (!value) {
      report.error(place, `${key} has no value`, `write ${key}=VALUE, with no blank around the =`);
    } else if (syntax.dialect === "access" && findUnquoted(value, "#") >= 0) {
      const mend = "put a blank before a comment, or quote the #";
      report.error(placeAt(value, findUnquoted(value, "#")), "this # could be a comment or part of the value", mend);
    } else if (isKeyword(key)) {
      Object.assign(options.attributes, readAttribute(key, value, syntax, report));
    } else {
      const argument = readArgumentKey(key, place, report);
      const choices = readChoices(value, syntax, report);
      if (argument) options.restrictions.set(argument, { choices, place });
    }
  }
  return options;
}

function readAttribute(key: Keyword, value: Token, syntax: Syntax, report: Report): Options["attributes"] {
  if (key === "users" || key === "groups") {
    const { admitted, banned } = readNames(value, key, syntax, report);
    return key === "users" ? { users: admitted, bannedUsers: banned } : { groups: admitted, bannedGroups: banned };
  }
  if (key === "as") return readTargets(value, syntax, report);
  if (key === "asgroups") {
    const { admitted, banned } = readNames(value, "groups", syntax, report);
    return { targetGroups: admitted, bannedTargetGroups: banned };
  }
  if (key === "gid") return { gid: readGid(value, report) };
  if (hasSemicolon(value, report)) return {};
  switch (key) {
    case "uid":
      return { uid: readUid(value, report) };
    case "dir":
    case "chroot":
      return { [key]: readPath(value, report) };
    case "umask":
      return { umask: readUmask(value, report) };
    case "confined":
      return { allowConfined: readSwitch(value, "allow", "deny", report) };
    case "password":
      return { password: readPassword(value, report) };
    case "dotdot":
      return { allowDotDot: readSwitch(value, "allow", "deny", report) };
    case "netgroups":
      return { netgroups: readNetgroups(value, report) };
    case "environment":
      return { baseEnvironment: readBaseEnvironment(value, report) };
    case "session":
      return { opensSession: readSwitch(value, "yes", "no", report) };
    case "setenv":
      return { allowSetenv: readSwitch(value, "yes", "no", report) };
    case "remember":
      return { rememberSeconds: readDuration(value, "a time", report) };
    case "fowners":
      return { fileOwners: readFileOwners(value, syntax, report) };
    case "fperms":
      return { fileModes: readFileModes(value, syntax, report) };
    case "timeout":
      return { timeoutSeconds: readDuration(value, "a timeout", report) };
    case "help":
      return { help: value.text || undefined };
    case "nowarn":
      return { silenced: readSilenced(value, report) };
    case "xauth":
      return { xauth: { user: value.text || undefined } };
    case "nolog":
    case "securid":
      report.error(value.place, `${key} takes no value`, `write just ${key}`);
      return {};
  }
}

function readArgumentKey(key: Bytes, place: Place, report: Report): number | "*" | undefined {
  if (key === "$*") return "*";
  const number = Number(key.slice(1));
  if (key[1] !== "0" && number <= HIGHEST_ARGUMENT) return number;
  return report.error(place, `${excerpt(key)} is not an argument`, `they run from $1 to $${HIGHEST_ARGUMENT}`);
}

function readVariable(key: Bytes, value: Token | undefined, place: Place, report: Report): Variable | undefined {
  if (!/^\$[A-Za-z_]\w*$/.test(key)) {
    return report.error(place, `${excerpt(key)} is not a variable`, "write $NAME or $NAME=value, one to a word");
  }
  if (SET_BY_OP.includes(key.slice(1))) return report.error(place, `${key} always names the caller`, "remove it");
  if (!value) return { kind: "inherit" };
  return hasSemicolon(value, report) ? undefined : { kind: "set", value: value.text };
}

function hasSemicolon(value: Token, report: Report): boolean {
  const at = findUnquoted(value, ";");
  if (at >= 0) reportSemicolon(value, at, report);
  return at >= 0;
}

function reportUnknown(token: Token, key: Bytes, previous: Token | undefined, report: Report): void {
  if (isSemicolon(token)) reportSemicolon(token, 0, report);
  else if (/^(?:password=?|=)$/.test(previous?.text ?? "") && /^=?[\w./]{13}$/.test(token.text)) {
    report.error(token.place, "unknown option, which may be a hash", "leave no blank around the =");
  } else report.error(token.place, `unknown option ${excerpt(key || token.text)}`, mendUnknown(token, key, previous));
}

function mendUnknown(token: Token, key: Bytes, previous: Token | undefined): string {
  const hasValue = key !== token.text;
  if (key === "") return "leave no blank around the =";
  if (!hasValue && /[,=]$/.test(previous?.text ?? "")) return "leave no blank or line break inside a value";
  if (token.place.column === 1 && key.startsWith("/"))
    return "an entry starts with its name, as in: NAME /path; users=ann";
  const [beforeColon = ""] = key.split(":");
  if (isKeyword(beforeColon)) return `write ${beforeColon}= in place of ${beforeColon}:`;
  const habit = SUDO_HABITS.get(beforeColon.toLowerCase());
  if (habit) return habit;
  const near = closest(key, KEYWORDS);
  if (near) return `did you mean ${near}?`;
  if (hasValue && /^(?:[A-Z_][A-Z\d_]*|\d+|\*)$/.test(key)) return `did you mean $${key}?`;
  if (!hasValue && previous?.place.line !== token.place.line)
    return "an option looks like users=ann, and a new entry starts in the first column";
  if (!hasValue && LIST_KEY.test(previous?.text ?? ""))
    return "if it belongs to the list before it, join it with a comma";
  return `the options are ${KEYWORDS.join(", ")}, $1, $* and $NAME`;
}
