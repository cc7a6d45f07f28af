// sudo's command line, read as its getopt reads it: clusters, attached values, and long names cut short.

import { preservedNames } from "../../../../policy/op/wishes.ts";
import { type Refusal, refusal } from "../../../../policy/refusal.ts";
import type { Bytes } from "../../../../policy/text/bytes.ts";
import { excerpt } from "../../../../policy/text/decode.ts";

const LETTERS = {
  A: "askpass",
  b: "background",
  E: "preserve-env",
  e: "edit",
  g: "group",
  H: "set-home",
  h: "help",
  i: "login",
  K: "remove-timestamp",
  k: "reset-timestamp",
  l: "list",
  n: "non-interactive",
  p: "prompt",
  S: "stdin",
  s: "shell",
  U: "other-user",
  u: "user",
  V: "version",
  v: "validate",
} as const;

export type Flag = (typeof LETTERS)[keyof typeof LETTERS];

const BY_LETTER = new Map<string, Flag>(Object.entries(LETTERS));
const TAKES_VALUE: readonly Flag[] = ["group", "prompt", "other-user", "user"];
/** sudo's other flags. A name that is cut short must not be taken for one of ours if it could mean one of these. */
const LACKING = [
  ...["auth-type", "bell", "chdir", "chroot", "close-from", "command-timeout", "host", "login-class", "no-update"],
  ...["preserve-groups", "role", "type"],
];

export interface Flags {
  readonly kind: "flags";
  /** With its value, if it takes one. */
  readonly given: ReadonlyMap<Flag, Bytes | undefined>;
  /** The names in every `--preserve-env=LIST`. */
  readonly preserved: readonly Bytes[];
  /** Each `VAR=value`. */
  readonly settings: readonly Bytes[];
  readonly operands: readonly Bytes[];
}

interface Found {
  readonly flag: Flag;
  readonly attached?: Bytes;
}

export function misuse(what: string): Refusal {
  return refusal(`${what}; see opd-sudo --help`);
}

export function spelled(flag: Flag): string {
  return `-${[...BY_LETTER].find(([, each]) => each === flag)?.[0]}`;
}

export function readFlags(words: readonly Bytes[]): Flags | Refusal {
  const given = new Map<Flag, Bytes | undefined>();
  const lists: Bytes[] = [];
  const settings: Bytes[] = [];
  let next = 0;
  for (let word = words[0]; word !== undefined; word = words[next]) {
    const isFlag = word.length > 1 && word.startsWith("-");
    if (!isFlag && !/^[^/=][^=]*=/.test(word)) break;
    next++;
    if (word === "--") break;
    if (!isFlag) {
      settings.push(word);
      continue;
    }
    const found = word.startsWith("--") ? longFlag(word) : cluster(word);
    if ("reason" in found) return found;
    for (const { flag, attached } of found) {
      if (flag === "preserve-env" && attached !== undefined) lists.push(attached);
      else if (!TAKES_VALUE.includes(flag)) given.set(flag, undefined);
      else {
        const value = attached ?? words[next++];
        if (value === undefined || (value === "" && flag !== "prompt")) return misuse(`${spelled(flag)} needs a value`);
        if (given.has(flag)) return misuse(`${spelled(flag)} is given twice`);
        given.set(flag, value);
      }
    }
  }
  return { kind: "flags", given, preserved: preservedNames(lists), settings, operands: words.slice(next) };
}

function cluster(word: Bytes): Found[] | Refusal {
  const flags = new Set<Flag>();
  let last: Found[] = [];
  for (let at = 1; at < word.length && last.length === 0; at++) {
    const flag = BY_LETTER.get(word.charAt(at));
    const rest = word.slice(at + 1) as Bytes;
    if (!flag) return lacking(`-${word.charAt(at)}`);
    if (flag === "help" && rest) return lacking("-h HOST");
    if (TAKES_VALUE.includes(flag)) last = [{ flag, attached: rest || undefined }];
    else flags.add(flag);
  }
  return [...[...flags].map((flag) => ({ flag })), ...last];
}

function longFlag(word: Bytes): Found[] | Refusal {
  const equals = word.indexOf("=");
  const name = word.slice(2, equals < 0 ? undefined : equals);
  const attached = equals < 0 ? undefined : (word.slice(equals + 1) as Bytes);
  const all = [...BY_LETTER.values(), ...LACKING];
  const meanings = all.includes(name) ? [name] : all.filter((each) => each.startsWith(name));
  if (meanings.length > 1) return misuse(`${excerpt(`--${name}` as Bytes)} is short for more than one option`);
  const flag = [...BY_LETTER.values()].find((each) => each === meanings[0]);
  if (!flag) return lacking(`--${name}`);
  if (attached !== undefined && flag !== "preserve-env" && !TAKES_VALUE.includes(flag))
    return misuse(`--${flag} takes no value`);
  return [{ flag, attached }];
}

function lacking(option: string): Refusal {
  return misuse(`the option ${excerpt(option as Bytes)} is not supported`);
}
