import { UsageError } from "./usage-error.ts";

// The curly ones come from word processors.
const CLOSING: Readonly<Record<string, string>> = { '"': '"', "'": "'", "“": "”", "‘": "’" };

/** Cuts a line at blanks, minding quotes and a `#` comment. A backslash is ordinary, as in `CAMPUS\ann`. */
export function splitWords(line: string): string[] {
  const words: string[] = [];
  let word: string | undefined;
  let closing: string | undefined;
  for (const character of line) {
    if (closing !== undefined) {
      if (character === closing) closing = undefined;
      else word += character;
    } else if (/\s/.test(character)) {
      if (word !== undefined) words.push(word);
      word = undefined;
    } else if (character === "#" && word === undefined) {
      break;
    } else {
      closing = CLOSING[character];
      word = (word ?? "") + (closing === undefined ? character : "");
    }
  }
  if (closing !== undefined) throw new UsageError(`a quote is not closed; add ${closing}`);
  return word === undefined ? words : [...words, word];
}

export function isQuit(words: readonly string[]): boolean {
  return words.length === 1 && (words[0] === "quit" || words[0] === "exit");
}
