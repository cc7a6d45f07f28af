// If only the first lines of an entry are commented out, the rest would hand its users to the entry above.

import type { Bytes } from "../../text/bytes.ts";
import { excerpt } from "../../text/decode.ts";
import type { Place } from "../rule.ts";
import { columnsOf } from "./characters.ts";
import { isKeyword } from "./keywords.ts";
import type { Report } from "./report.ts";

const NAME = /^([A-Za-z0-9](?:[^\s;]*[^\s;:,])?) ["'\\]?/;
/** A mnemonic, and perhaps EDIT, whose command starts on the next line. */
const UNFINISHED = /^\S+(?: \S+)?$/;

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
  const name = lastEntryIn(comments, signs);
  if (name === undefined || name === owner) return;
  const message = `this line continues ${excerpt(owner)}, but follows the commented-out ${excerpt(name as Bytes)}`;
  report.error(place, message, "comment this line out too, or indent that comment");
}

function lastEntryIn(comments: readonly string[], { startsCommand, mayBeDefault }: Signs): string | undefined {
  function nameAtStart(text: string): string | undefined {
    const [head = "", name] = NAME.exec(text) ?? [];
    return startsCommand.test(text.slice(head.length)) ? name : undefined;
  }

  let found: string | undefined;
  /** An entry whose command has yet to end. */
  let begun: string | undefined;
  let unfinished = "";
  for (const comment of comments) {
    const text = wordsOf(comment);
    if (!text) continue;
    const isInMargin = comment.startsWith("#");
    const own = isInMargin ? nameAtStart(text) : undefined;
    const joined = unfinished ? `${unfinished} ${text}` : "";
    begun = own ?? nameAtStart(joined) ?? begun;
    // On a later line, a `;` that more prose follows ends no command.
    if (own ? text.includes(";") : text.split(";").slice(1).some(isOptions)) found = begun ?? found;
    if (mayBeDefault && isInMargin && /^DEFAULT(?: |$)/.test(text) && isOptions(text.slice("DEFAULT".length)))
      found = "DEFAULT";
    unfinished = [joined, isInMargin ? text : ""].find((each) => UNFINISHED.test(each)) ?? "";
  }
  return found;
}

/** With single blanks, and without the `#` before them or a `\` after them. */
function wordsOf(comment: string): string {
  const words = Array.from(columnsOf(comment as Bytes))
    .join("")
    .replace(/^[ \t]*#+/, "")
    .replace(/\\$/, "");
  return words
    .split(/[ \t]+/)
    .filter(Boolean)
    .join(" ");
}

/** Whether the text is empty, or starts as options or a comment would. */
function isOptions(text: string): boolean {
  const [word = ""] = text.trimStart().split(" ", 1);
  return /^(?:$|[#$]|[A-Z_][A-Z\d_]+$)|=/.test(word) || isKeyword(word);
}
