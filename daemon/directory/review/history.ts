import { sql } from "kysely";
import * as v from "valibot";
import type { HistoryEntry } from "../../wire/operations.ts";
import { historyVeil } from "../gash/personal-history.ts";
import { hiddenFromActor } from "../groups/acls.ts";
import { groupNamed, idsOf } from "../groups/principals.ts";
import { summaryForActor } from "../groups/request-privacy.ts";
import { anyone } from "../groups/rights.ts";
import type { Context } from "../request/context.ts";
import { Count, secondsOf, Text, Time } from "../request/inputs.ts";
import type { Definitions } from "../request/operation.ts";
import type { Schema } from "../store/schema.ts";
import { timeOf } from "../store/time.ts";

type Row = Omit<Schema["history"], "token">;

const ROWS_AT_A_TIME = 2000;

export const HISTORY_OPERATIONS: Definitions<"history"> = {
  history: {
    input: v.strictObject({
      group: v.optional(Text),
      user: v.optional(v.pipe(Text, v.nonEmpty("give a user's name"))),
      ownRequests: v.optional(v.boolean()),
      since: v.optional(Time),
      until: v.optional(Time),
      below: v.optional(Count),
      limit: v.optional(Count),
    }),
    may: anyone,
    async read(
      context,
      { group, user, ownRequests, since, until, below = Number.MAX_SAFE_INTEGER, limit = Number.POSITIVE_INFINITY },
    ) {
      const { db } = context;
      const summary = await summaryForActor(context);
      let query = db
        .selectFrom("history")
        .select(["revision", "time", "who", "operation", summary.as("summary")])
        .where(summary, "is not", null)
        .orderBy("revision", "desc");
      if (group !== undefined) {
        const ids = await groupsEverNamed(context, group);
        query = query.where(
          "revision",
          "in",
          db.selectFrom("history_groups").select("revision").where("group_id", "in", ids),
        );
      }
      if (ownRequests) {
        const own = db
          .selectFrom("history_requests")
          .select("revision")
          .where("user_id", "=", context.actorId ?? -1);
        query = query.where("revision", "in", own);
      }
      if (since !== undefined) query = query.where("time", ">=", secondsOf(since));
      if (until !== undefined) query = query.where("time", "<", secondsOf(until));
      if (user !== undefined) {
        // This only saves reading. What matches is decided below, on the text that the actor may see.
        const roughly = `%${user.replace(/[^A-Za-z0-9]+/g, "%")}%`;
        query = query.where((is) => is("who", "like", roughly).or("summary", "like", roughly));
      }
      // As literals, since there can be more of them than a statement has parameters.
      const hidden = [...(await hiddenFromActor(context, "r"))].map((id) => sql.lit(id));
      if (hidden.length > 0)
        query = query.where(
          "revision",
          "not in",
          sql<number>`(select revision from history_groups where group_id in (${sql.join(hidden)}))`,
        );
      const veil = await historyVeil(context);
      const isWanted = user === undefined ? () => true : concerning(user);
      const size = user === undefined ? Math.min(limit, ROWS_AT_A_TIME) : ROWS_AT_A_TIME;
      const found: HistoryEntry[] = [];
      for (let next: number | undefined = below; next !== undefined && found.length < limit; ) {
        const rows: Row[] = await query.where("revision", "<", next).limit(size).execute();
        for (const row of rows) {
          const entry = { ...row, time: timeOf(row.time), summary: await veil(row) };
          if (found.length < limit && isWanted(entry)) found.push(entry);
        }
        next = rows[size - 1]?.revision;
      }
      return found.reverse();
    },
  },
};

/** They made the change, under their name or a Kerberos principal of it, or its summary has their name as a word. */
function concerning(user: string): (entry: HistoryEntry) => boolean {
  const name = user.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
  const [maker, word] = [new RegExp(`^${name}(?:$|[/@])`), new RegExp(`(?:^| [-+]?|user:)${name}(?:$|[ ,;:=])`)];
  return ({ who, summary }) => maker.test(who) || word.test(summary);
}

/** The group that has this name, or else those that had it. */
async function groupsEverNamed(context: Context, name: string): Promise<number[]> {
  const current = await idsOf(context.db, "group", [name]);
  if (current.size > 0) return [...current.values()];
  const former = await context.db
    .selectFrom("history_groups")
    .select("group_id")
    .distinct()
    .where("name", "=", name)
    .execute();
  return former.length > 0 ? former.map(({ group_id }) => group_id) : [(await groupNamed(context, name)).id];
}
