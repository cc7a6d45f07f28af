import { type Refusal, refusal } from "../../../../policy/refusal.ts";
import { type Bytes, bytesOf } from "../../../../policy/text/bytes.ts";
import type { Caller } from "../../host/caller/caller.ts";
import { consultPam, hasPam, type PamPeer } from "../../services/auth/pam.ts";
import { Throttle } from "../../services/auth/throttle.ts";
import type { Call } from "../../services/call.ts";

const FREE_TRIES = 3;

/** By the name that was typed, whether or not it has an account, so that the answers do not tell which. */
const throttle = new Throttle<Bytes>((failures) =>
  failures < FREE_TRIES ? 0 : Math.min(60_000, 1000 * 2 ** failures),
);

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
  const outcome = await call.ticket.whileAuthenticating(async () => {
    if (!throttle.isTurn(name)) return TOO_MANY;
    throttle.failed(name, name); // before the answer is known, so that guesses made at the same time all count
    return consultPam(caller, { user }, peer);
  });
  if (outcome.kind === "refused") return TOO_MANY;
  // A stack that asks for nothing has proved nothing about someone on the network.
  if (outcome.kind === "passed" && isPerson && answers.length === 0) return void throttle.succeeded(name, name);
  const why = outcome.kind === "failed" ? outcome.why : "no single password was asked for";
  // An unknown name is often a password that was typed into the wrong field.
  await call.record.unproven(isPerson ? { as: name, reason: bytesOf(why) } : { reason: bytesOf("no such person") });
  return WRONG;
}
