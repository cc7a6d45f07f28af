import { parseBracket } from "../../pattern/bracket.ts";
import type { Bytes } from "../../text/bytes.ts";
import { excerpt } from "../../text/decode.ts";
import { looksLikeOption } from "./keywords.ts";
import type { Report } from "./report.ts";
import { isAbsent, placeAt, sliceToken, type Token } from "./token.ts";

/**
 * Splits at commas outside `[...]` and `\{...\}` and not written `\,`. Quotes protect a comma in an argument's
 * patterns, but not among names, where `users="ann,bob"` can only mean two.
 */
export function splitList(value: Token, of: "names" | "patterns", report: Report): readonly Token[] {
  const { text, quoted } = value;
  const elements: Token[] = [];
  let start = 0;
  for (let at = 0; at <= text.length; at = afterUnit(text, at)) {
    if (text[at] === ";" && !quoted[at]) reportSemicolon(value, at, report);
    if (at < text.length && (text[at] !== "," || (quoted[at] && of === "patterns"))) continue;
    const element = start === 0 && at === text.length ? value : sliceToken(value, start, at);
    if (start > 0) checkNotOption(element, report);
    if (of === "names" ? element.text !== "" : !isAbsent(element)) elements.push(element);
    start = at + 1;
  }
  return elements;
}

/** In op.conf quotes protect no comma, and `\,` is a comma before the pattern is read, so inside `[]` and `{}` too. */
export function splitConfList(value: Token, report: Report): readonly Token[] {
  const { text } = value;
  const elements: Token[] = [];
  let start = 0;
  for (let at = 0; at <= text.length; at = afterConfUnit(text, at)) {
    if (at < text.length && (text[at] !== "," || text[at - 1] === "\\")) continue;
    const element = sliceToken(value, start, at);
    if (start > 0) checkNotOption(element, report);
    if (at > start) elements.push({ ...element, text: element.text.replaceAll("\\,", ",") as Bytes });
    start = at + 1;
  }
  return elements;
}

/** The offset of the first such character that is neither escaped nor in brackets, or -1. */
export function findSeparator(text: string, character: string): number {
  if (!text.includes(character)) return -1;
  for (let at = 0; at < text.length; at = afterUnit(text, at)) if (text[at] === character) return at;
  return -1;
}

function checkNotOption(element: Token, report: Report): void {
  if (element.quoted[0] || !looksLikeOption(element.text)) return;
  const message = `${excerpt(element.text)} looks like an option, but is part of the list before it`;
  report.error(element.place, message, "separate options with a blank, or quote it if it is an element");
}

function afterConfUnit(text: string, at: number): number {
  if (text[at] === "\\") return Math.min(text.length, at + 2);
  const count = text[at] === "{" ? /^\{\d+,\d*\}/.exec(text.slice(at)) : null;
  return count ? at + count[0].length : afterUnit(text, at);
}

export function reportSemicolon(token: Token, offset: number, report: Report): undefined {
  const mend = "separate options with blanks only, or quote the ; if it is part of the value";
  return report.error(placeAt(token, offset), "a ; stands among the options", mend);
}

/** What is not well formed is left for the pattern's parser to report. */
function afterUnit(text: string, at: number): number {
  if (text[at] === "[") {
    const bracket = parseBracket(text, at);
    if (bracket.kind === "parsed") return bracket.end;
    const close = text.indexOf("]", at);
    return close < 0 ? text.length : close + 1;
  }
  if (text[at] !== "\\") return at + 1;
  const close = text[at + 1] === "{" ? text.indexOf("\\}", at) : -1;
  return Math.min(text.length, (close < 0 ? at : close) + 2);
}
