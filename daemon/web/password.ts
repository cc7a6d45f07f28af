import { type Bytes, bytesOf } from "../../policy/bytes.ts";
import { type Refusal, refusal } from "../../policy/refusal.ts";
import { consultPam, hasPam, type PamPeer } from "../auth/pam.ts";
import type { Caller } from "../caller/caller.ts";
import type { Call } from "../server/act.ts";

const FREE_TRIES = 3;
const FORGET_MS = 15 * 60_000;
const LONGEST_PAUSE_MS = 60_000;
const MOST_NAMES = 10_000;

/** By the name that was typed, whether or not it has an account, so that the answers do not tell which. */
const guesses = new Map<Bytes, { count: number; notBefore: number }>();

export const WRONG = refusal("the name or the password is wrong");
const TOO_MANY = refusal("too many attempts; wait a minute, and try again");

/** `isPerson` is false for root, a system account or an unknown name, which fail just as a wrong password does. */
export async function checkPassword(
  call: Call,
  caller: Caller,
  { name, password, isPerson }: { readonly name: Bytes; readonly password: string; readonly isPerson: boolean },
): Promise<Refusal | undefined> {
  if (!hasPam()) return refusal("this opd was built without PAM; sign in with `grpadmin web`");
  // No account has a colon in its name, so PAM takes its usual time and tries nobody's password.
  const user = isPerson ? name : (`${name}:` as Bytes);
  const answers = [Buffer.from(password)];
  const peer: PamPeer = { ask: async (_, echo) => (echo ? undefined : answers.pop()), tell() {} };
  // Only a guess that reaches PAM is counted, or a flood of names would fill the table at no cost.
  const outcome = await call.ticket.whileAuthenticating(async () =>
    countGuess(name) ? consultPam(caller, { user }, peer) : TOO_MANY,
  );
  if (outcome.kind === "refused") return TOO_MANY;
  // A stack that asks for nothing has proved nothing about someone on the network.
  if (outcome.kind === "passed" && isPerson && answers.length === 0) return void guesses.delete(name);
  const why = outcome.kind === "failed" ? outcome.why : "no single password was asked for";
  // An unknown name is often a password that was typed into the wrong field.
  await call.record.unproven(isPerson ? { as: name, reason: bytesOf(why) } : { reason: bytesOf("no such person") });
  return WRONG;
}

/** Before the answer is known, so that guesses made at the same time all count. False if this one comes too soon. */
function countGuess(name: Bytes): boolean {
  const now = performance.now();
  for (const [other, { notBefore }] of guesses) if (now - notBefore > FORGET_MS) guesses.delete(other);
  const { count = 0, notBefore = 0 } = guesses.get(name) ?? {};
  if (now < notBefore || (count === 0 && guesses.size >= MOST_NAMES)) return false;
  const pause = count + 1 < FREE_TRIES ? 0 : Math.min(LONGEST_PAUSE_MS, 1000 * 2 ** (count + 1));
  guesses.set(name, { count: count + 1, notBefore: now + pause });
  return true;
}
