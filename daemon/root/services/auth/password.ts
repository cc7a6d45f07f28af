import { hostname } from "node:os";
import type { Uid } from "../../../../policy/ids.ts";
import { type Refusal, refusal } from "../../../../policy/refusal.ts";
import { bytesOf } from "../../../../policy/text/bytes.ts";
import { quoted } from "../../../../policy/text/printable.ts";
import type { Settings } from "../../../system/settings.ts";
import type { Reply } from "../../../wire/protocol.ts";
import type { Caller } from "../../host/caller/caller.ts";
import type { Call } from "../call.ts";
import { askDirectory } from "../directory-link/ask-directory.ts";
import { UNLOGGED } from "../log/call-record.ts";
import { askClient } from "./ask-client.ts";
import type { PasswordChallenge, Proof } from "./challenge.ts";
import { consultPam, hasPam, type PamPeer } from "./pam.ts";
import { Throttle } from "./throttle.ts";

const TRIES = 3;
const ALERT_SECONDS = 20;
/** By the uid that answers a prompt, or by the name whose password the directory is to check. */
const throttle = new Throttle<Uid | string>((failures) => Math.min(30_000, 250 * 2 ** failures));

export async function provePassword(
  settings: Pick<Settings, "gash">,
  call: Call,
  caller: Caller,
  challenge: PasswordChallenge,
): Promise<Proof | Refusal> {
  if (!hasPam())
    return refusal("a password is needed, but this opd was built without PAM; install libpam0g-dev and build it again");
  const { user, hash, fromStdin } = challenge;
  const { channel, record, stopping } = call;
  const tell = (text: string): void => void channel.send({ kind: "notice", text: `${text}\n` } satisfies Reply);

  for (let attempt = 1; attempt <= TRIES; attempt++) {
    let hasGuessed = false;
    const ask: PamPeer["ask"] = async (prompt, echo) => {
      const usual = `[${record.tag}] password for ${hash ? "this operation" : quoted(user)}: `;
      const answer = await askClient(call, {
        kind: "prompt",
        text: prompt === "Password: " ? usual : prompt,
        echo,
        fromStdin,
      });
      if (answer) await throttle.awaitTurn(caller.uid, stopping);
      if (!answer || stopping.aborted) return undefined;
      hasGuessed = true;
      return answer;
    };
    const outcome = await consultPam(caller, { user, hash }, { ask, tell });
    if (outcome.kind === "passed") {
      throttle.succeeded(caller.uid, hash ?? user);
      return { kind: "proof", user, hash };
    }
    // A guess counts even if its maker does not stay for the answer.
    if (hasGuessed) throttle.failed(caller.uid, hash ?? user);
    const isWrong = hasGuessed && (outcome.kind !== "failed" || outcome.stage !== "account");
    if (isWrong && settings.gash.require_token) reportWrongPassword(caller, challenge);
    if (hasGuessed || outcome.kind === "failed") {
      const reason = bytesOf(outcome.kind === "failed" ? outcome.why : "left unfinished");
      if (!(await record.unproven({ as: user, attempt, reason }))) return UNLOGGED;
    }
    if (outcome.kind === "unanswered")
      return refusal(stopping.aborted ? "opd is restarting; try again" : "no password was given");
    if (outcome.stage === "account" || !hasGuessed)
      return refusal(`the account ${quoted(user)} cannot be used: ${outcome.why}`);
    if (attempt < TRIES) tell("Sorry, try again.");
  }
  return refusal(`the password was wrong ${TRIES} times`);
}

/** For a password that the directory checks. Any refusal counts as a wrong one. */
export function guessInTurn(
  { ticket, stopping }: Call,
  user: string,
  guess: () => Promise<Refusal | undefined>,
): Promise<Refusal | undefined> {
  return ticket.whileAuthenticating(async () => {
    await throttle.awaitTurn(user, stopping);
    if (stopping.aborted) return refusal("opd is restarting; try again");
    throttle.failed(user, bytesOf(user)); // before the answer is known, so that guesses made together all count
    const refused = await guess();
    if (!refused) throttle.succeeded(user, bytesOf(user));
    return refused;
  });
}

/** Nothing waits for this, and the audit log has the failure whether or not it arrives. */
function reportWrongPassword(caller: Caller, { user, hash }: PasswordChallenge): void {
  const who = caller.user ? quoted(caller.user.name) : `uid ${caller.uid}`;
  const text = `${who} gave a wrong password for ${hash ? "an op entry" : quoted(user)} on ${hostname()}`;
  askDirectory("site.alert", { event: "password.failed", text }, ALERT_SECONDS).catch(() => {});
}
