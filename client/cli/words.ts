import { wordsOf } from "../../policy/text/words.ts";
import { UsageError } from "./usage-error.ts";

/** A backslash is ordinary, as in `CAMPUS\ann`. */
export function splitWords(line: string): string[] {
  const { words, unclosed } = wordsOf(line, { escapesQuotes: false });
  if (unclosed) throw new UsageError(`a quote is not closed; add ${unclosed}`);
  return words;
}

export function isQuit(words: readonly string[]): boolean {
  return words.length === 1 && (words[0] === "quit" || words[0] === "exit");
}
