import { type Pattern, readPattern } from "../../pattern/pattern.ts";
import type { Bytes } from "../../text/bytes.ts";
import { excerpt } from "../../text/decode.ts";
import type { Choices, FileOwner, NamePattern, Rule } from "../rule.ts";
import { findSeparator, splitConfList, splitList } from "./list.ts";
import type { Report } from "./report.ts";
import { isAbsent, placeAt, sliceToken, type Token } from "./token.ts";

// The values that are lists of patterns. What a reader gives after an error is never used in a rule.

export interface Syntax {
  readonly dialect: "access" | "conf";
  /** The patterns so far by their source, so that entries share them and each is compiled once. */
  readonly known: Map<Bytes, Pattern>;
}

const NO_NAMES: readonly NamePattern[] = [];

export interface Names {
  readonly admitted: readonly NamePattern[];
  readonly banned: readonly NamePattern[];
}

export function readNames(value: Token, of: "users" | "groups", syntax: Syntax, report: Report): Names {
  return namesAmong(split(value, "names", syntax, report), of, syntax, report);
}

/** `as=`. A null setting lifts DEFAULT's list. */
export function readTargets(value: Token, syntax: Syntax, report: Report): Pick<Rule, "targets" | "bannedTargets"> {
  const ofUsers: Token[] = [];
  const ofGroups: Token[] = [];
  for (const element of splitConditions(value, syntax, report)) {
    const { text, place } = element;
    if (!/^!?%/.test(text)) ofUsers.push(element);
    else if (/^!?%$/.test(text)) report.error(place, "this % names no group", "leave no blank after it");
    else if (text.startsWith("%!")) report.error(place, "the ! of a ban comes first", "write !%GROUP");
    else ofGroups.push({ ...sliceToken(element, 1), text: text.replace("%", "") as Bytes });
  }
  const users = namesAmong(ofUsers, "users", syntax, report);
  const groups = namesAmong(ofGroups, "groups", syntax, report);
  return {
    targets: value.text === "" ? undefined : { users: users.admitted, groups: groups.admitted },
    bannedTargets: { users: users.banned, groups: groups.banned },
  };
}

function namesAmong(elements: readonly Token[], of: "users" | "groups", syntax: Syntax, report: Report): Names {
  const isBan = ({ text }: Token): boolean => syntax.dialect === "access" && text.startsWith("!");
  const read = (element: Token): NamePattern | undefined => readName(element, syntax, report);
  if (!elements.some(isBan)) return { admitted: withoutGaps(elements.map(read)), banned: NO_NAMES };
  const banned = elements.filter(isBan).map((element) => {
    if (element.text === "!") return report.error(element.place, "this ! names nobody", "leave no blank after it");
    // Elsewhere %staff is a group, and here it would ban nobody.
    if (of === "users" && element.text.startsWith("!%"))
      return report.error(element.place, "no user's name starts with %", "ban a group with groups=!NAME");
    const ban = read(sliceToken(element, 1));
    if (of === "users" || !ban || ban.pattern.literal !== undefined) return ban;
    return report.error(
      element.place,
      "a group after ! must be a plain name, so that it can be seen to exist",
      "write \\. for a dot",
    );
  });
  return {
    admitted: withoutGaps(elements.filter((element) => !isBan(element)).map(read)),
    banned: withoutGaps(banned),
  };
}

export function readChoices(value: Token, syntax: Syntax, report: Report): Choices {
  const elements = value.text === "" && !isAbsent(value) ? [value] : split(value, "patterns", syntax, report);
  if (elements.length === 0) {
    report.error(value.place, "the argument has no pattern", 'write .* for anything, or "" for the empty string');
  }
  return withoutGaps(elements.map((element) => patternOf(element, syntax, report)));
}

export function readFileOwners(value: Token, syntax: Syntax, report: Report): readonly FileOwner[] {
  const owners = splitConditions(value, syntax, report).map((element) => {
    const colon = findSeparator(element.text, ":");
    if (colon <= 0 || colon === element.text.length - 1) {
      return report.error(element.place, `${excerpt(element.text)} is not USER:GROUP`, "write root:root, or root:.*");
    }
    const user = lonePattern(sliceToken(element, 0, colon), syntax, report);
    const group = lonePattern(sliceToken(element, colon + 1), syntax, report);
    return user && group && { user, group };
  });
  return withoutGaps(owners);
}

export function readFileModes(value: Token, syntax: Syntax, report: Report): readonly Pattern[] {
  const modes = splitConditions(value, syntax, report).map((element) => {
    if (/^0\d/.test(element.text)) report.warning(element.place, "no mode has a leading zero", "write 755 for 0755");
    return lonePattern(element, syntax, report);
  });
  return withoutGaps(modes);
}

function split(value: Token, of: "names" | "patterns", { dialect }: Syntax, report: Report): readonly Token[] {
  return dialect === "conf" ? splitConfList(value, report) : splitList(value, of, report);
}

/** An empty list checks nothing, so only a null setting may give one. */
function splitConditions(value: Token, syntax: Syntax, report: Report): readonly Token[] {
  const elements = split(value, "names", syntax, report);
  if (elements.length === 0 && value.text !== "") report.error(value.place, "the list is empty", "drop the comma");
  return elements;
}

function readName(element: Token, syntax: Syntax, report: Report): NamePattern | undefined {
  const { text, place } = element;
  if (text.startsWith("!"))
    return report.error(place, "a name cannot start with !", "ban a name with a single !, in op.access");
  // `users=".*, !bob"` would otherwise ban nobody.
  if (/^[ \t]|[ \t]$/.test(text))
    return report.error(place, "a name cannot start or end with a blank", "leave no blank beside a comma or a !");
  const slash = findSeparator(text, "/");
  if (slash === 0) return report.error(place, "a name cannot start with /", "write NAME or NAME/YYYYMMDD");
  const pattern = lonePattern(slash < 0 ? element : sliceToken(element, 0, slash), syntax, report);
  const until = slash < 0 ? undefined : readExpiry(sliceToken(element, slash + 1), report);
  const withHost = syntax.dialect === "conf" || text.includes("@");
  return pattern && { pattern, place, ...(withHost && { withHost }), ...(until !== undefined && { until }) };
}

function readExpiry({ text, place }: Token, report: Report): number | undefined {
  const [, year, month, day, hour = "00", minute = "00"] = /^(\d{4})(\d\d)(\d\d)(\d\d)?(\d\d)?$/.exec(text) ?? [];
  const written = `${year}-${month}-${day}T${hour}:${minute}`;
  // Date rolls 30 February over into March, which the way back shows. Without the Z it reads local time.
  if (new Date(`${written}Z`).toJSON()?.startsWith(written)) return new Date(written).getTime() / 1000;
  return report.error(place, `${excerpt(text)} is not a date`, "write YYYYMMDD, YYYYMMDDhh or YYYYMMDDhhmm");
}

function lonePattern(element: Token, syntax: Syntax, report: Report): Pattern | undefined {
  const pattern = patternOf(element, syntax, report);
  if (!pattern?.hasBackReferences) return pattern;
  return report.error(element.place, "a name has no earlier argument to refer to", "write \\\\ for a backslash");
}

function patternOf(element: Token, { dialect, known }: Syntax, report: Report): Pattern | undefined {
  const pattern = known.get(element.text) ?? readPattern(element.text, dialect === "conf" ? "extended" : "basic");
  if (pattern.kind === "flaw") return report.error(placeAt(element, pattern.offset), pattern.message, pattern.mend);
  known.set(element.text, pattern);
  return pattern;
}

/** Keeps the array itself where it can: one from `filter` has spare capacity, which adds up in a large policy. */
function withoutGaps<Item>(items: readonly (Item | undefined)[]): readonly Item[] {
  return items.every((item) => item !== undefined) ? items : items.filter((item) => item !== undefined);
}
