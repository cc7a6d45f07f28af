import { hostname } from "node:os";
import type { Uid } from "../../../../policy/ids.ts";
import { variableIn } from "../../../../policy/op/environment.ts";
import { type Refusal, refusal } from "../../../../policy/refusal.ts";
import { type Bytes, bytesOf } from "../../../../policy/text/bytes.ts";
import { quoted } from "../../../../policy/text/printable.ts";
import type { Settings } from "../../../system/settings.ts";
import type { Reply } from "../../../wire/protocol.ts";
import type { Caller } from "../../host/caller/caller.ts";
import type { Call } from "../call.ts";
import { askDirectory } from "../directory-link/ask-directory.ts";
import { UNLOGGED } from "../log/call-record.ts";
import { answerTo, hasGone, whileClientStays } from "./ask-client.ts";
import type { PasswordChallenge, Proof, Wording } from "./challenge.ts";
import { consultPam, hasPam, type PamPeer } from "./pam.ts";
import { Throttle } from "./throttle.ts";

const TRIES = 3;
const ALERT_SECONDS = 20;
const LONGEST_VARIABLE = 2048;
const OP_WORDING: Wording = {
  none: "a password is needed, and -n says not to ask",
  "no terminal": "a password is needed, and there is no terminal to ask on; -S reads it from standard input",
  wrong: (tries) => `the password was wrong ${tries} times`,
};
/** By the uid that answers a prompt, or by the name whose password the directory is to check. */
const throttle = new Throttle<Uid | string>((failures) => Math.min(30_000, 250 * 2 ** failures));

type PasswordSettings = Pick<Settings, "gash" | "pam">;

/** The person at the client, over all the tries of one call. */
class Person implements PamPeer {
  guesses = 0;
  /** The client is keeping the terminal's echo off. */
  holdsTerminal = false;
  readonly #call: Call;
  readonly #uid: Uid;
  readonly #challenge: PasswordChallenge;

  constructor(call: Call, uid: Uid, challenge: PasswordChallenge) {
    this.#call = call;
    this.#uid = uid;
    this.#challenge = challenge;
  }

  async ask(prompt: string, echo: boolean): Promise<Buffer | undefined> {
    const { user, hash, answers, wording } = this.#challenge;
    if (answers === "none" || answers === "no terminal") return undefined;
    const usual = `[${this.#call.record.tag}] password for ${hash ? "this operation" : quoted(user)}: `;
    const text = prompt === "Password: " ? (wording?.prompt ?? usual) : prompt;
    const source = { fromStdin: answers === "stdin", ...(answers === "askpass" && { fromAskpass: true }) };
    const answer = await answerTo(this.#call, { kind: "prompt", text, echo, ...source });
    this.holdsTerminal = answer?.holdsTerminal ?? false;
    if (!answer || !(await this.sitsOutPause())) return undefined;
    this.guesses++;
    return answer.text;
  }

  tell(text: string): void {
    void this.#call.channel.send({ kind: "notice", text: `${text}\n` } satisfies Reply);
  }

  attend<T>(waiting: Promise<T>): Promise<T | undefined> {
    return whileClientStays(this.#call, waiting);
  }

  async sitsOutPause(): Promise<boolean> {
    const { stopping } = this.#call;
    return (await this.attend(throttle.awaitTurn(this.#uid, stopping).then(() => !stopping.aborted))) ?? false;
  }
}

export async function provePassword(
  settings: PasswordSettings,
  call: Call,
  caller: Caller,
  challenge: PasswordChallenge,
): Promise<Proof | Refusal> {
  if (!hasPam())
    return refusal("a password is needed, but this opd was built without PAM; install libpam0g-dev and build it again");
  const person = new Person(call, caller.uid, challenge);
  const outcome = await takeTries(settings, call, caller, challenge, person);
  if (!person.holdsTerminal) return outcome;
  // The next call to prompt must find the terminal as it was, or it would put the wrong modes back.
  const isBack = await answerTo(call, { kind: "prompted", discard: outcome.kind === "refused" });
  return isBack || outcome.kind === "refused" ? outcome : hasGone(call);
}

async function takeTries(
  settings: PasswordSettings,
  call: Call,
  caller: Caller,
  challenge: PasswordChallenge,
  person: Person,
): Promise<Proof | Refusal> {
  const { user, hash, answers, env, wording = OP_WORDING } = challenge;
  const nobodyToAsk = answers === "none" || answers === "no terminal" ? refusal(wording[answers]) : undefined;
  const task = { user, hash, mayChangePassword: !nobodyToAsk, variables: hash ? [] : named(settings, env) };
  for (let attempt = 1; ; attempt++) {
    const earlierGuesses = person.guesses;
    const outcome = await consultPam(caller, task, person);
    if (outcome.kind === "passed") {
      throttle.succeeded(caller.uid, hash ?? user);
      return { kind: "proof", user, hash };
    }
    const hasGuessed = person.guesses > earlierGuesses;
    // A finger or a key can be wrong too, though its module asks nothing.
    const isRejected = outcome.kind === "failed" && outcome.stage === "password";
    // A guess counts even if its maker does not stay for the answer.
    if (hasGuessed || isRejected) throttle.failed(caller.uid, hash ?? user);
    const isWrong = hasGuessed && (isRejected || outcome.kind === "unanswered");
    if (isWrong && settings.gash.require_token) reportWrongPassword(caller, challenge);
    if (hasGuessed || outcome.kind !== "unanswered") {
      const reason = bytesOf(outcome.kind === "unanswered" ? "left unfinished" : outcome.why);
      if (!(await call.record.unproven({ as: user, attempt, reason }))) return UNLOGGED;
    }
    if (outcome.kind === "unanswered") return nobodyToAsk ?? hasGone(call, wording.unanswered);
    if (outcome.kind === "unchanged")
      return refusal(`the password of ${quoted(user)} has expired, and was not changed: ${outcome.why}`);
    if (!isRejected) return refusal(`the account ${quoted(user)} cannot be used: ${outcome.why}`);
    if (nobodyToAsk) return nobodyToAsk;
    if (attempt === TRIES) return refusal(hasGuessed ? wording.wrong(TRIES) : `authentication failed ${TRIES} times`);
    // Otherwise the pause comes after the next answer.
    if (!hasGuessed && !(await person.sitsOutPause())) return hasGone(call);
    person.tell("Sorry, try again.");
  }
}

/** The caller's variables that the settings pass on to PAM's modules. */
function named({ pam }: PasswordSettings, env: readonly Bytes[]): Bytes[] {
  return pam.variables.flatMap((name) => {
    const value = variableIn(env, name);
    return value === undefined || value.length > LONGEST_VARIABLE ? [] : (`${name}=${value}` as Bytes);
  });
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
