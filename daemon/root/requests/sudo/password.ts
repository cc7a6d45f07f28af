import { hostname } from "node:os";
import { variableIn } from "../../../../policy/op/environment.ts";
import type { Rule } from "../../../../policy/op/rule.ts";
import { type Bytes, bytesOf, textOf } from "../../../../policy/text/bytes.ts";
import type { Member } from "../../host/caller/caller.ts";
import type { PasswordChallenge, Wording } from "../../services/auth/challenge.ts";
import type { Invocation } from "./invocation.ts";

export interface SudoCall extends Invocation {
  readonly caller: Member;
  readonly env: readonly Bytes[];
  readonly isOneOff: boolean;
}

const LONGEST_PROMPT = 4096;
/** Programs look for these phrases. */
const PHRASES: Wording = {
  none: "a password is required",
  "no terminal":
    "a terminal is required to read the password; -S reads it from standard input, and -A from SUDO_ASKPASS\n" +
    "sudo: a password is required",
  unanswered: "no password was provided",
  wrong: (tries) => `${tries} incorrect password attempts`,
};

/** How sudo would ask for the entry's password. */
export function asSudoAsks(
  call: SudoCall,
  { password }: Rule,
  target: Bytes,
): SudoCall & Pick<PasswordChallenge, "answers" | "wording"> {
  const prompt = promptFor(call, target, password?.kind === "hash" ? "this operation" : "%p");
  return { ...call, answers: answersFor(call), wording: { ...PHRASES, prompt } };
}

function answersFor({ given, caller, env }: SudoCall): PasswordChallenge["answers"] {
  if (given.has("non-interactive")) return "none";
  if (given.has("stdin")) return "stdin";
  if (given.has("askpass")) return "askpass";
  if (caller.process.terminal) return "terminal";
  return variableIn(env, "DISPLAY") && variableIn(env, "SUDO_ASKPASS") ? "askpass" : "no terminal";
}

/** Only the caller sees it, so their own text is not escaped. */
function promptFor({ given, caller, env }: SudoCall, target: Bytes, whose: string): string {
  const host = bytesOf(hostname());
  const { name } = caller.user;
  const escapes: Record<string, string> = {
    H: host,
    h: host.replace(/\..*/, ""),
    p: name,
    u: name,
    U: target,
    "%": "%",
  };
  const template = given.get("prompt") ?? variableIn(env, "SUDO_PROMPT") ?? `[sudo] password for ${whose}: `;
  const prompt = template
    .slice(0, LONGEST_PROMPT)
    .replace(/%([HhpuU%])/g, (_, letter: string) => escapes[letter] ?? "");
  return textOf(prompt as Bytes);
}
