// If only the first lines of an entry are commented out, the rest would hand its users to the entry above.

import type { Bytes } from "../../text/bytes.ts";
import { excerpt } from "../../text/decode.ts";
import type { Place } from "../rule.ts";
import { columnsOf } from "./characters.ts";
import { isKeyword } from "./keywords.ts";
import type { Report } from "./report.ts";

/** A word that ends in `:` or `,` is prose. */
const NAME = /^([-+.@]*[\w\x80-\xff](?:[^ ;]*[^ ;:,])?) ["'\\]?/;
/** A mnemonic, EDIT and a path may each have a line of their own. */
const MOST_OPENING_LINES = 3;

/** What sets a dialect's entries apart from prose. */
export interface Signs {
  readonly startsCommand: RegExp;
  /** It needs no `;`. */
  readonly mayBeDefault: boolean;
}

/** Reports a line of `owner` that comes after these lines with no words, if they hold the start of another entry. */
export function checkContinuation(
  place: Place,
  owner: Bytes,
  comments: readonly string[],
  signs: Signs,
  report: Report,
): void {
  // An old copy of the owner is harmless, but does not excuse another entry: it may be one of that entry's lines.
  const name = entriesIn(comments, signs).find((each) => each !== owner);
  if (name === undefined) return;
  const message = `this line continues ${excerpt(owner)}, but follows the commented-out ${excerpt(name as Bytes)}`;
  report.error(place, message, "comment this line out too, or indent that comment");
}

/** The names of all that might be entries. */
function entriesIn(comments: readonly string[], { startsCommand, mayBeDefault }: Signs): string[] {
  const lines = comments
    .map((comment) => ({ isInMargin: comment.startsWith("#"), text: wordsOf(comment) }))
    .filter(({ text }) => withoutRemark(text) || text.includes(";"));
  // On a later line, a `;` that more prose follows ends no command.
  const lastEnd = lines.findLastIndex(({ text }) => text.split(";").slice(1).some(isOptions));

  return lines.flatMap(({ isInMargin, text }, index) => {
    if (!isInMargin) return [];
    if (mayBeDefault && /^DEFAULT(?: |$)/.test(text) && isOptions(text.slice("DEFAULT".length))) return "DEFAULT";
    if (!text.includes(";") && lastEnd < index) return [];
    const opening = lines
      .slice(index, index + MOST_OPENING_LINES)
      .map((line) => withoutRemark(line.text))
      .filter(Boolean)
      .join(" ");
    const [head = "", name] = NAME.exec(opening) ?? [];
    return name && startsCommand.test(opening.slice(head.length)) ? name : [];
  });
}

/** With single blanks, and without the `#` (or some editors' `#~`) before them, or a `\` after them. */
function wordsOf(comment: string): string {
  const words = Array.from(columnsOf(comment as Bytes))
    .join("")
    .replace(/^[ \t]*#+~?/, "")
    .replace(/\\$/, "");
  return words
    .split(/[ \t]+/)
    .filter(Boolean)
    .join(" ");
}

/** Less what was a comment already, before the entry was commented out. */
function withoutRemark(text: string): string {
  return text.replace(/(?:^| )#.*/s, "");
}

/** Whether the text is empty, or starts as options or a comment would. */
function isOptions(text: string): boolean {
  const [word = ""] = text.trimStart().split(" ", 1);
  return /^(?:$|[#$]|[A-Z_][A-Z\d_]+$)|=/.test(word) || isKeyword(word);
}
