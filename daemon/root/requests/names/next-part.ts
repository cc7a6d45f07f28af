import { within } from "../../../system/within.ts";
import type { Ticket } from "../../connection/shares.ts";

/** The next part of a long answer, made in the user's turn. Undefined if that fails or takes too long. */
export function nextPart<Part, Last>(
  parts: AsyncIterator<Part, Last>,
  ticket: Ticket,
  seconds: number,
): Promise<IteratorResult<Part, Last> | undefined> {
  const deadline = performance.now() + seconds * 1000;
  const next = ticket
    .inTurn(async () => (performance.now() < deadline ? parts.next() : undefined))
    .catch(() => undefined);
  return within(seconds, next, undefined);
}
