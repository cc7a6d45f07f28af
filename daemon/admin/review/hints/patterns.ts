import { findSeparator } from "../../../../policy/op/access/list.ts";
import { readPattern } from "../../../../policy/pattern/pattern.ts";
import type { Bytes } from "../../../../policy/text/bytes.ts";
import { printable } from "../../../../policy/text/printable.ts";
import type { Finding } from "../lint/finding.ts";
import { expandBraces, hasBraces } from "./braces.ts";
import { fromExtended, looksExtended } from "./from-extended.ts";
import { fromGlob, isGlob } from "./from-glob.ts";
import { unitsOf } from "./units.ts";
import { type Dialect, listOf, optionText, type WrittenEntry } from "./written.ts";

const LIST_OF_PATTERNS = /^(?:users|groups|\$\*|\$\d+)$/;
/** Longer ones are generated, not typed. */
const LONGEST_PATTERN = 1000;
const BASIC_ONLY = /\\\(.*\\\)|\\\{\d+(?:,\d*)?\\\}/;
/** `sd[ab]?`, `sd[ab]{1,2}` and `log.{1,2}` name some files to a shell, and others as an extended pattern. */
const TWO_READINGS = /^\/.*\]\?|\w(?:\.|\[[^\]]*\])\{\d+,\d+\}/;

const HABITS = {
  glob: { code: "shell-glob", says: "looks like a shell's wildcard, but is read as a regular expression" },
  unclear: {
    code: "shell-glob",
    says: "means one thing to a shell and another as an extended pattern, and op.access reads it as neither",
  },
  extended: {
    code: "pattern-syntax",
    says: "looks like an extended pattern, as in op.conf, but in op.access | ( ) + ? and { } are ordinary characters",
  },
  basic: {
    code: "pattern-syntax",
    says: "looks like a pattern of op.access, but in op.conf \\( \\) and \\{ \\} are ordinary characters, and the first group is \\2",
  },
} as const;

interface Context {
  readonly dialect: Dialect;
  readonly isName: boolean;
  readonly hasReferences: boolean;
  readonly hasBasicGroups: boolean;
}

interface Respelt {
  readonly source: string;
  readonly habit?: keyof typeof HABITS;
  /** Undefined when the meaning is in doubt, or this dialect cannot say it. */
  readonly meant: readonly string[] | undefined;
}

/** One hint for each option with a pattern in another tool's syntax. It spells the whole option anew. */
export function patternHints(entry: WrittenEntry): Finding[] {
  const options = [...entry.options].filter(
    ([key, { text }]) => LIST_OF_PATTERNS.test(key) && /[|(*+?{\\]|\[!/.test(text),
  );
  const hasReferences = options.some(([, { text }]) => /\\[1-9]/.test(text));
  const hasBasicGroups = options.some(([key, { text }]) => key.startsWith("$") && text.includes("\\("));
  return options.flatMap(([key, { place }]) => {
    const context = { dialect: entry.dialect, isName: !key.startsWith("$"), hasReferences, hasBasicGroups };
    const all = withBracesWhole(listOf(entry, key) ?? []).map((element) => respell(element, context));
    const first = all.find(({ habit }) => habit);
    if (!first?.habit) return [];
    const { code, says } = HABITS[first.habit];
    const mend = all.every(({ meant }) => meant)
      ? `write ${printable(
          optionText(
            key,
            all.flatMap(({ meant }) => meant ?? []),
          ),
        )}`
      : mendWithoutLine(entry.dialect, first.habit, all);
    return { code, place, message: `${printable(first.source as Bytes)} ${says}`, mend };
  });
}

function mendWithoutLine(dialect: Dialect, habit: keyof typeof HABITS, all: readonly Respelt[]): string {
  const bans = all.some(({ source }) => source.startsWith("!")) ? " and a ! before each one that is banned" : "";
  const other =
    dialect === "access" && habit === "extended" ? "move the entry to /etc/op.conf" : "use a regular expression alone";
  return `no pattern can safely be offered for it; list each choice, with commas between them${bans}, or ${other}`;
}

/** The list was cut at the commas of `{1,3}` and `{a,b}` too. */
function withBracesWhole(elements: readonly string[]): string[] {
  const whole: string[] = [];
  const open: number[] = [];
  for (const element of elements) {
    whole.push(element);
    for (const unit of element.length > LONGEST_PATTERN ? [] : unitsOf(element)) {
      if (unit === "{") open.push(whole.length - 1);
      const start = unit === "}" ? open.pop() : undefined;
      if (start !== undefined) whole.push(whole.splice(start).join(","));
    }
  }
  return whole;
}

function respell(source: string, context: Context): Respelt {
  if (source.length > LONGEST_PATTERN) return { source, meant: [source] };
  const { dialect, isName } = context;
  // A ban and an expiry go with each choice.
  const ban = isName && source.startsWith("!") ? "!" : "";
  const slash = isName ? findSeparator(source, "/") : -1;
  const expiry = slash < 0 ? "" : source.slice(slash);
  const pattern = source.slice(ban.length, source.length - expiry.length);

  const units = unitsOf(pattern);
  const respelt = (habit: keyof typeof HABITS, meant: Respelt["meant"]): Respelt => {
    const flavour = dialect === "conf" ? "extended" : "basic";
    const isSound = meant?.every((text) => readPattern(text as Bytes, flavour).kind === "pattern");
    return { source, habit, meant: isSound ? meant?.map((text) => ban + text + expiry) : undefined };
  };
  if (isGlob(units) || hasBraces(pattern)) return respelt("glob", fromShell(pattern, ban !== "", context));
  if (dialect === "access" && looksExtended(units)) {
    if (TWO_READINGS.test(pattern)) return respelt("unclear", undefined);
    return respelt("extended", fromExtended(ban ? units : withPlainDots(units), context.hasReferences));
  }
  if (dialect === "conf" && looksBasic(units, context)) return respelt("basic", [units.map(asExtended).join("")]);
  return { source, meant: [ban + units.join("") + expiry] };
}

function fromShell(pattern: string, isBan: boolean, { dialect, isName, hasReferences }: Context): Respelt["meant"] {
  // Read as the shell does, `[0-9]*` may take more than was meant, and a ban with `.*` less.
  if ((isBan && /\.\*/.test(pattern)) || (/\]\*/.test(pattern) && !isGlob(unitsOf(pattern)))) return undefined;
  const braced = hasReferences
    ? pattern
    : pattern.replace(/(?<!\\)\(([\w.-]+(?:\|[\w.-]+)+)\)(?![*?+{])/g, (_, list: string) => `{${list.split("|")}}`);
  const choices = /[(\\]|[[{][^\]}]*\|/.test(braced) ? [braced] : braced.split("|");
  const boundary = !isName ? "/" : dialect === "conf" || pattern.includes("@") ? "@" : "";
  const meant = choices
    .flatMap((choice) => expandBraces(choice))
    .map((glob) => (glob ? fromGlob(glob, boundary) : undefined));
  // Among names, a choice that starts with ! would turn into a ban.
  return meant.every((text): text is string => text !== undefined && !(isName && text.startsWith("!")))
    ? [...new Set(meant)]
    : undefined;
}

/** The dot of `a.log|b.log` is meant as a dot. */
function withPlainDots(units: readonly string[]): string[] {
  return units.map((unit, at) => (unit === "." && /^[\w(]$/.test(units[at + 1] ?? "") ? "\\." : unit));
}

/** Whoever also writes a bare `(` knows the dialect, and means the character by `\(`. */
function looksBasic(units: readonly string[], { hasBasicGroups }: Context): boolean {
  if (units.includes("(")) return false;
  return BASIC_ONLY.test(units.join("")) || (hasBasicGroups && units.some((unit) => /^\\[1-8]$/.test(unit)));
}

function asExtended(unit: string): string {
  if (/^\\[1-8]$/.test(unit)) return `\\${Number(unit[1]) + 1}`;
  return /^\\(?:[()|]$|\{\d)/.test(unit) ? unit.replaceAll("\\", "") : unit;
}
