// Changes that a form makes, which may have been open for a while. Each is made of addmember and delmember.
import * as v from "valibot";
import { groupBy } from "../../../../policy/multimap.ts";
import type { ChangeContext } from "../../request/context.ts";
import { Count, Scope, SomeNames, Text, Time, Who } from "../../request/inputs.ts";
import type { Definitions } from "../../request/operation.ts";
import { listed, Refused, refuseIfAny } from "../../request/refused.ts";
import { hasNotLapsed } from "../../store/conditions.ts";
import { inPages } from "../../store/pages.ts";
import { timeOf } from "../../store/time.ts";
import { linkChangesFrom, runningMembership } from "../link-changes.ts";
import { groupNamed, label, membersNamed } from "../principals.ts";
import { holders } from "../rights.ts";
import { addNamed, MEMBER_OPERATIONS } from "./members.ts";

const { addmember, delmember } = MEMBER_OPERATIONS;

export const MANY_MEMBER_OPERATIONS: Definitions<"editmembers" | "setend"> = {
  editmembers: {
    input: v.pipe(
      v.strictObject({
        group: Text,
        add: v.optional(SomeNames),
        remove: v.optional(SomeNames),
        until: v.optional(Time),
        seen: v.optional(Count),
      }),
      v.check(({ add = [], remove = [] }) => add.length + remove.length > 0, "give at least one name"),
    ),
    async may(context, { group, add = [], remove = [] }) {
      if (add.length > 0) await addmember.may(context, { group, who: add });
      if (remove.length > 0) await delmember.may(context, { group, who: remove });
    },
    async change(context, { group, add = [], remove = [], until, seen }) {
      const summaries: string[] = [];
      if (seen !== undefined) await refuseIfRemovedSince(context, group, add, seen);
      // Adding comes first, since an owner may be one only by being a member.
      if (add.length > 0) summaries.push((await addmember.change(context, { group, who: add, until })).summary);
      if (remove.length > 0) summaries.push((await delmember.change(context, { group, who: remove })).summary);
      return { summary: summaries.join("; ") };
    },
  },

  setend: {
    input: v.strictObject({ ...Who, until: v.nullable(Time), scope: v.optional(Scope) }),
    may: holders("i", "change the end of a membership"),
    async change(context, { group: written, until, ...input }) {
      const { id, name: group } = await groupNamed(context, written);
      const who = await membersNamed(context, input.who);
      const running = context.db
        .selectFrom("members")
        .innerJoin("principals", "id", "member_id")
        .select(["id", "name", "scope"])
        .where("group_id", "=", id)
        .where(hasNotLapsed("members", context.now));
      const rows = (
        await inPages(
          who.flatMap((one) => one.id ?? []),
          (page) => running.where("member_id", "in", page).execute(),
        )
      ).filter(({ scope }) => input.scope === undefined || scope === input.scope);
      const members = new Set(rows.map(label));
      refuseIfAny(
        who.map(label).flatMap((name) => (members.has(name) ? [] : `${name} is not a direct member of ${group} now`)),
        ["nothing was changed"],
      );
      let end: number | null = null;
      for (const [scope, alike] of groupBy(rows, (row) => row.scope))
        ({ end } = await addNamed(context, { group, who: alike.map(label), scope, until }));
      const terms = end === null ? "with no end" : `lapsing at ${timeOf(end)}`;
      return { summary: `kept ${[...members].join(", ")} in ${group}, ${terms}` };
    },
  },
};

async function refuseIfRemovedSince(
  context: ChangeContext,
  written: string,
  names: readonly string[],
  seen: number,
): Promise<void> {
  const group = await groupNamed(context, written);
  const removed = new Set<number>();
  for (const { table, principal, after } of await linkChangesFrom(context, group.id, seen + 1)) {
    if (table !== "members") continue;
    if (runningMembership(after, context.now)) removed.delete(principal);
    else removed.add(principal);
  }
  if (removed.size === 0) return;
  const returning = (await membersNamed(context, names)).filter(({ id = 0 }) => removed.has(id));
  if (returning.length > 0)
    throw new Refused(
      `${listed(returning.map(label))} left ${group.name}, or was removed, after you looked at it; nothing was changed, so check and try again`,
    );
}
