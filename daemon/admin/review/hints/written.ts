// A policy as it was typed. Hints read this, not the rules, since an entry with an error has no rule.

import { readEntries as readAccessEntries } from "../../../../policy/op/access/entries.ts";
import { splitConfList, splitList } from "../../../../policy/op/access/list.ts";
import { Report } from "../../../../policy/op/access/report.ts";
import { sliceToken, type Token } from "../../../../policy/op/access/token.ts";
import { readEntries as readConfEntries } from "../../../../policy/op/conf/entries.ts";
import { Macros } from "../../../../policy/op/conf/macros.ts";
import type { ConfFile } from "../../../../policy/op/conf/parse.ts";
import type { Bytes } from "../../../../policy/text/bytes.ts";
import { decodeText } from "../../../../policy/text/decode.ts";
import { isConfName } from "../draft-policy.ts";

export type Dialect = "access" | "conf";

export interface WrittenEntry {
  readonly dialect: Dialect;
  readonly name: Token;
  readonly command: readonly Token[];
  /** Each option by its key. Empty when the entry has no `;`. */
  readonly options: ReadonlyMap<string, Token>;
  readonly hasSemicolon: boolean;
}

export interface WrittenFile {
  readonly path: string;
  readonly dialect: Dialect;
  readonly lines: readonly string[];
  readonly entries: readonly WrittenEntry[];
  readonly defaults: WrittenEntry | undefined;
}

export function writtenFiles(files: readonly ConfFile[]): WrittenFile[] {
  const macros = new Macros();
  const read = files.map(({ path, content }) => {
    const text = decodeText(content);
    const dialect: Dialect = isConfName(path) ? "conf" : "access";
    const entries =
      dialect === "conf"
        ? readConfEntries(path, text, macros).entries.map((one) => entryOf(dialect, one.name, one.command, one.options))
        : [...readAccessEntries(path, text)].flatMap(({ head: [name, ...command], options }) =>
            name ? entryOf(dialect, name, command, options) : [],
          );
    const defaults = entries.findLast(({ name }) => name.text === "DEFAULT");
    return { path, dialect, lines: text.split("\n"), entries, defaults };
  });
  const shared = read.findLast(({ dialect, defaults }) => dialect === "conf" && defaults)?.defaults;
  return read.map((file) => (file.dialect === "conf" ? { ...file, defaults: shared } : file));
}

function entryOf(dialect: Dialect, name: Token, command: Token[], tokens: Token[] | undefined): WrittenEntry {
  const options = new Map(tokens?.map((token) => [token.text.split("=", 1).join(), token]));
  return { dialect, name, command, options, hasSemicolon: tokens !== undefined };
}

/** The elements of an option's list, if the entry has that option. */
export function listOf(entry: WrittenEntry | undefined, key: string): string[] | undefined {
  const option = entry?.options.get(key);
  if (!entry || !option || option.text === key) return undefined;
  const value = sliceToken(option, key.length + 1);
  const of = key.startsWith("$") ? "patterns" : "names";
  const elements = entry.dialect === "conf" ? splitConfList(value, new Report()) : splitList(value, of, new Report());
  return elements.map(({ text }) => text);
}

/** An option that reads back as these elements. */
export function optionText(key: string, elements: readonly string[]): Bytes {
  const spelt = elements.map((text) => {
    const safe = text.replace(/["']/g, "\\$&");
    return /^$|[\s;#]/.test(text) ? `"${safe}"` : safe;
  });
  return `${key}=${spelt.join(",")}` as Bytes;
}
