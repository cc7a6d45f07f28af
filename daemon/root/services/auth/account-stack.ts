import * as v from "valibot";
import { type Bytes, fromBuffer } from "../../../../policy/text/bytes.ts";
import { printable } from "../../../../policy/text/printable.ts";
import type { Caller } from "../../host/caller/caller.ts";
import { Checkers } from "./checkers.ts";
import { hasPam, pamItems } from "./pam.ts";
import { PamFiles } from "./pam-files.ts";

const Answer = v.object({ isAccepted: v.boolean(), needsNewPassword: v.boolean(), why: v.instance(Buffer) });

/** PAM's account stack for the service `op`. */
export class AccountStack {
  readonly #files = new PamFiles();
  #checkers: Checkers | undefined;

  /** Catches up with any edit to PAM's files. */
  lookAtFiles(): void {
    const files = this.#files.look();
    if (files === "same" && this.#checkers) return;
    this.#checkers?.retire();
    this.#checkers = files !== "missing" && hasPam() ? new Checkers(this.#files.isForgetful) : undefined;
  }

  /** Why the stack of the last look, if any, turns this account away. A password's age is not held against it. */
  async whyRefused(user: Bytes, caller: Caller): Promise<string | undefined> {
    if (!this.#checkers) return undefined;
    const answer = await this.#checkers.ask(caller.uid, pamItems(user, caller));
    if (!v.is(Answer, answer)) return "PAM's account check gave no answer; tell whoever runs this host";
    return answer.isAccepted || answer.needsNewPassword ? undefined : `PAM says: ${printable(fromBuffer(answer.why))}`;
  }
}
