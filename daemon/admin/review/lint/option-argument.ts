import type { Finding } from "./finding.ts";
import { setOf } from "./reach.ts";
import type { Hole, Slot } from "./slots.ts";
import { codeOf, type Step } from "./steps.ts";

const DASH = setOf("-");

export function optionArguments(step: Step): Finding[] {
  return optionHoles(step).map(({ name, choices }) => ({
    code: "option-argument",
    message: `${name} ${choices.length === 0 ? "has no pattern" : 'may start with "-"'}, so the caller can pass an option`,
    mend: `${step.name === "find" ? "" : "put -- before it, or "}give it a pattern that cannot start with "-"`,
  }));
}

/** The holes through which a caller can give this program an option that the entry does not spell out. */
export function optionHoles(step: Step): Hole[] {
  const code = codeOf(step);
  const holes: Hole[] = [];
  for (const slot of step.words) {
    // find reads its expression after `--` too.
    if (slot.fixed === "--" && step.name !== "find") break;
    // The words after a shell's text are its parameters.
    if (slot === code?.slot && code.kind === "text" && step.trait?.kind === "language") {
      if (step.trait.what === "a shell") break;
    }
    const hole = leadingHole(slot);
    if (hole) holes.push(hole);
  }
  return holes;
}

function leadingHole({ parts, start, holes }: Slot): Hole | undefined {
  if (start === "-" || start === "--") return holes[0]?.values ? undefined : holes[0];
  for (const part of parts) {
    if (typeof part === "string") break;
    if (!part.values && part.reach.first & DASH) return part;
    if (!part.reach.canBeEmpty) break;
  }
  return undefined;
}
