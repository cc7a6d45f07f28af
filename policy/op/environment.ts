import type { Identity, User } from "../identity.ts";
import type { Bytes } from "../text/bytes.ts";
import { basicEnvironment } from "./basic-environment.ts";
import type { Rule } from "./rule.ts";

/** The first setting wins, as it does for getenv. */
export function variableIn(environment: readonly Bytes[], name: string): Bytes | undefined {
  const start = `${name}=`;
  return environment.find((entry) => entry.startsWith(start))?.slice(start.length) as Bytes | undefined;
}

function variablesIn(environment: readonly Bytes[]): Map<string, string> {
  const variables = new Map<string, string>();
  for (const entry of environment.toReversed()) {
    const equals = entry.indexOf("=");
    if (equals > 0) variables.set(entry.slice(0, equals), entry.slice(equals + 1));
  }
  return variables;
}

function baseOf(rule: Rule, target: User | undefined, callers: readonly Bytes[]): Map<string, string> {
  switch (rule.baseEnvironment) {
    case "empty":
      return new Map();
    case "callers":
      return variablesIn(callers);
    case "basic":
    case "sudo":
      return basicEnvironment(target, variablesIn(callers));
  }
}

/** It starts empty: nothing of the caller's gets in unless the rule asks for it. */
export function environmentFor(
  rule: Rule,
  caller: Identity & { readonly user: User },
  target: User | undefined,
  callers: readonly Bytes[],
): Bytes[] {
  const variables = baseOf(rule, target, callers);
  for (const [name, variable] of rule.environment) {
    const value = variable.kind === "set" ? variable.value : variableIn(callers, name);
    if (value !== undefined) variables.set(name, value);
  }
  variables.set("OP_USER", caller.user.name).set("OP_UID", String(caller.uid)).set("OP_GID", String(caller.gid));
  return [...variables].map(([name, value]) => `${name}=${value}` as Bytes);
}
