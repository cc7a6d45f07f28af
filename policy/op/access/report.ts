import type { Problem } from "../../text/problem.ts";
import type { WarningCode } from "../policy.ts";
import type { Place } from "../rule.ts";

// Messages quote misplaced words, and go to a log that more people read than the policy.
const HASH = /(?<=password=)[\w$=,./]{10,}|\$(?:\d[a-z]?|g?y|md5|sha1)\$[\w$=,./]{8,}/g;

/** The problems of one entry. Any error switches the entry off. */
export class Report {
  readonly problems: Problem[] = [];

  get hasErrors(): boolean {
    return this.problems.some((problem) => problem.severity === "error");
  }

  /** Gives undefined, so that a reader can report and give up in one statement. */
  error({ file, line, column }: Place, message: string, mend: string): undefined {
    this.problems.push({ severity: "error", file, at: { line, column }, message: withoutHash(message), mend });
    return undefined;
  }

  warning({ file, line, column }: Place, message: string, mend: string, code?: WarningCode): void {
    const at = { line, column };
    this.problems.push({ severity: "warning", file, at, message: withoutHash(message), mend, ...(code && { code }) });
  }
}

function withoutHash(message: string): string {
  return message.replace(HASH, "HASH");
}
