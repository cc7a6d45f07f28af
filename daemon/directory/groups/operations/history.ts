import { sql } from "kysely";
import * as v from "valibot";
import type { Context } from "../../request/context.ts";
import { Count, Text } from "../../request/inputs.ts";
import type { Definitions } from "../../request/operation.ts";
import { timeOf } from "../../store/time.ts";
import { hiddenFromActor } from "../acls.ts";
import { groupNamed, idsOf } from "../principals.ts";
import { anyone } from "../rights.ts";

export const HISTORY_OPERATIONS: Definitions<"history"> = {
  history: {
    input: v.strictObject({ group: v.optional(Text), limit: v.optional(Count) }),
    may: anyone,
    async read(context, { group, limit }) {
      const { db } = context;
      let query = db
        .selectFrom("history")
        .select(["revision", "time", "who", "operation", "summary"])
        .orderBy("revision", "desc");
      if (group !== undefined) {
        const ids = await groupsEverNamed(context, group);
        query = query.where(
          "revision",
          "in",
          db.selectFrom("history_groups").select("revision").where("group_id", "in", ids),
        );
      }
      // As literals, since there can be more of them than a statement has parameters.
      const hidden = [...(await hiddenFromActor(context, "r"))].map((id) => sql.lit(id));
      if (hidden.length > 0)
        query = query.where(
          "revision",
          "not in",
          sql<number>`(select revision from history_groups where group_id in (${sql.join(hidden)}))`,
        );
      const rows = await (limit === undefined ? query : query.limit(limit)).execute();
      return rows.reverse().map((row) => ({ ...row, time: timeOf(row.time) }));
    },
  },
};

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
