// A membership that eligibility gave ends with the eligibility. A lapse that is known ahead is written as its end.
import { supportedEnds } from "../../../policy/groups/eligibility.ts";
import { FOREVER } from "../../../policy/groups/spans.ts";
import { groupBy } from "../../../policy/multimap.ts";
import type { ChangeContext } from "../request/context.ts";
import { hasNotLapsed } from "../store/conditions.ts";
import type { Db } from "../store/engine.ts";
import { inPages } from "../store/pages.ts";
import type { GraphAbove } from "./nesting.ts";

/** The users and groups that are eligible for each of these groups. */
export async function eligibleFor(db: Db, groups: readonly number[]): Promise<(group: number) => number[]> {
  const rows = await inPages([...new Set(groups)], (page) =>
    db.selectFrom("eligible").selectAll().where("group_id", "in", page).execute(),
  );
  const byGroup = groupBy(rows, ({ group_id }) => group_id);
  return (group) => (byGroup.get(group) ?? []).map(({ member_id }) => member_id);
}

/** Shortens or removes what these users are no longer eligible for, in the store and in the graph. */
export async function trimSelfGrants(
  { db, now, touched }: ChangeContext,
  users: readonly number[],
  graph: GraphAbove,
): Promise<void> {
  const rows = await db
    .selectFrom("self_grants as own")
    .innerJoin("members", (join) =>
      join
        .onRef("members.group_id", "=", "own.group_id")
        .onRef("members.member_id", "=", "own.member_id")
        .onRef("members.scope", "=", "own.scope"),
    )
    .innerJoin("principals", "id", "own.group_id")
    .select(["own.member_id", "own.group_id as group", "own.scope", "given_until as givenUntil", "until", "name"])
    .where("own.member_id", "in", users)
    .where(hasNotLapsed("members", now))
    .execute();
  const groups = rows.map(({ group }) => group);
  const through = await eligibleFor(db, groups);
  // An inactive group is above nobody.
  await graph.load(groups);
  const trimmed: number[] = [];
  for (const [user, own] of groupBy(rows, ({ member_id }) => member_id)) {
    const grants = own.map((row) => ({ ...row, through: through(row.group) }));
    const ends = supportedEnds(user, grants, graph, now);
    for (const grant of grants) {
      const until = ends.get(grant) ?? 0;
      if (until >= (grant.until ?? FOREVER)) continue;
      const key = { group_id: grant.group, member_id: user, scope: grant.scope };
      if (until > now)
        await db
          .updateTable("members")
          .set({ until })
          .where((is) => is.and(key))
          .execute();
      else
        await db
          .deleteFrom("members")
          .where((is) => is.and(key))
          .execute();
      touched.set(grant.group, grant.name);
      trimmed.push(user);
    }
  }
  graph.forgetUsers(trimmed);
  await graph.load([...new Set(trimmed)]);
}
