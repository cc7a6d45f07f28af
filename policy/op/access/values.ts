import type { Bytes } from "../../bytes.ts";
import { HIGHEST_ID, parseId } from "../../ids.ts";
import { type Pattern, readPattern } from "../../pattern/pattern.ts";
import { excerpt } from "../../text.ts";
import type { Callers, Choices, NamePattern, Reference, Rule } from "../rule.ts";
import { splitList } from "./list.ts";
import type { Report } from "./report.ts";
import { placeAt, type Token } from "./token.ts";

// Each reader reports what is wrong with a value. What it gives after an error is never used in a rule.

/** The patterns of a file by their source, so that entries share them and each is compiled once. */
export type KnownPatterns = Map<Bytes, Pattern>;

const CALLERS: Callers = { kind: "callers" };
const BAD_ID = /^[-+#]|^\d+$|^0x[\da-f]+$/i;

export function readNames(value: Token, known: KnownPatterns, report: Report): readonly NamePattern[] {
  return withoutGaps(splitList(value, "names", report).map((element) => readName(element, known, report)));
}

export function readChoices(value: Token, known: KnownPatterns, report: Report): Choices {
  const elements = splitList(value, "patterns", report);
  if (elements.length === 0) {
    report.error(value.place, "the argument has no pattern", 'write .* for anything, or "" for the empty string');
  }
  return withoutGaps(elements.map((element) => patternOf(element, known, report)));
}

export function readUid(value: Token, report: Report): Rule["uid"] | undefined {
  if (value.text === "") return CALLERS;
  if (value.text.includes(",")) return report.error(value.place, "uid takes one user", "use users= for who may run it");
  return readReference(value, report);
}

export function readGid(value: Token, report: Report): Rule["gid"] | undefined {
  if (value.text === "") return CALLERS;
  const elements = splitList(value, "names", report);
  if (elements.length === 0) return report.error(value.place, "gid names no group", "name one, or drop the comma");
  const [primary, ...others] = elements.flatMap((element) => readReference(element, report) ?? []);
  return primary && { kind: "list", groups: [primary, ...others] };
}

/** A null setting gives undefined. */
export function readPath({ text, place }: Token, report: Report): Bytes | undefined {
  if (text === "") return undefined;
  if (text.startsWith("/")) return text;
  return report.error(place, `${excerpt(text)} is not an absolute path`, "give the full path, starting with /");
}

export function readUmask({ text, place }: Token, report: Report): Rule["umask"] | undefined {
  if (text === "") return CALLERS;
  if (/^0*[0-7]{1,3}$/.test(text)) return { kind: "mask", mask: Number.parseInt(text, 8) };
  return report.error(place, `${excerpt(text)} is not a umask`, "write an octal number from 000 to 777, such as 027");
}

/** `password=no` lifts DEFAULT's. A null setting does not, since it may be a hash that is missing. */
export function readPassword({ text, place }: Token, report: Report): Rule["password"] {
  if (text === "yes") return CALLERS;
  if (/^(?:\$[\w$=,./]{10,}|[\w./]{13})$/.test(text)) return { kind: "hash", hash: text };
  if (text !== "no")
    report.error(
      place,
      "this is not a password's hash",
      "write password, password=no, or a hash from `openssl passwd -6`",
    );
  return undefined;
}

export function readAllow({ text, place }: Token, report: Report): boolean {
  if (text !== "allow" && text !== "deny")
    report.error(place, `${excerpt(text)} is not a choice`, "write allow or deny");
  return text === "allow";
}

function readName(element: Token, known: KnownPatterns, report: Report): NamePattern | undefined {
  const { text, place } = element;
  if (text.startsWith("!")) return report.error(place, "a name cannot be excluded with !", "list only who is allowed");
  const pattern = patternOf(element, known, report);
  if (!pattern?.hasBackReferences) return pattern && { pattern, place };
  return report.error(place, "a name has no earlier argument to refer to", "write \\\\ for a backslash");
}

/** Keeps the array itself where it can: one from `filter` has spare capacity, which adds up in a large policy. */
function withoutGaps<Item>(items: readonly (Item | undefined)[]): readonly Item[] {
  return items.every((item) => item !== undefined) ? items : items.filter((item) => item !== undefined);
}

function readReference({ text, place }: Token, report: Report): Reference | undefined {
  const id = parseId(text);
  if (id !== undefined) return { kind: "id", id, place };
  if (!BAD_ID.test(text)) return { kind: "name", name: text.replaceAll("\\,", ",") as Bytes, place };
  return report.error(place, `${excerpt(text)} is not an id`, `write a name or a decimal number up to ${HIGHEST_ID}`);
}

function patternOf(element: Token, known: KnownPatterns, report: Report): Pattern | undefined {
  const pattern = known.get(element.text) ?? readPattern(element.text);
  if (pattern.kind === "flaw") return report.error(placeAt(element, pattern.offset), pattern.message, pattern.mend);
  known.set(element.text, pattern);
  return pattern;
}
