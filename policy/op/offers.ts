// What an entry lets the caller choose besides its arguments, for the tools that show it. All text is safe to print.

import { printable } from "../text/printable.ts";
import type { NamePattern, Rule } from "./rule.ts";

/** A key is present only where the entry has the thing. */
export interface Offers {
  readonly program?: "ANY" | "EDIT";
  /** The elements, as the policy writes them. */
  readonly as?: readonly string[];
  readonly asgroups?: readonly string[];
  readonly setenv?: true;
}

export function offersOf({ command: [program], targets, bannedTargets, ...rule }: Rule): Offers {
  const marked = (mark: string, elements: readonly NamePattern[]): string[] =>
    elements.map(({ pattern }) => mark + printable(pattern.source));
  const bans = [...marked("!", bannedTargets.users), ...marked("!%", bannedTargets.groups)];
  const asgroups = [...marked("", rule.targetGroups), ...marked("!", rule.bannedTargetGroups)];
  return {
    ...(program?.kind === "any" && { program: "ANY" }),
    ...(program?.kind === "edit" && { program: "EDIT" }),
    ...(targets && { as: [...marked("", targets.users), ...marked("%", targets.groups), ...bans] }),
    ...(asgroups.length > 0 && { asgroups }),
    ...(rule.allowSetenv && { setenv: true }),
  };
}

export function offersText(rule: Rule): string[] {
  const { program, as, asgroups, setenv } = offersOf(rule);
  return [
    program === "ANY" && "runs any command, or a login shell with --login",
    program === "EDIT" && "edits a file in the caller's own editor",
    as && `-u may choose ${as.join(",")}`,
    asgroups && `-g may choose ${asgroups.join(",")}`,
    setenv && "-E, --preserve-env and --set may pass variables",
  ].filter((line) => typeof line === "string");
}
