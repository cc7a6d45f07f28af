import { type Refusal, wrongUsage } from "../refusal.ts";
import type { Bytes } from "../text/bytes.ts";
import { excerpt } from "../text/decode.ts";

/** What a caller asks for beyond the mnemonic and its arguments. The entry says which of these it grants. */
export interface Wishes {
  /** `-u`: a name, or `#` and a uid. */
  readonly user?: Bytes;
  /** `-g`: a name, or `#` and a gid. */
  readonly group?: Bytes;
  /** `-E`, or the names of `--preserve-env=`. */
  readonly preserve?: "all" | readonly Bytes[];
  /** `--set`: each is NAME=VALUE. */
  readonly set?: readonly Bytes[];
  /** `--login`. */
  readonly login?: boolean;
}

export interface Options {
  readonly wishes: Wishes;
  readonly flags: ReadonlySet<string>;
  /** The mnemonic and its arguments. */
  readonly operands: readonly Bytes[];
}

const WITH_VALUE = new Map<string, "user" | "group" | "set">([
  ["-u", "user"],
  ["--user", "user"],
  ["-g", "group"],
  ["--group", "group"],
  ["--set", "set"],
]);

/** Reads options up to the first word that is neither a wish nor one of `others`, or that is `mnemonic`. */
export function readWishes(
  words: readonly Bytes[],
  others: readonly string[] = [],
  mnemonic?: Bytes,
): Options | Refusal {
  const wishes: { -readonly [Key in keyof Wishes]: Wishes[Key] } = {};
  const flags = new Set<string>();
  const set: Bytes[] = [];
  const lists: Bytes[] = [];
  let at = 0;
  for (let word = words[at]; word !== undefined && word !== mnemonic; word = words[++at]) {
    const [, option = word, attached] = /^(--[a-z-]+)=(.*)$/s.exec(word) ?? [];
    const key = WITH_VALUE.get(option);
    if (others.includes(word)) flags.add(word);
    else if (word === "--login") wishes.login = true;
    else if (word === "-E" || word === "--preserve-env") wishes.preserve = "all";
    else if (option === "--preserve-env") lists.push(attached as Bytes);
    else if (key) {
      const value = (attached ?? words[++at]) as Bytes | undefined;
      if (!value) return wrongUsage(`${option} needs a value; see op --help`);
      if (key === "set") set.push(value);
      else if (wishes[key] === undefined) wishes[key] = value;
      else return wrongUsage(`${option} is given twice; see op --help`);
    } else break;
  }
  if (set.length > 0) wishes.set = set;
  const preserved = preservedNames(lists);
  if (preserved.length > 0) wishes.preserve ??= preserved;
  return flawIn(wishes) ?? { wishes, flags, operands: words.slice(at) };
}

/** The names in every `--preserve-env=LIST`. */
export function preservedNames(lists: readonly Bytes[]): Bytes[] {
  return lists.flatMap((list) => list.split(",")).filter((name) => name !== "") as Bytes[];
}

/** What is wrong with these wishes under any entry. */
export function flawIn({ preserve = [], set = [], login }: Wishes): Refusal | undefined {
  if (login && preserve === "all")
    return wrongUsage("a login starts with a fresh environment, so it cannot go with -E");
  const setting = set.find((word) => !/^[A-Za-z_]\w*=/.test(word));
  if (setting !== undefined) return wrongUsage(`${excerpt(nameIn(setting))} does not set a variable; write NAME=VALUE`);
  const name = preserve === "all" ? undefined : preserve.find((word) => !/^[A-Za-z_]\w*$/.test(word));
  return name === undefined ? undefined : wrongUsage(`${excerpt(name)} is not the name of a variable`);
}

/** For a question that comes with no environment: it is answered as if the caller had the variables to preserve. */
export function standIns({ preserve = [] }: Wishes): Bytes[] {
  return preserve === "all" ? [] : preserve.map((name) => `${name}=VALUE` as Bytes);
}

export function nameIn(setting: Bytes): Bytes {
  return setting.replace(/=.*/s, "") as Bytes;
}

/** op's words for the log, when they could not be read or were not. The value of a variable may be a secret. */
export function withoutSetValues(words: readonly Bytes[]): Bytes[] {
  return words.map((word, at) => {
    if (word.startsWith("--set=")) return `--set=${withoutValue(word.slice("--set=".length) as Bytes)}` as Bytes;
    return words[at - 1] === "--set" ? withoutValue(word) : word;
  });
}

export function withoutValue(setting: Bytes): Bytes {
  return setting.replace(/=.*/s, "=...") as Bytes;
}
