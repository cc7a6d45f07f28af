import type { Uid } from "../../../../policy/ids.ts";
import { LIMITS } from "../../../system/limits.ts";
import { builtFile } from "../../../system/programs.ts";
import { decodeBody } from "../../../wire/frames.ts";
import type { Channel } from "../../connection/channel.ts";
import { Forker } from "../launch/forker.ts";

const PROGRAM = builtFile("native/account");
/** Forking the next checker at once would take the processor from the call that used this one. */
const QUIET_MS = 2;
/** PAM holds on to the memory of every look-up for as long as its handle lives. */
const MOST_QUESTIONS = 100;
const MOST_KEPT = 8;
const KEEP_MS = 30_000;

interface Checker {
  readonly channel: Channel;
  /** It takes on this real uid, so they can signal it. It never serves anyone else. */
  readonly caller: Uid;
  questions: number;
}

/**
 * The processes that ask one version of the account stack, each one question at a time. A new process costs several
 * times what the question does, so one is forked ahead of time, and may be kept for its caller's next call.
 */
export class Checkers {
  readonly #forker = new Forker(PROGRAM, "op");
  readonly #mayKeep: boolean;
  readonly #kept: Checker[] = [];
  readonly #idleTimer = setTimeout(() => this.#endKept(), KEEP_MS).unref();
  #spare: Channel | undefined;
  #isRetired = false;

  constructor(mayKeep: boolean) {
    this.#mayKeep = mayKeep;
  }

  /** The answer, or undefined if none came in time. */
  async ask(caller: Uid, task: object): Promise<unknown> {
    const checker = await this.#engage(caller, task);
    const arrived = await checker.channel.receive({ seconds: LIMITS.accountCheckSeconds });
    checker.questions++;
    if (arrived.kind === "frame") this.#release(checker);
    else checker.channel.close(); // which ends it
    if (!this.#spare) setTimeout(() => this.#prepare(), QUIET_MS);
    return arrived.kind === "frame" ? decodeBody(arrived.body) : undefined;
  }

  /** Questions that are under way still get their answers. */
  retire(): void {
    this.#isRetired = true;
    clearTimeout(this.#idleTimer);
    this.#endKept();
    this.#spare?.close();
    this.#spare = undefined;
    this.#forker.stop();
  }

  async #engage(caller: Uid, task: object): Promise<Checker> {
    const ready = this.#takeKept(caller) ?? this.#takeSpare(caller);
    if (ready && (await ready.channel.send(task))) return ready;
    ready?.channel.close();
    const channel = this.#forker.fork();
    if (this.#isRetired) this.#forker.stop();
    void channel.send(task);
    return { channel, caller, questions: 0 };
  }

  #takeKept(caller: Uid): Checker | undefined {
    const at = this.#kept.findLastIndex((checker) => checker.caller === caller);
    return at < 0 ? undefined : this.#kept.splice(at, 1)[0];
  }

  #takeSpare(caller: Uid): Checker | undefined {
    const channel = this.#spare;
    this.#spare = undefined;
    return channel && { channel, caller, questions: 0 };
  }

  #release(checker: Checker): void {
    if (!this.#mayKeep || this.#isRetired || checker.questions >= MOST_QUESTIONS) {
      checker.channel.close();
      return;
    }
    this.#kept.push(checker);
    if (this.#kept.length > MOST_KEPT) this.#kept.shift()?.channel.close();
    this.#idleTimer.refresh();
  }

  #endKept(): void {
    for (const { channel } of this.#kept.splice(0)) channel.close();
  }

  #prepare(): void {
    try {
      if (!this.#isRetired) this.#spare ??= this.#forker.fork();
    } catch {
      // The next question tries again, and has a caller to tell.
    }
  }
}
