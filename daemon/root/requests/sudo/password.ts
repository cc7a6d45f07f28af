import { hostname } from "node:os";
import { variableIn } from "../../../../policy/op/environment.ts";
import type { Rule } from "../../../../policy/op/rule.ts";
import { type Bytes, bytesOf, textOf } from "../../../../policy/text/bytes.ts";
import type { Member } from "../../host/caller/caller.ts";
import type { PasswordChallenge, Proof, Wording } from "../../services/auth/challenge.ts";
import { earnedBy, type PasswordServices } from "../op/password.ts";
import type { Verdict } from "../verdict.ts";
import type { Invocation } from "./invocation.ts";

export interface SudoCall extends Invocation {
  readonly caller: Member;
  readonly env: readonly Bytes[];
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

/** Asks for the entry's password as sudo would, and then has the whole call judged again. */
export function askForPassword(
  services: PasswordServices,
  call: SudoCall,
  { rule, target }: { readonly rule: Rule; readonly target: Bytes },
  judgeAgain: (proof?: Proof) => Promise<Verdict>,
): Verdict {
  const { caller, env, given } = call;
  const hash = rule.password?.kind === "hash" ? rule.password.hash : undefined;
  const wording = { ...PHRASES, prompt: promptFor(call, target, hash ? "this operation" : "%p") };
  return {
    kind: "authenticate",
    challenge: { method: "password", user: caller.user.name, hash, env, answers: answersFor(call), wording },
    next: async (proof) => ({
      ...(await judgeAgain(proof)),
      onceLogged: given.has("reset-timestamp") ? undefined : await earnedBy(services, caller, rule, proof),
    }),
    withoutProof: () => judgeAgain(),
  };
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
