import { parseBracket } from "../../pattern/bracket.ts";
import { excerpt } from "../../text.ts";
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
    if (start > 0 && !element.quoted[0] && looksLikeOption(element.text)) {
      const message = `${excerpt(element.text)} looks like an option, but is part of the list before it`;
      report.error(element.place, message, "separate options with a blank, or quote it if it is an element");
    }
    if (of === "names" ? element.text !== "" : !isAbsent(element)) elements.push(element);
    start = at + 1;
  }
  return elements;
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
