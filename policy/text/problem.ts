/** Something wrong in a file that a person wrote. An error switches off what it is in; a warning does not. */
export interface Problem {
  readonly severity: "error" | "warning";
  readonly file: string;
  /** Absent when the problem is with the file as a whole. Lines and columns count from 1. */
  readonly at?: { readonly line: number; readonly column: number };
  /** Both are safe to print. */
  readonly message: string;
  readonly mend?: string;
  /** For a warning that an entry can silence with `nowarn=CODE`. */
  readonly code?: string;
}

/** Something worth knowing that may well be meant. It fails nothing. */
export interface Hint extends Omit<Problem, "severity"> {
  readonly severity: "hint";
}

/** `file:line:column: error: cause; mend`, as compilers print it and editors read it. */
export function describeProblem({ severity, file, at, message, mend }: Problem | Hint): string {
  return `${file}${at ? `:${at.line}:${at.column}` : ""}: ${severity}: ${message}${mend ? `; ${mend}` : ""}`;
}

/** For sorting the problems of one file. */
export function byPlace(a: Problem | Hint, b: Problem | Hint): number {
  return (a.at?.line ?? 0) - (b.at?.line ?? 0) || (a.at?.column ?? 0) - (b.at?.column ?? 0);
}
