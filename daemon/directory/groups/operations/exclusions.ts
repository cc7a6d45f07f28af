import * as v from "valibot";
import type { ChangeContext } from "../../request/context.ts";
import { Who } from "../../request/inputs.ts";
import type { Definitions } from "../../request/operation.ts";
import { listed, refuseIfAny } from "../../request/refused.ts";
import { holdsAt } from "../../store/conditions.ts";
import { inPages } from "../../store/pages.ts";
import { deleteAll, replaceAll } from "../../store/rows.ts";
import { preventCycles } from "../cycles.ts";
import { settleMandatory } from "../mandatory.ts";
import { enrol, type GroupRow, label, membersNamed, openGroupNamed, type Principal } from "../principals.ts";
import { cannotFree, refresh } from "../refresh.ts";
import { holders, mayNest } from "../rights.ts";

export const EXCLUSION_OPERATIONS: Definitions<"exclude" | "unexclude"> = {
  exclude: {
    input: v.strictObject(Who),
    may: holders("d", "exclude anyone"),
    async change(context, input) {
      const group = await openGroupNamed(context, input.group);
      const who = await enrol(context, await membersNamed(context, input.who));
      await mayNest(context, who);
      await preventCycles(context, group, who, context.isFullAdministrator);
      const already = await exclusionsFrom(context, group);
      const firm = Number(context.isFullAdministrator);
      await replaceAll(
        context,
        "exclusions",
        who.filter(({ id }) => (already.get(id) ?? -1) < firm).map(({ id }) => [group.id, id, context.revision, firm]),
      );
      await settle(context, group, who);
      if (group.mandatory) await refuseIfStillIn(context, group, who);
      const groups = listed(who.filter(({ id }) => id < 0).map(({ name }) => name));
      if (who.some(({ id }) => id < 0)) {
        context.notes.push(
          firm
            ? `${groups} now counts as mandatory: its members cannot leave it`
            : `this binds nobody to ${groups}: whoever leaves it is no longer kept out, unless a full administrator makes it mandatory`,
        );
      }
      return { summary: `excluded ${who.map(label).join(", ")} from ${group.name}` };
    },
  },

  unexclude: {
    input: v.strictObject(Who),
    may: holders("id", "lift an exclusion"),
    async change(context, input) {
      const group = await openGroupNamed(context, input.group);
      const who = await enrol(context, await membersNamed(context, input.who));
      const excluded = await exclusionsFrom(context, group);
      refuseIfAny(
        who.filter(({ id }) => !excluded.has(id)).map((one) => `${label(one)} is not excluded from ${group.name}`),
      );
      refuseIfAny(
        who
          .filter(({ id }) => excluded.get(id) && !context.isFullAdministrator)
          .map((one) => `a full administrator excluded ${label(one)} from ${group.name}, so only one can lift that`),
      );
      await deleteAll(
        context,
        "exclusions",
        who.map(({ id }) => [group.id, id]),
      );
      await settle(context, group, who);
      return { summary: `${who.map(label).join(", ")} is no longer excluded from ${group.name}` };
    },
  },
};

/** Whether each is firm, by the id of whom it keeps out. */
async function exclusionsFrom({ db }: ChangeContext, group: GroupRow): Promise<Map<number, number>> {
  const rows = await db.selectFrom("exclusions").selectAll().where("group_id", "=", group.id).execute();
  return new Map(rows.map(({ member_id, firm }) => [member_id, firm]));
}

/** An owner's exclusion does not lift a full administrator's ban, and should not seem to. */
async function refuseIfStillIn({ db, now }: ChangeContext, group: GroupRow, who: readonly Principal[]): Promise<void> {
  const held = db.selectFrom("cps").select("member_id").where(holdsAt(now));
  const left = await inPages(
    who.map(({ id }) => id),
    (page) =>
      held
        .where("group_id", "=", group.id)
        .where((is) => is.or([is("member_id", "in", page), is("member_id", "in", held.where("group_id", "in", page))]))
        .limit(1)
        .execute(),
  );
  if (left.length > 0) throw cannotFree(group);
}

async function settle(context: ChangeContext, group: GroupRow, who: readonly Principal[]): Promise<void> {
  context.touched.set(group.id, group.name);
  await settleMandatory(context);
  await refresh(
    context,
    who.map(({ id }) => id),
  );
}
