// An owner can do more than a mask allows, so a delegate names owners only where that reaches nothing but their own groups.

import type { ListEdit } from "../../../policy/gash/fields.ts";
import { mayEditGroup } from "../../../policy/gash/privileges.ts";
import { applying } from "../groups/acls.ts";
import { keptGroups } from "../groups/kept-groups.ts";
import { addOwners, removeOwners } from "../groups/operations/owners.ts";
import { type GroupRow, membersNamed, selectGroups } from "../groups/principals.ts";
import { isPowerfulName } from "../groups/rights.ts";
import type { Context } from "../request/context.ts";
import { Refused } from "../request/refused.ts";
import type { Delegate } from "./authority.ts";
import { type Editing, edited } from "./editing.ts";

export async function editOwners(
  edit: Editing,
  group: GroupRow,
  owners: readonly string[],
  change: ListEdit | undefined,
): Promise<void> {
  const { delegate } = edit;
  const { added, removed } = edited(owners, change);
  if (added.length + removed.length === 0) return;
  // Removing looks at the group alone, or an owner could stay for good by nesting it in a group of their own.
  const why = delegate && (await (added.length > 0 ? whyOwningIsMore : whyGuarded)(edit, delegate, group));
  if (why)
    throw new Refused(
      `only a full administrator, or an owner with grpadmin, may change the owners of ${group.name}: ${why}`,
    );
  await addOwners(edit, group, await membersNamed(edit, added));
  if (removed.length > 0) await removeOwners(edit, group, await membersNamed(edit, removed));
}

/** Undefined if an owner of the group could do nothing that the delegate cannot. */
export async function whyOwningIsMore(
  context: Context,
  delegate: Delegate,
  group: Pick<GroupRow, "id" | "name">,
): Promise<string | undefined> {
  const { db } = context;
  if (!delegate.commands.includes("group")) return "you have no right to the group commands";
  if (await db.selectFrom("exclusions").select("member_id").where("group_id", "=", group.id).executeTakeFirst())
    return "it excludes someone, and an owner could lift that";
  const groups = new Map((await selectGroups(db)).map((row) => [row.id, row]));
  // A set is walked to its end as it grows. Lapsed memberships and inactive groups count, since both can come back.
  const reached = new Set([group.id]);
  for (const id of reached) {
    const one = groups.get(id);
    if (!one || !mayEditGroup(delegate, one)) return `it gives a part in ${one?.name}, which is not one of your groups`;
    const why = await whyGuarded(context, delegate, one);
    if (why) return why;
    const rights = db.selectFrom("rights").select("rights").where("principal_id", "=", id);
    if (await rights.executeTakeFirst()) return `an access list names ${one.name}`;
    const above = await db
      .selectFrom("members")
      .select("group_id")
      .where("member_id", "=", id)
      .union(db.selectFrom("eligible").select("group_id").where("member_id", "=", id))
      .union(db.selectFrom("owners").select("group_id").where("owner_id", "=", id))
      .execute();
    for (const { group_id } of above) reached.add(group_id);
  }
  return undefined;
}

async function whyGuarded(context: Context, delegate: Delegate, group: GroupRow): Promise<string | undefined> {
  const { name } = group;
  if (group.mandatory || (await keptGroups(context)).has(group.id))
    return `${name} is mandatory, so its owners could lift a ban`;
  if ((await applying(context, delegate.id, { principal: group })).some(({ negative }) => negative))
    return `an access list denies you a right on ${name}`;
  if (await isPowerfulName(context, "group", name)) return `the name ${name} is reserved, or in the op policy`;
  return undefined;
}
