import { shown } from "../../../policy/groups/names.ts";
import type { Refusal } from "../../../policy/refusal.ts";
import { refusal } from "../../../policy/refusal.ts";
import { describeProblem, type Problem } from "../../../policy/text/problem.ts";

/** A refusal on its way out of a transaction, which it undoes. */
export class Refused extends Error {
  readonly refusal: Refusal;

  constructor(reason: string | Refusal) {
    const value = typeof reason === "string" ? refusal(reason) : reason;
    super(value.reason);
    this.refusal = value;
  }
}

const MOST_LISTED = 20;

/** Names for a message, with a long list cut short. */
export function listed(names: readonly string[]): string {
  const more = names.length > MOST_LISTED ? ` and ${names.length - MOST_LISTED} more` : "";
  return names.slice(0, MOST_LISTED).map(shown).join(", ") + more;
}

/** One line for each thing that is wrong, so that they can all be mended at once. */
export function refuseIfAny(reasons: readonly string[], ending: readonly string[] = []): void {
  if (reasons.length === 0) return;
  const more = reasons.length > MOST_LISTED ? [`and ${reasons.length - MOST_LISTED} more like these`] : [];
  throw new Refused([...reasons.slice(0, MOST_LISTED), ...more, ...ending].join("\n"));
}

/** For an import. */
export function refuseErrors(problems: readonly Problem[]): void {
  refuseIfAny(problems.filter(({ severity }) => severity === "error").map(describeProblem), ["nothing was imported"]);
}
