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

  /** Why the stack turns this account away, if there is a stack and it does. A password's age is not held against it. */
  async whyRefused(user: Bytes, caller: Caller): Promise<string | undefined> {
    const files = this.#files.look();
    if (files !== "same") {
      this.#checkers?.retire();
      this.#checkers = undefined;
    }
    if (files === "missing" || !hasPam()) return undefined;

    this.#checkers ??= new Checkers(this.#files.isForgetful);
    const answer = await this.#checkers.ask(caller.uid, pamItems(user, caller));
    if (!v.is(Answer, answer)) return "PAM's account check gave no answer; tell whoever runs this host";
    return answer.isAccepted || answer.needsNewPassword ? undefined : `PAM says: ${printable(fromBuffer(answer.why))}`;
  }
}
