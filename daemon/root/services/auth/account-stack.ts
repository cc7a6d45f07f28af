import * as v from "valibot";
import { type Bytes, fromBuffer } from "../../../../policy/text/bytes.ts";
import { printable } from "../../../../policy/text/printable.ts";
import { LIMITS } from "../../../system/limits.ts";
import { builtFile } from "../../../system/programs.ts";
import { decodeBody } from "../../../wire/frames.ts";
import type { Channel } from "../../connection/channel.ts";
import type { Caller } from "../../host/caller/caller.ts";
import { Forker } from "../launch/forker.ts";
import { hasPam, pamItems } from "./pam.ts";
import { PamFiles } from "./pam-files.ts";

const PROGRAM = builtFile("native/account");
/** Forking the next checker at once would take the processor from the call that used this one. */
const QUIET_MS = 2;

const Answer = v.object({ isAccepted: v.boolean(), needsNewPassword: v.boolean(), why: v.instance(Buffer) });

/** PAM's account stack for the service `op`. Each question has a process of its own, which is forked ahead of time. */
export class AccountStack {
  readonly #files = new PamFiles();
  readonly #forker = new Forker(PROGRAM, "op");
  #spare: Channel | undefined;

  /** Why the stack turns this account away, if there is a stack and it does. A password's age is not held against it. */
  async whyRefused(user: Bytes, caller: Caller): Promise<string | undefined> {
    const files = this.#files.look();
    if (files !== "same") this.#forget();
    if (files === "missing" || !hasPam()) return undefined;

    const checker = await this.#engage(pamItems(user, caller));
    const arrived = await checker.receive({ seconds: LIMITS.accountCheckSeconds });
    checker.close(); // which ends it
    setTimeout(() => this.#prepare(), QUIET_MS);
    const answer = arrived.kind === "frame" ? decodeBody(arrived.body) : undefined;
    if (!v.is(Answer, answer)) return "PAM's account check gave no answer; tell whoever runs this host";
    return answer.isAccepted || answer.needsNewPassword ? undefined : `PAM says: ${printable(fromBuffer(answer.why))}`;
  }

  async #engage(task: object): Promise<Channel> {
    const spare = this.#spare;
    this.#spare = undefined;
    if (spare && (await spare.send(task))) return spare;
    spare?.close();
    const fresh = this.#forker.fork();
    void fresh.send(task);
    return fresh;
  }

  #prepare(): void {
    try {
      this.#spare ??= this.#forker.fork();
    } catch {
      // The next question tries again, and has a caller to tell.
    }
  }

  #forget(): void {
    this.#spare?.close();
    this.#spare = undefined;
    this.#forker.stop();
  }
}
