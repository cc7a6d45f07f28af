import * as v from "valibot";
import { byName } from "../../request/by-name.ts";
import type { Context } from "../../request/context.ts";
import { Names, Who } from "../../request/inputs.ts";
import type { Definitions } from "../../request/operation.ts";
import { Refused, refuseIfAny } from "../../request/refused.ts";
import { each } from "../../store/pages.ts";
import { deleteAll, insertAll } from "../../store/rows.ts";
import { enrol, groupsNamed, label, membersNamed, type Principal } from "../principals.ts";
import { refresh } from "../refresh.ts";
import { holders, mayNest, maySee } from "../rights.ts";
import { ordinaryGroup } from "./groups.ts";
import { noteExcluded } from "./members.ts";

export const ELIGIBLE_OPERATIONS: Definitions<"addeligible" | "deleligible" | "showeligible"> = {
  addeligible: {
    input: v.strictObject(Who),
    may: holders("i", "make anyone eligible"),
    async change(context, input) {
      const group = await ordinaryGroup(context, input.group);
      const who = await enrol(context, await membersNamed(context, input.who));
      if (who.some(({ id }) => id === group.id))
        throw new Refused(
          `the members of ${group.name} could then stay for ever by renewing; name them, or another group`,
        );
      await mayNest(context, who);
      const already = new Set((await eligibleOf(context, group)).map(({ id }) => id));
      const added = who.filter(({ id }) => !already.has(id));
      await insertAll(
        context,
        "eligible",
        added.map(({ id }) => [group.id, id]),
      );
      await noteExcluded(context, group, who);
      if (added.length === 0) return { summary: `${who.map(label).join(", ")} is eligible for ${group.name} already` };
      return { summary: `made ${added.map(label).join(", ")} eligible for ${group.name}` };
    },
  },

  deleligible: {
    input: v.strictObject(Who),
    may: holders("d", "end anyone's eligibility"),
    async change(context, input) {
      const group = await ordinaryGroup(context, input.group);
      const who = await membersNamed(context, input.who);
      const eligible = new Set((await eligibleOf(context, group)).map(({ id }) => id));
      refuseIfAny(
        who
          .filter(({ id = 0 }) => !eligible.has(id))
          .map((one) => `${label(one)} is not on the list of those eligible for ${group.name}`),
      );
      await deleteAll(
        context,
        "eligible",
        who.map(({ id = 0 }) => [group.id, id]),
      );
      const granted = await context.db
        .selectFrom("self_grants")
        .select("member_id")
        .where("group_id", "=", group.id)
        .execute();
      await refresh(
        context,
        granted.map(({ member_id }) => member_id),
      );
      return {
        summary: `ended the eligibility of ${who.map(label).join(", ")} for ${group.name}, and any membership that it gave`,
      };
    },
  },

  showeligible: {
    input: v.strictObject({ groups: Names }),
    may: async (context, { groups }) => maySee(context, "r", await groupsNamed(context, groups)),
    read: async (context, { groups }) =>
      each(await groupsNamed(context, groups), async (group) => ({
        group: group.name,
        eligible: (await eligibleOf(context, group)).sort(byName).map(label),
      })),
  },
};

function eligibleOf({ db }: Context, group: Principal): Promise<Principal[]> {
  return db
    .selectFrom("eligible")
    .innerJoin("principals", "id", "member_id")
    .select(["id", "name"])
    .where("group_id", "=", group.id)
    .execute();
}
