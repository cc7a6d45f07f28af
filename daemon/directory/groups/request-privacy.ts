// A request is for the asker and for those who may add members, in the history too.
import { type RawBuilder, sql } from "kysely";
import { RIGHT } from "../formats/groups/right-letters.ts";
import type { Context } from "../request/context.ts";
import { rightsByPrincipal, standingOf } from "./acls.ts";

/** For rows that have a `user_id` and a `group_id`. */
export async function concernsActor(
  context: Context,
  table: "requests" | "history_requests",
): Promise<RawBuilder<boolean>> {
  if (context.isFullAdministrator) return sql`1 = 1`;
  const rights = await rightsByPrincipal(context, context.actorId);
  const { owned } = await standingOf(context, context.actorId);
  const decided = [...owned, ...rights.keys()].filter((id) => (rights.get(id) ?? RIGHT.i) & RIGHT.i);
  // As literals, since there can be more of them than a statement has parameters. No group has the id 0.
  const groups = sql.join([0, ...decided].map((id) => sql.lit(id)));
  return sql`(${sql.table(table)}.user_id = ${context.actorId ?? -1} or ${sql.table(table)}.group_id in (${groups}))`;
}

/** The summary of a row of `history` as the actor may read it. It is null for a row that they may not know of. */
export async function summaryForActor(context: Context): Promise<RawBuilder<string>> {
  const concerns = await concernsActor(context, "history_requests");
  return sql`nullif(coalesce((select coalesce(outline, '') from history_requests
    where history_requests.revision = history.revision and not ${concerns}), history.summary), '')`;
}
