import { matches } from "../../pattern/pattern.ts";
import type { Bytes } from "../../text/bytes.ts";
import { excerpt } from "../../text/decode.ts";
import { isSemicolon } from "../access/entries.ts";
import { type Options, readOptions } from "../access/options.ts";
import type { Syntax } from "../access/patterns.ts";
import type { Report } from "../access/report.ts";
import { columnAt, sliceToken, type Token } from "../access/token.ts";
import type { NamePattern, Rule } from "../rule.ts";
import { checkIsOneOption } from "./macros.ts";

/** In that op each of these refuses every call. Read as in op.access, it would let calls through. */
const LIFTS = /^(?:password=(?:no|yes)|(?:chroot|dir|gid|fowners|fperms)=)$/;

/** Settles what that op tolerated, and reads the rest as op.access does. */
export function readConfOptions(tokens: readonly Token[], syntax: Syntax, report: Report): Options {
  const kept = new Map<string, Token>();
  for (const [index, written] of tokens.entries()) {
    if (isSemicolon(written) && (index === 0 || index === tokens.length - 1)) continue;
    checkIsOneOption(written, report);
    const token = respelt(written, report);
    const key = (token.text.split("=", 1)[0] ?? "") as Bytes;
    const first = kept.get(key);
    if (!first) kept.set(key, token);
    else if (/^\$(?:\d+|\*)$/.test(key) && first.text !== token.text) {
      // That op made the argument match both, so taking the first would accept more.
      report.error(token.place, `${key} has two lists of patterns`, "keep one");
    } else report.warning(token.place, `${excerpt(key)} is given twice, and the first counts`, "keep one");
    if (!first && LIFTS.test(token.text)) {
      report.error(token.place, `${token.text} is not a setting in op.conf`, "give it a real value, or remove it");
    }
  }
  return readOptions([...kept.values()], syntax, report);
}

/** That op refused a user whose first matching element had expired. Here any element that has not expired admits. */
export function checkExpiries({ users, netgroups, place }: Rule, report: Report): void {
  for (const [index, element] of users.entries()) {
    const { until, pattern } = element;
    if (until === undefined) continue;
    const later = users.slice(index + 1).filter((other) => (other.until ?? Number.POSITIVE_INFINITY) > until);
    const name = excerpt(pattern.source);
    const mend = "list each user once";
    if (later.some((other) => spellsOneOf(element, other) || spellsOneOf(other, element))) {
      report.error(place, `${name} expires, but a later element of users would keep admitting`, mend);
    } else if (netgroups.length > 0 || later.some((other) => mayOverlap(element, other))) {
      report.warning(place, `${name} expires, but a netgroup or a later element of users may keep admitting`, mend);
    }
  }
}

function spellsOneOf({ pattern: { literal } }: NamePattern, { pattern }: NamePattern): boolean {
  return (
    literal !== undefined && [literal, literal.replace(/@[^@]*$/, "") as Bytes].some((name) => matches(pattern, name))
  );
}

function mayOverlap(a: NamePattern, b: NamePattern): boolean {
  const [open, other] = a.pattern.literal === undefined ? [a, b] : [b, a];
  return (
    open.pattern.literal === undefined && (other.pattern.literal === undefined || open.pattern.source.includes("@"))
  );
}

function respelt(token: Token, report: Report): Token {
  if (token.text === "password=") return sliceToken(token, 0, "password".length);
  const key = /^(?:user|group)(?==)/.exec(token.text)?.[0];
  if (!key) return token;
  report.warning(
    token.place,
    `${key}= acts as ${key}s=, and says who may run this`,
    `write ${key}s=, or ${key[0]}id= to run as someone`,
  );
  const offsets = Array.from({ length: token.text.length + 1 }, (_, index) => index - Number(index >= key.length));
  return {
    ...token,
    text: `${key}s${token.text.slice(key.length)}` as Bytes,
    columns: offsets.map((offset) => columnAt(token, offset)),
    quoted: offsets.map((offset) => token.quoted[offset] ?? false),
  };
}
