import type { Identity, User } from "../identity.ts";
import type { Bytes } from "../text/bytes.ts";
import type { Rule } from "./rule.ts";

/** The first setting wins, as it does for getenv. */
export function variableIn(environment: readonly Bytes[], name: string): Bytes | undefined {
  const start = `${name}=`;
  return environment.find((entry) => entry.startsWith(start))?.slice(start.length) as Bytes | undefined;
}

/** It starts empty: nothing of the caller's gets in unless the rule names it. */
export function environmentFor(rule: Rule, user: User, caller: Identity, callers: readonly Bytes[]): Bytes[] {
  const variables = new Map<string, string>();
  for (const entry of rule.passesEnvironment ? callers.toReversed() : []) {
    const equals = entry.indexOf("=");
    if (equals > 0) variables.set(entry.slice(0, equals), entry.slice(equals + 1));
  }
  for (const [name, variable] of rule.environment) {
    const value = variable.kind === "set" ? variable.value : variableIn(callers, name);
    if (value !== undefined) variables.set(name, value);
  }
  variables.set("OP_USER", user.name).set("OP_UID", String(caller.uid)).set("OP_GID", String(caller.gid));
  return [...variables].map(([name, value]) => `${name}=${value}` as Bytes);
}
