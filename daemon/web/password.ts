import { type Bytes, bytesOf } from "../../policy/bytes.ts";
import { type Refusal, refusal } from "../../policy/refusal.ts";
import { consultPam, hasPam } from "../auth/pam.ts";
import type { Caller } from "../caller/caller.ts";
import type { Call } from "../server/act.ts";

const FREE_TRIES = 3;
const FORGET_MS = 15 * 60_000;
const LONGEST_PAUSE_MS = 60_000;
const MOST_NAMES = 10_000;

/** By the name that was typed, whether or not it has an account, so that the answers do not tell which. */
const guesses = new Map<Bytes, { count: number; notBefore: number }>();

export const WRONG = refusal("the name or the password is wrong");

export async function checkPassword(
  call: Call,
  caller: Caller,
  user: Bytes,
  password: string,
): Promise<Refusal | undefined> {
  if (!hasPam()) return refusal("this opd was built without PAM; sign in with `grpadmin web`");
  const now = performance.now();
  for (const [name, { notBefore }] of guesses) if (now - notBefore > FORGET_MS) guesses.delete(name);
  const { count = 0, notBefore = 0 } = guesses.get(user) ?? {};
  if (now < notBefore || (count === 0 && guesses.size >= MOST_NAMES))
    return refusal("too many attempts; wait a minute, and try again");
  // Before the answer is known, so that guesses made at the same time all count.
  const pause = count + 1 < FREE_TRIES ? 0 : Math.min(LONGEST_PAUSE_MS, 1000 * 2 ** (count + 1));
  guesses.set(user, { count: count + 1, notBefore: now + pause });

  const answers = [Buffer.from(password)];
  const outcome = await call.ticket.whileAuthenticating(() =>
    consultPam(caller, { user }, { ask: async (_, echo) => (echo ? undefined : answers.pop()), tell() {} }),
  );
  if (outcome.kind === "refused") return refusal("too many attempts; wait a minute, and try again");
  // A stack that asks for nothing has proved nothing about someone on the network.
  if (outcome.kind === "passed" && answers.length === 0) return void guesses.delete(user);
  await call.record.unproven({
    as: user,
    reason: bytesOf(outcome.kind === "failed" ? outcome.why : "no single password was asked for"),
  });
  return WRONG;
}
