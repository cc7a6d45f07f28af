import { findSeparator } from "../../../../policy/op/access/list.ts";
import { readPattern } from "../../../../policy/pattern/pattern.ts";
import type { Bytes } from "../../../../policy/text/bytes.ts";
import { printable } from "../../../../policy/text/printable.ts";
import type { Finding } from "../lint/finding.ts";
import { fromExtended, looksExtended } from "./from-extended.ts";
import { fromGlob, isGlob } from "./from-glob.ts";
import { unitsOf } from "./units.ts";
import { type Dialect, listOf, optionText, type WrittenEntry } from "./written.ts";

const LIST_OF_PATTERNS = /^(?:users|groups|\$\*|\$\d+)$/;
/** Longer ones are generated, not typed. */
const LONGEST_PATTERN = 1000;
const BASIC_ONLY = /\\\(.*\\\)|\\\{\d+(?:,\d*)?\\\}/;

const HABITS = {
  glob: { code: "shell-glob", says: "looks like a shell's wildcard, but is read as a regular expression" },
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
  /** Undefined when this dialect cannot say it. */
  readonly meant: readonly string[] | undefined;
}

/** One hint for each option with a pattern in another tool's syntax. It spells the whole option anew. */
export function patternHints(entry: WrittenEntry): Finding[] {
  const options = [...entry.options].filter(([key, { text }]) => LIST_OF_PATTERNS.test(key) && /[|(*+?{\\]/.test(text));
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
      : `list each choice, with commas between them${entry.dialect === "access" ? ", or move the entry to /etc/op.conf" : ""}`;
    return { code, place, message: `${printable(first.source as Bytes)} ${says}`, mend };
  });
}

/** The list was cut at the commas of `{1,3}` and `{a,b}` too. */
function withBracesWhole(elements: readonly string[]): string[] {
  const whole: string[] = [];
  let open: number | undefined;
  for (const element of elements) {
    whole.push(element);
    if (open !== undefined && /^[^{]*\}/.test(element)) {
      whole.push(whole.splice(open).join(","));
      open = undefined;
    }
    if (element.lastIndexOf("{") > element.lastIndexOf("}")) open = whole.length - 1;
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

  const written = unitsOf(pattern);
  const unbraced = pattern.replace(
    /(?<![\\$])\{(?!\d+,\d*\})([\w.-]+(?:,[\w.-]+)+)\}/g,
    (_, list: string) => `(${list.replaceAll(",", "|")})`,
  );
  let units = unitsOf(unbraced);
  let habit: Respelt["habit"] = unbraced === pattern ? undefined : "glob";
  if (isGlob(units)) {
    habit = "glob";
    units = fromGlob(units, !isName ? "/" : dialect === "conf" || pattern.includes("@") ? "@" : undefined);
  }
  let meant: Respelt["meant"] = [units.join("")];
  if (dialect === "access" && looksExtended(units)) {
    habit ??= "extended";
    meant = fromExtended(units, context.hasReferences);
  } else if (dialect === "conf" && looksBasic(units, context)) {
    habit ??= "basic";
    meant = [units.map(asExtended).join("")];
  }
  if (!habit) return { source, meant: [ban + written.join("") + expiry] };
  const flavour = dialect === "conf" ? "extended" : "basic";
  const isSound = meant?.every((text) => readPattern(text as Bytes, flavour).kind === "pattern");
  return { source, habit, meant: isSound ? meant?.map((text) => ban + text + expiry) : undefined };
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
