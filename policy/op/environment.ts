import type { Identity, User } from "../identity.ts";
import { type Refusal, refusal } from "../refusal.ts";
import type { Bytes } from "../text/bytes.ts";
import { excerpt } from "../text/decode.ts";
import { printable } from "../text/printable.ts";
import { accountVariables, basicEnvironment } from "./basic-environment.ts";
import type { Rule } from "./rule.ts";
import { isForLoader, isUnsafeName, isUnsafeValue } from "./unsafe-variables.ts";
import type { Wishes } from "./wishes.ts";

/** What an environment is made from, besides the rule. */
export interface Occasion {
  readonly caller: Identity & { readonly user: User };
  readonly target: User | undefined;
  readonly argv: readonly Bytes[];
  /** The caller's variables. */
  readonly env: readonly Bytes[];
  readonly wishes: Wishes;
}

type Variables = Map<string, string>;

/** Neither -E nor a prefix passes these. */
const ONLY_BY_NAME = ["PATH", "USER", "LOGNAME"];
/** The kernel refuses a very long variable, so SUDO_COMMAND has only the start of the arguments. */
const MOST_ARGUMENT_BYTES = 4096;

/** The first setting wins, as it does for getenv. */
export function variableIn(environment: readonly Bytes[], name: string): Bytes | undefined {
  const start = `${name}=`;
  return environment.find((entry) => entry.startsWith(start))?.slice(start.length) as Bytes | undefined;
}

/** It starts empty: nothing of the caller's gets in unless the rule asks for it. */
export function environmentFor(rule: Rule, occasion: Occasion): Bytes[] | Refusal {
  const { env, wishes } = occasion;
  if (wishes.preserve === "all" && !rule.allowSetenv && rule.baseEnvironment !== "callers")
    return refusal(`you are not allowed to preserve the environment: ${printable(rule.mnemonic)} does not say setenv`);
  const callers = variablesIn(env);
  const wanted = wantedBy(wishes, callers);
  const variables = passedBy(rule, occasion, new Map([...callers, ...wanted]));
  const naming = namingCaller(rule, occasion);

  for (const [name, value] of wanted) {
    const isEntrys = rule.environment.get(name as Bytes)?.kind === "set";
    // The entry's values may be secrets, so a right guess must not be told from a wrong one.
    if (variables.get(name) === value && !isEntrys && !naming.has(name)) continue;
    // These could choose what a fixed command starts. Under ANY the caller chooses that anyway.
    const isFixed = naming.has(name) || ((isEntrys || name === "PATH") && rule.command[0]?.kind !== "any");
    if (isFixed || !rule.allowSetenv) {
      const why = rule.allowSetenv ? "decides its value" : "does not say setenv";
      return refusal(
        `you are not allowed to set the variable ${excerpt(name as Bytes)}: ${printable(rule.mnemonic)} ${why}`,
      );
    }
    variables.set(name, value);
  }
  return [...new Map([...variables, ...naming])].map(([name, value]) => `${name}=${value}` as Bytes);
}

function variablesIn(environment: readonly Bytes[]): Variables {
  const variables = new Map<string, string>();
  for (const entry of environment.toReversed()) {
    const equals = entry.indexOf("=");
    if (equals > 0) variables.set(entry.slice(0, equals), entry.slice(equals + 1));
  }
  return variables;
}

/** What the caller names on the command line. The last --set of a name wins. */
function wantedBy({ preserve = [], set = [] }: Wishes, callers: Variables): Variables {
  const names = new Set<string>(preserve === "all" ? [] : preserve);
  const kept = [...callers].filter(([name, value]) => names.has(name) && !isForLoader(name) && !value.startsWith("()"));
  return new Map([...kept, ...variablesIn(set.toReversed())]);
}

function passedBy(rule: Rule, { target, wishes }: Occasion, callers: Variables): Variables {
  const variables = baseOf(rule, target, callers, wishes);
  const passesAll = wishes.preserve === "all" && rule.allowSetenv;
  for (const [name, value] of passesAll || rule.prefixes.length > 0 ? callers : []) {
    const isAskedFor = (passesAll && !isUnsafeName(name)) || rule.prefixes.some((prefix) => name.startsWith(prefix));
    if (isAskedFor && !ONLY_BY_NAME.includes(name) && !isUnsafeValue(name, value)) variables.set(name, value);
  }
  for (const [name, variable] of rule.environment) {
    const value = variable.kind === "set" ? variable.value : callers.get(name);
    if (value !== undefined) variables.set(name, value);
  }
  for (const [name, value] of wishes.login ? accountVariables(target) : [])
    if (rule.environment.get(name as Bytes)?.kind !== "set") variables.set(name, value);
  return variables;
}

function baseOf({ baseEnvironment }: Rule, target: User | undefined, callers: Variables, { login }: Wishes): Variables {
  if (baseEnvironment === "callers") return new Map(callers);
  if (baseEnvironment === "empty" && !login) return new Map();
  return basicEnvironment(target, callers);
}

/** Programs trust these to say who called, so no caller may set them. */
function namingCaller(
  rule: Rule,
  { caller: { user, uid, gid }, argv: [program = "" as Bytes, ...args] }: Occasion,
): Variables {
  const variables: Variables = new Map();
  const isLikeSudo = rule.baseEnvironment === "sudo";
  for (const tool of isLikeSudo ? ["SUDO", "OP"] : ["OP"])
    variables.set(`${tool}_USER`, user.name).set(`${tool}_UID`, String(uid)).set(`${tool}_GID`, String(gid));
  if (!isLikeSudo) return variables;
  return variables.set(
    "SUDO_COMMAND",
    args.length > 0 ? `${program} ${args.join(" ").slice(0, MOST_ARGUMENT_BYTES)}` : program,
  );
}
