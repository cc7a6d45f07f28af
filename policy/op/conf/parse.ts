import { type Bytes, bytesOf } from "../../text/bytes.ts";
import { decodeText, excerpt } from "../../text/decode.ts";
import { printable } from "../../text/printable.ts";
import type { Problem } from "../../text/problem.ts";
import { closest } from "../../text/suggest.ts";
import { buildRule } from "../access/build.ts";
import { warnOfCurlyQuotes } from "../access/characters.ts";
import { warnOfMisplacedOptions } from "../access/command.ts";
import { noOptions, type Options } from "../access/options.ts";
import type { Syntax } from "../access/patterns.ts";
import { Report } from "../access/report.ts";
import type { Definition, ParsedFile } from "../policy.ts";
import type { Rule } from "../rule.ts";
import { readConfCommand } from "./command.ts";
import { type Entry, readEntries } from "./entries.ts";
import { Macros } from "./macros.ts";
import { checkExpiries, readConfOptions } from "./options.ts";

export interface ConfFile {
  readonly path: string;
  readonly content: Buffer;
}

const DEFAULT = "DEFAULT" as Bytes;
const ALL_IS_OFF = "so every entry of op.conf and op.d is off";

/** Reads op.conf and the files of op.d, in that order, as one. It never throws: what is wrong is among the problems. */
export function parseConfFiles(files: readonly ConfFile[]): ParsedFile {
  const macros = new Macros();
  const syntax: Syntax = { dialect: "conf", known: new Map() };
  /** An error here switches everything off, since DEFAULT is global. */
  const global = new Report();
  const read = files.map(({ path, content }) => ({ path, ...readEntries(path, decodeText(content), macros) }));
  const latest = new Map<Bytes, Entry>();
  for (const { path, entries, hasUnclearStart } of read) {
    if (hasUnclearStart)
      global.error({ file: path, line: 1, column: 1 }, `the start is unclear, ${ALL_IS_OFF}`, "mend it");
    for (const entry of withoutSlips(entries, global)) replace(latest, entry);
  }

  const defaults = readDefault(latest.get(DEFAULT), syntax, global);
  latest.delete(DEFAULT);
  const rules: Rule[] = [];
  const definitions: Definition[] = [];
  for (const entry of latest.values()) {
    definitions.push({ mnemonic: entry.name.text, place: entry.name.place });
    const rule = entry.isLost ? undefined : readRule(entry, defaults, syntax);
    if (rule && !entry.report.hasErrors) rules.push(rule);
  }
  const problems = read.flatMap(({ path, entries, problems: others }): Problem[] => [
    ...others,
    ...entries.flatMap(({ report }) => report.problems),
    ...global.problems.filter(({ file }) => file === path),
  ]);
  return { rules: global.hasErrors ? [] : rules, definitions, problems };
}

/** The last definition counts even if it is broken: the one before may be what it was meant to take away. */
function replace(latest: Map<Bytes, Entry>, entry: Entry): void {
  const { text, place } = entry.name;
  const earlier = latest.get(text)?.name.place;
  if (earlier && !entry.isLost) {
    const message = `this replaces the ${excerpt(text)} at ${printable(bytesOf(earlier.file))}:${earlier.line}`;
    entry.report.warning(place, message, "remove one");
  }
  latest.delete(text);
  latest.set(text, entry);
}

/** These slips would each take restrictions away from entries that are themselves well formed. */
function* withoutSlips(entries: readonly Entry[], global: Report): Generator<Entry> {
  let previous: Entry | undefined;
  for (const entry of entries) {
    const { name, command, options, report } = entry;
    const indented = [...command.slice(0, options ? 0 : undefined), ...(options ?? [])].find(
      ({ text }) => text === DEFAULT,
    );
    if (indented) global.error(indented.place, `DEFAULT stands inside an entry, ${ALL_IS_OFF}`, "unindent it");
    const hasProgram = /^(?:\/|MAGIC_SHELL$)/.test(command[0]?.text ?? "");
    const looksLikeOption = /^\$|=/.test(name.text);
    if (name.text === DEFAULT || entry.isLost || (hasProgram && !looksLikeOption)) {
      previous = entry;
    } else if (closest(name.text.replace(/[;:].*/, ""), [DEFAULT])) {
      global.error(name.place, `${excerpt(name.text)} has no command, ${ALL_IS_OFF}`, "did you mean DEFAULT?");
    } else if (looksLikeOption || !options) {
      const effect = previous ? `so ${excerpt(previous.name.text)} is off` : ALL_IS_OFF;
      const message = `this looks like the rest of an entry, ${effect}`;
      (previous?.report ?? global).error(name.place, message, "indent it, or comment it out");
      if (looksLikeOption) continue;
    } else previous = entry;
    // A ; that touches the mnemonic must not let an earlier definition through.
    if (name.text.includes(";"))
      report.error(name.place, `${excerpt(name.text)} is not a mnemonic`, "put the ; after the command");
    yield entry;
  }
}

function readDefault(entry: Entry | undefined, syntax: Syntax, global: Report): Options {
  if (!entry) return noOptions();
  const { name, options = [], report } = entry;
  const defaults = readConfOptions(options, syntax, report);
  warnOfCurlyQuotes(options, defaults.attributes.silenced ?? [], report);
  if (entry.isLost) global.error(name.place, `DEFAULT cannot be read, ${ALL_IS_OFF}`, "mend the quote");
  else if (report.hasErrors) global.error(name.place, `DEFAULT has an error, ${ALL_IS_OFF}`, "mend its options");
  return defaults;
}

function readRule({ name, command: words, options: tokens, report }: Entry, defaults: Options, syntax: Syntax): Rule {
  const { text: mnemonic, place } = name;
  if (words.length === 0) report.error(place, "the entry has no command", "write: mnemonic /full/path; options");
  else if (tokens) warnOfMisplacedOptions(words, report);
  else report.error(place, "the command has no ; at its end", "put ; before the options");
  const command = readConfCommand(words, report);
  const options = readConfOptions(tokens ?? [], syntax, report);
  // That op applied these to the arguments that $* takes, which a rule cannot say.
  for (const key of command.hasRest ? defaults.restrictions.keys() : []) {
    if (key === "*" || key <= command.highestArgument) continue;
    report.error(
      place,
      `DEFAULT's $${key} cannot restrict $*`,
      `add $${key} to the command, or take it out of DEFAULT`,
    );
  }
  const rule = buildRule({ mnemonic, place, command, options, defaults }, report);
  checkExpiries(rule, report);
  warnOfCurlyQuotes([...words, ...(tokens ?? [])], rule.silenced, report);
  if (!rule.isLogged && !rule.silenced.includes("nolog")) {
    const at = tokens?.find(({ text }) => text === "nolog")?.place ?? place;
    report.warning(
      at,
      `nolog leaves no record of who ran ${excerpt(mnemonic)}`,
      "remove it, or add nowarn=nolog",
      "nolog",
    );
  }
  return { ...rule, dropsArguments: command.highestArgument === 0 && !command.hasRest };
}
