// What a request leaves in the history and the audit log.
import * as v from "valibot";
import { bytesOf } from "../../../policy/text/bytes.ts";
import { quoted } from "../../../policy/text/printable.ts";
import type { Principal } from "../groups/principals.ts";
import type { ChangeContext } from "../request/context.ts";
import { Text } from "../request/inputs.ts";
import { LONGEST_REASON } from "../store/asking-tables.ts";
import { timeOf } from "../store/time.ts";

/** One line, as a form's box or a paste may not give it. */
export const Reason = v.pipe(
  Text,
  v.transform((text) =>
    text
      .replace(/\p{Cs}/gu, "\ufffd")
      .replace(/\s+/g, " ")
      .trim(),
  ),
  v.maxLength(LONGEST_REASON, `say it in at most ${LONGEST_REASON} characters`),
);
export const GivenReason = v.pipe(Reason, v.minLength(1, "say why you need it"));

/** In quotes, so that it cannot pose as more of the sentence that it is in. */
export function quotedReason(reason: string): string {
  return quoted(bytesOf(reason));
}

export function ending(until: number | null): string {
  return until === null ? "" : `, lapsing at ${timeOf(until)}`;
}

/** Keeps this change's summary for the user and the group's approvers. Others get the outline, if there is one. */
export async function recordPrivately(
  { db, revision, touched }: ChangeContext,
  group: Principal,
  user: Principal,
  outline: string | null = null,
): Promise<void> {
  touched.set(group.id, group.name);
  await db.insertInto("history_requests").values({ revision, group_id: group.id, user_id: user.id, outline }).execute();
}
