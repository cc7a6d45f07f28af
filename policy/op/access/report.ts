import type { Problem } from "../../problem.ts";
import type { Place } from "../rule.ts";

/** The problems of one entry. Any error switches the entry off. */
export class Report {
  readonly problems: Problem[] = [];

  get hasErrors(): boolean {
    return this.problems.some((problem) => problem.severity === "error");
  }

  /** Gives undefined, so that a reader can report and give up in one statement. */
  error({ file, line, column }: Place, message: string, mend: string): undefined {
    this.problems.push({ severity: "error", file, at: { line, column }, message, mend });
    return undefined;
  }

  warning({ file, line, column }: Place, message: string, mend: string): void {
    this.problems.push({ severity: "warning", file, at: { line, column }, message, mend });
  }
}
