import type { Finding } from "./finding.ts";
import { setOf } from "./reach.ts";
import { codeOf, type Step } from "./steps.ts";

const HARMLESS = setOf("ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_.,/:@%+=-");

export function shellText(step: Step): Finding[] {
  const code = codeOf(step);
  if (code?.kind !== "text") return [];
  const { holes, start } = code.slot;
  // At the start of the text, even letters name a command.
  const open = holes.filter(
    ({ values, reach }, index) => !values && (reach.bytes & ~HARMLESS || (index === 0 && start.trim() === "")),
  );
  return open.map(({ name }) => ({
    code: "shell-text",
    message: `${name} becomes part of the text that ${step.name} runs, so the caller can add commands, even inside quotes`,
    mend: "pass it as a word of its own to a script, or give it a pattern such as [a-z0-9]*",
  }));
}
