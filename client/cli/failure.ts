import { getSystemErrorMap } from "node:util";
import { OpdError } from "../../daemon/wire/call.ts";
import { closest } from "../../policy/suggest.ts";

/** The words typed make no sense, whatever the directory holds. */
export class UsageError extends Error {
  /** How the command is written, once it is known which one was meant. */
  usage?: string;
}

export interface Failure {
  readonly status: 1 | 2;
  readonly message: string;
}

export function failureOf(error: unknown): Failure {
  if (error instanceof UsageError) {
    return { status: 2, message: error.usage ? `${error.message}\nusage: ${error.usage}` : error.message };
  }
  if (error instanceof OpdError && error.code === "lost") {
    return { status: 1, message: `${error.message}; if that was a change, look whether it was made` };
  }
  const status = error instanceof OpdError && error.code === "usage" ? 2 : 1;
  return { status, message: error instanceof Error ? error.message : String(error) };
}

/** "no such file or directory", without the system call and the raw path that Node adds. */
export function causeOf(error: unknown): string {
  return getSystemErrorMap().get((error as NodeJS.ErrnoException).errno ?? 0)?.[1] ?? failureOf(error).message;
}

/** The end of a message about a word that is none of the candidates. */
export function suggestion(word: string, candidates: readonly string[], otherwise = ""): string {
  const begun = candidates.filter((candidate) => word.length > 1 && candidate.startsWith(word));
  const meant = begun.length === 1 ? begun[0] : closest(word, candidates);
  return meant === undefined ? otherwise : `; did you mean ${meant}?`;
}
