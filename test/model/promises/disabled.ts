// Rule 13: an account that the host has disabled gets nothing.
import { ask } from "../clients.ts";
import { OPEN_ENTRY } from "../host.ts";
import { isDisabled } from "../membership.ts";
import type { Move } from "./move.ts";

const REQUESTS = [
  { kind: "op", args: [OPEN_ENTRY] },
  { kind: "chgrpsh", args: ["true"] },
];

export async function* disabledRunNothing({ after }: Move) {
  for (const [user, { uid }] of after.accounts) {
    for (const request of isDisabled(after, user) ? REQUESTS : [])
      if (!(await ask(uid, request)).refusal) yield `${user} is disabled, and was granted ${request.kind}`;
  }
}

export function* disabledChangeNothing({ before, after, call }: Move) {
  if (call && after !== before && isDisabled(before, call.actor)) yield `${call.actor} is disabled, and made a change`;
}
