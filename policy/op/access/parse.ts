import { decodeText, excerpt } from "../../text/decode.ts";
import type { Problem } from "../../text/problem.ts";
import { closest } from "../../text/suggest.ts";
import type { Definition, ParsedFile } from "../policy.ts";
import type { Rule } from "../rule.ts";
import { buildRule } from "./build.ts";
import { warnOfCurlyQuotes } from "./characters.ts";
import { readAccessCommand, warnOfMisplacedOptions } from "./command.ts";
import { type Entry, isSemicolon, readEntries } from "./entries.ts";
import { isKeyword } from "./keywords.ts";
import { noOptions, type Options, readOptions } from "./options.ts";
import type { Syntax } from "./patterns.ts";
import { placeAt, sliceToken, type Token } from "./token.ts";

const FILE_IS_OFF = "so every entry of this file is off";

/** Reads one file in the format of op.access. It never throws: whatever is wrong is among the problems. */
export function parseAccessFile(file: string, content: Buffer): ParsedFile {
  const rules: Rule[] = [];
  const definitions: Definition[] = [];
  const problems: Problem[] = [];
  const syntax: Syntax = { dialect: "access", known: new Map() };
  let defaults = noOptions();
  let previous: Token | undefined;
  let isOff = false;

  for (const entry of readEntries(file, decodeText(content))) {
    const { report } = entry;
    const [name] = entry.head;
    if (!name) {
      // An error in the opening comments may hide a DEFAULT.
      if (report.hasErrors)
        report.error({ file, line: 1, column: 1 }, `the start is unclear, ${FILE_IS_OFF}`, "mend it");
      isOff ||= report.hasErrors;
    } else if (!entry.startsInMargin) {
      isOff = reportLeadingText(entry, name);
    } else if (name.text === "DEFAULT") {
      const options = readDefault(entry, name, previous === undefined, syntax);
      if (previous === undefined) defaults = options;
      isOff ||= report.hasErrors;
      previous = name;
    } else if (isMisspeltDefault(entry, name)) {
      report.error(name.place, `${excerpt(name.text)} has no command, ${FILE_IS_OFF}`, "did you mean DEFAULT?");
      isOff = true;
    } else if (isWrappedLine(entry, name)) {
      const endsFile = previous === undefined || previous.text === "DEFAULT";
      const effect = endsFile ? FILE_IS_OFF : `so ${excerpt(previous?.text ?? name.text)} is off`;
      report.error(name.place, `this looks like the rest of an entry, ${effect}`, "indent it, or comment it out");
      if (rules.at(-1)?.place === previous?.place) rules.pop();
      definitions.push({ mnemonic: name.text, place: name.place });
      isOff ||= endsFile;
    } else {
      const rule = readRule(entry, name, defaults, syntax);
      if (!report.hasErrors) rules.push(rule);
      definitions.push({ mnemonic: name.text, place: name.place });
      previous = name;
    }
    if (reportIndentedDefault(entry)) isOff = true;
    for (const problem of report.problems) problems.push(problem);
  }
  return { rules: isOff ? [] : rules, definitions, problems };
}

function readRule(entry: Entry, name: Token, defaults: Options, syntax: Syntax): Rule {
  const { report } = entry;
  const words = entry.head.slice(1);
  if (!/^[\w.-]+$/.test(name.text) || name.quoted.includes(true)) {
    report.error(name.place, `${excerpt(name.text)} is not a mnemonic`, "use only letters, digits and _ . -");
  }
  if (words.length === 0) report.error(name.place, "the entry has no command", "write: mnemonic /full/path; options");
  else if (entry.options) warnOfMisplacedOptions(words, report);
  else if (!entry.hasUnclosedQuote) {
    const last = words[words.findIndex((word) => /^(?:users|groups)=/.test(word.text)) - 1] ?? words.at(-1) ?? name;
    report.error(placeAt(last, last.text.length), "the command has no ; at its end", "put ; before the options");
  }
  const command = readAccessCommand(words, report);
  const options = readOptions(entry.options ?? [], syntax, report);
  const rule = buildRule({ mnemonic: name.text, place: name.place, command, options, defaults }, report);
  warnOfCurlyQuotes([...words, ...(entry.options ?? [])], rule.silenced, report);
  return rule;
}

function readDefault({ options, report }: Entry, name: Token, isFirst: boolean, syntax: Syntax): Options {
  const defaults = readOptions(withoutSemicolons(options ?? []), syntax, report);
  warnOfCurlyQuotes(options ?? [], defaults.attributes.silenced ?? [], report);
  if (!isFirst) {
    report.error(name.place, `DEFAULT is not the first entry, ${FILE_IS_OFF}`, "keep one DEFAULT, at the top");
  } else if (report.hasErrors) {
    report.error(name.place, `DEFAULT has an error, ${FILE_IS_OFF}`, "mend its options");
  }
  return defaults;
}

/** By analogy with other entries, people put a `;` before or after DEFAULT's options. */
function withoutSemicolons(tokens: readonly Token[]): readonly Token[] {
  const kept = tokens.filter((token, index) => !isSemicolon(token) || (index > 0 && index < tokens.length - 1));
  const last = kept.at(-1);
  if (!last || !/[^\\];$/.test(last.text) || last.quoted.at(-1)) return kept;
  return kept.with(-1, sliceToken(last, 0, last.text.length - 1));
}

// The slips below would each take restrictions away from entries that are themselves well formed.

/** True if the text may have been meant as DEFAULT, which switches off the file. */
function reportLeadingText(entry: Entry, name: Token): boolean {
  const mayBeDefault = !hasProgram(entry);
  const message = `this belongs to no entry${mayBeDefault ? `, ${FILE_IS_OFF}` : ""}`;
  entry.report.error(name.place, message, "start DEFAULT or a mnemonic in the first column, or comment this out");
  return mayBeDefault;
}

function reportIndentedDefault({ options, report }: Entry): boolean {
  const word = options?.find((token) => token.text === "DEFAULT");
  if (word)
    report.error(word.place, `DEFAULT stands inside an entry, ${FILE_IS_OFF}`, "move it to the top, unindented");
  return word !== undefined;
}

function isMisspeltDefault(entry: Entry, name: Token): boolean {
  return !hasProgram(entry) && closest(name.text, ["DEFAULT"]) !== undefined;
}

/** Options without a command, as after a wrapped list or comment, or in `uid = ann`. */
function isWrappedLine(entry: Entry, name: Token): boolean {
  if (entry.options) return false;
  return isKeyword(name.text) || (!hasProgram(entry) && entry.head.some((token) => token.text.includes("=")));
}

function hasProgram({ head }: Entry): boolean {
  return /^(?:\/|ANY$|EDIT$)/.test(head[1]?.text ?? "");
}
