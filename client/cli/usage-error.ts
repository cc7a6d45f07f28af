import { closest } from "../../policy/text/suggest.ts";

/** The words typed make no sense, whatever the directory holds. */
export class UsageError extends Error {
  /** How the command is written, once it is known which one was meant. */
  usage?: string;
}

/** The end of a message about a word that is none of the candidates. */
export function suggestion(word: string, candidates: readonly string[], otherwise = ""): string {
  const begun = candidates.filter((candidate) => word.length > 1 && candidate.startsWith(word));
  const meant = begun.length === 1 ? begun[0] : closest(word, candidates);
  return meant === undefined ? otherwise : `; did you mean ${meant}?`;
}
