import * as v from "valibot";
import type { ChangeContext } from "../../request/context.ts";
import { Who } from "../../request/inputs.ts";
import type { Definitions } from "../../request/operation.ts";
import { Refused, refuseIfAny } from "../../request/refused.ts";
import { deleteAll, insertAll } from "../../store/rows.ts";
import { enrol, type GroupRow, groupNamed, label, membersNamed, type Named, type Principal } from "../principals.ts";
import { holders, mayNest } from "../rights.ts";

export const OWNER_OPERATIONS: Definitions<"addowner" | "delowner"> = {
  addowner: {
    input: v.strictObject(Who),
    may: holders("w", "add owners"),
    async change(context, input) {
      const group = await groupNamed(context, input.group);
      if (group.gid === null) throw new Refused(`${group.name} is built in, and has no owners`);
      const who = await membersNamed(context, input.who);
      const added = await addOwners(context, group, who);
      if (added.length === 0) return { summary: `${group.name} is already owned by ${who.map(label).join(", ")}` };
      return { summary: `added ${added.map(label).join(", ")} to the owners of ${group.name}` };
    },
  },

  delowner: {
    input: v.strictObject(Who),
    may: holders("w", "remove owners"),
    async change(context, input) {
      const group = await groupNamed(context, input.group);
      const who = await membersNamed(context, input.who);
      if ((await removeOwners(context, group, who)) === 0)
        context.notes.push(`${group.name} has no owner now, so only full administrators can change it`);
      return { summary: `removed ${who.map(label).join(", ")} from the owners of ${group.name}` };
    },
  },
};

/** Gives those who were not owners yet. */
export async function addOwners(context: ChangeContext, group: GroupRow, who: readonly Named[]): Promise<Principal[]> {
  await mayNest(context, who);
  const current = await ownerIds(context, group);
  const added = await enrol(
    context,
    who.filter(({ id = 0 }) => !current.has(id)),
  );
  await insertAll(
    context,
    "owners",
    added.map(({ id }) => [group.id, id]),
  );
  context.touched.set(group.id, group.name);
  return added;
}

/** Gives how many are left. */
export async function removeOwners(context: ChangeContext, group: GroupRow, who: readonly Named[]): Promise<number> {
  const current = await ownerIds(context, group);
  refuseIfAny(
    who.filter(({ id = 0 }) => !current.has(id)).map((one) => `${label(one)} is not an owner of ${group.name}`),
  );
  await deleteAll(
    context,
    "owners",
    who.map(({ id = 0 }) => [group.id, id]),
  );
  context.touched.set(group.id, group.name);
  return current.size - who.length;
}

async function ownerIds({ db }: ChangeContext, group: GroupRow): Promise<Set<number>> {
  const rows = await db.selectFrom("owners").select("owner_id").where("group_id", "=", group.id).execute();
  return new Set(rows.map(({ owner_id }) => owner_id));
}
