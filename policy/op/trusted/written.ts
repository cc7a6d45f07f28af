// The names in a policy as it is written. An entry that is off today works once it is mended, so this reads on where
// the parsers give up, and takes too much rather than too little.

import type { Pattern } from "../../pattern/pattern.ts";
import type { Flavour } from "../../pattern/tree.ts";
import { type Bytes, bytesOf, textOf } from "../../text/bytes.ts";
import { decodeText } from "../../text/decode.ts";
import { closest } from "../../text/suggest.ts";
import { columnsOf } from "../access/characters.ts";
import { isKeyword } from "../access/keywords.ts";
import { splitConfList, splitList } from "../access/list.ts";
import { Report } from "../access/report.ts";
import { plainToken } from "../access/token.ts";
import { MACRO_LINE, Macros } from "../conf/macros.ts";
import type { Policy } from "../policy.ts";
import type { Place, Reference, Rule } from "../rule.ts";
import type { Mention, TrustedNames } from "./mention.ts";

export interface PolicyText {
  readonly path: string;
  readonly content: Buffer;
  readonly flavour: Flavour;
}

const KIND_OF_OPTION = new Map<string, Mention[0]>([
  ...["users", "user", "uid", "xauth", "as"].map((key) => [key, "user"] as const),
  ...["groups", "group", "gid", "asgroups"].map((key) => [key, "group"] as const),
  ["netgroups", "netgroup"],
  ["fowners", "any"],
]);
const STARTS_ENTRY = /^[^\s=]+\s+(?=\/|MAGIC_SHELL|(?:ANY|EDIT)\b)|^DEFAULT\b/;
/** At a blank, and where an option follows something else with no blank between. */
const BETWEEN_WORDS = /[ \t;]+|,(?=\w+=)|(?<!net|\bas)(?=(?:users|groups|netgroups)=)/;
const OPTION = /^([^=]*)=+(.*)$/s;
const LOST_EQUALS = /^(?:users|groups|netgroups)(?=\w)/;
const NAME = /[\w\x80-\xff][\w.\x80-\xff-]*\$?/g;
const UNSEEN = /(?!\t)[\p{C}\p{Default_Ignorable_Code_Point}\ufffd]/gu;
const QUOTES = /["'`\u2018-\u201f]/g;
const NOWHERE: Place = { file: "", line: 1, column: 1 };

export function trustedNamesOf(policy: Policy, texts: readonly PolicyText[], doubt?: string): TrustedNames {
  const rules = [...policy.rules.values()];
  const working = new Set(rules.map(({ place }) => `${place.line} ${place.file}`));
  const faulty = new Set(
    policy.problems.flatMap((one) => (one.severity === "error" ? `${one.at?.line} ${one.file}` : [])),
  );
  const files = texts.map((text) => ({ ...text, lines: linesOf(text.content) }));
  const found = new Map<string, Mention>();
  const add = (mentions: Iterable<Mention>): void => {
    for (const mention of [...mentions].flatMap(withWhatWasMeant)) if (mention[2]) found.set(mention.join(), mention);
  };
  for (const rule of rules) add(inRule(rule));

  // All macros come first, since one may have been defined below its use.
  const macros = new Macros();
  const expanding = new Report();
  for (const line of files.flatMap(({ flavour, lines }) => (flavour === "extended" ? lines : []))) {
    const [, name, value = ""] = MACRO_LINE.exec(line) ?? [];
    if (name) macros.define(name, value.trim(), NOWHERE, new Report());
  }

  for (const { path, flavour, lines } of files) {
    const expand = (word: string): string =>
      flavour === "extended" ? macros.expand(plainToken(word, NOWHERE), expanding).text : word;
    const wordsOf = (text: string): string[] =>
      text.split(/[ \t]+/).flatMap((word) => expand(word).split(BETWEEN_WORDS));
    let entry = unclear(flavour);
    for (const [index, line] of lines.entries()) {
      const at = `${index + 1} ${path}`;
      const macro = flavour === "extended" ? MACRO_LINE.exec(line) : null;
      if (macro) {
        add(inWords((macro[2] ?? "").split(BETWEEN_WORDS), unclear(flavour)));
        continue;
      }
      if (working.has(at) || STARTS_ENTRY.test(line)) entry = { flavour, works: working.has(at), key: undefined };
      if (faulty.has(at)) entry.works = false;
      const [, code = "", comment = ""] = /^(.*?)(?:(?:^|[ \t])#(.*))?$/s.exec(line.replace(STARTS_ENTRY, "")) ?? [];
      add(inWords(wordsOf(code), entry));
      // After an error, a # may have been meant to stand inside a quote.
      if (!entry.works && code.trim()) add(inWords(wordsOf(comment), unclear(flavour)));
    }
  }
  const why = doubt ?? (expanding.hasErrors ? "a macro of op.conf is too long to be read" : undefined);
  return { mentions: [...found.values()], ...(why && { doubt: why }) };
}

/** An entry with a habit from sudo, the shell or op.conf in it works, admits nobody, and is mended later. */
function withWhatWasMeant(mention: Mention): Mention[] {
  const [kind, syntax, text] = mention;
  const bare = text.replace(/^[%@+#]+/, "").replace(/(?<=\w)[.:]$/, "") as Bytes;
  const meantKind = /^%/.test(text) ? "group" : /^[@+]/.test(text) ? "any" : kind;
  const isExtended = syntax === "basic" && /[|+?]|(?<!\\)[({]/.test(bare);
  const globbed = bare.replace(/(?<=\w)\*$/, ".*") as Bytes;
  return [mention, [meantKind, isExtended ? "extended" : syntax, bare], [meantKind, syntax, globbed]];
}

/** Without quotes, which may not be closed, and without what cannot be seen. */
function linesOf(content: Buffer): Bytes[] {
  const lines = decodeText(content).split("\n") as Bytes[];
  return lines.map((line) => {
    if (/^[\t -~]*$/.test(line)) return line.replace(QUOTES, "") as Bytes;
    const text = textOf(Array.from(columnsOf(line)).join("") as Bytes);
    return bytesOf(text.replace(UNSEEN, "").replace(QUOTES, ""));
  });
}

function* inRule(rule: Rule): Generator<Mention> {
  const of = (kind: Mention[0], { flavour, source }: Pattern): Mention => [kind, flavour, source];
  const lists = [rule, { users: rule.bannedUsers, groups: rule.bannedGroups }, rule.targets, rule.bannedTargets];
  const groups = [...lists.flatMap((list) => list?.groups ?? []), ...rule.targetGroups, ...rule.bannedTargetGroups];
  for (const { pattern } of lists.flatMap((list) => list?.users ?? [])) yield of("user", pattern);
  for (const { pattern } of groups) yield of("group", pattern);
  for (const { user, group } of rule.fileOwners) yield* [of("user", user), of("group", group)];
  for (const name of rule.netgroups) yield ["netgroup", "plain", name];
  const spelt = (one: Reference): Bytes => (one.kind === "name" ? one.name : bytesOf(String(one.id)));
  if (rule.uid.kind !== "callers") yield ["user", "plain", spelt(rule.uid)];
  for (const group of rule.gid.kind === "list" ? rule.gid.groups : []) yield ["group", "plain", spelt(group)];
}

/** How far the reading of one entry has come. */
interface Reading {
  readonly flavour: Flavour;
  works: boolean;
  /** Of the last option, whose list may go on after a stray blank. */
  key: string | undefined;
}

function unclear(flavour: Flavour): Reading {
  return { flavour, works: false, key: undefined };
}

function* inWords(words: readonly string[], entry: Reading): Generator<Mention> {
  for (const word of words) {
    const [, key, value = word] = OPTION.exec(word) ?? [];
    if (!entry.works && key === undefined && LOST_EQUALS.test(word))
      yield* inList("any", word.replace(LOST_EQUALS, ""), entry.flavour);
    // A keyword may have lost its =, or stand apart from it.
    const bare =
      key === undefined ? closest(word.replace(/:.*/, ""), [...KIND_OF_OPTION.keys(), "password"]) : undefined;
    entry.key = key || bare || entry.key;
    const known = KIND_OF_OPTION.get(entry.key ?? "");
    if (entry.works) {
      // The rule has most of these already, but not an option that is given twice. `uid=$1` belongs to a command.
      if (key && known && /^\w/.test(value)) yield* inList(known, value, entry.flavour);
    } else if (!/^[$/]/.test(word) && !isSecret(entry.key, value)) {
      const isMisspelt = entry.key !== undefined && !known && !isKeyword(entry.key) && !entry.key.startsWith("$");
      const kind = key && known ? known : "any";
      if (known || isMisspelt) yield* inList(kind, value, entry.flavour);
      if (known || isMisspelt || !key) for (const name of value.match(NAME) ?? []) yield [kind, "plain", name as Bytes];
    }
  }
}

function isSecret(key: string | undefined, value: string): boolean {
  return value.startsWith("$") || (/^[\w./]{13}$/.test(value) && closest(key ?? "", ["password"]) !== undefined);
}

function* inList(kind: Mention[0], value: string, flavour: Flavour): Generator<Mention> {
  const token = plainToken(value, NOWHERE);
  const elements = flavour === "basic" ? splitList(token, "names", new Report()) : splitConfList(token, new Report());
  for (const { text } of elements) {
    // Without the marks of a ban and of a group, and without a date. fowners has a colon between two names.
    for (const part of text.replace(/^[!%#+@]+|\/\d*$/g, "").split(/(?<!\[):(?!\])/)) {
      yield [kind, flavour, part as Bytes];
      if (/^!*%/.test(text)) yield ["group", flavour, part as Bytes];
    }
  }
}
