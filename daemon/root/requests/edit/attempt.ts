import type { Wishes } from "../../../../policy/op/wishes.ts";
import { type Bytes, NO_BYTES } from "../../../../policy/text/bytes.ts";
import type { Saving } from "../../../wire/requests.ts";
import type { Answers } from "../../services/auth/challenge.ts";

/** What op's decision is asked, for either of an edit's two requests. */
export interface EditAttempt {
  readonly mnemonic: Bytes;
  readonly args: readonly Bytes[];
  readonly env: readonly Bytes[];
  readonly wishes?: Wishes;
  readonly answers: Answers;
  readonly saving?: Saving;
}

/** A save is judged as the call that opened the file was. */
export function attemptToSave(saving: Saving): EditAttempt {
  const [mnemonic = NO_BYTES, ...args] = saving.args;
  const wishes = { user: saving.user || undefined, group: saving.group || undefined };
  return { mnemonic, args, env: [], wishes, answers: saving.answers, saving };
}
