import type { Bytes } from "../bytes.ts";
import type { Identity, User } from "../identity.ts";
import type { Rule } from "./rule.ts";

/** The first setting wins, as it does for getenv. */
export function variableIn(environment: readonly Bytes[], name: string): Bytes | undefined {
  const start = `${name}=`;
  return environment.find((entry) => entry.startsWith(start))?.slice(start.length) as Bytes | undefined;
}

/** It starts empty: nothing of the caller's gets in unless the rule names it. */
export function environmentFor(rule: Rule, user: User, caller: Identity, callers: readonly Bytes[]): Bytes[] {
  const entries: string[] = [];
  for (const [name, variable] of rule.environment) {
    const value = variable.kind === "set" ? variable.value : variableIn(callers, name);
    if (value !== undefined) entries.push(`${name}=${value}`);
  }
  entries.push(`OP_USER=${user.name}`, `OP_UID=${caller.uid}`, `OP_GID=${caller.gid}`);
  return entries as Bytes[];
}
