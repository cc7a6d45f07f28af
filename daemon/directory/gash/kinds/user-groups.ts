// Authority over a user is enough to take them out of a group. Putting them in needs authority over the group.

import type { Values } from "../../../../policy/gash/fields.ts";
import type { UserRecord } from "../../../../policy/gash/model.ts";
import { mayEditGroup } from "../../../../policy/gash/privileges.ts";
import { GLOBAL } from "../../../../policy/groups/scope.ts";
import { longestOf, noDefaultGroup } from "../../groups/longest.ts";
import { type OrdinaryGroup, ordinaryGroup } from "../../groups/operations/groups.ts";
import { addMembers, noteExcluded, removeMembers } from "../../groups/operations/members.ts";
import { groupNamed, type Principal } from "../../groups/principals.ts";
import { Refused } from "../../request/refused.ts";
import { refuseIfDenied, requireRightToRemove } from "../bans.ts";
import { type Editing, edited, find } from "../editing.ts";
import type { Stored } from "../load/rows.ts";
import { editMembers, NETGROUP } from "./netgroup.ts";

async function requireRightToAdd(edit: Editing, group: OrdinaryGroup): Promise<void> {
  if (edit.delegate && !mayEditGroup(edit.delegate, group))
    throw new Refused(`${group.name} is not one of your groups; ask its owner or its delegate`);
  await refuseIfDenied(edit, group, "i");
}

/** A default group is held for good and on every host, so it is one of the delegate's own. Gives its id. */
export async function joinDefaultGroup(edit: Editing, user: Principal, name: string): Promise<number> {
  const group = await ordinaryGroup(edit, name);
  await requireRightToAdd(edit, group);
  if (group.scope !== GLOBAL)
    throw new Refused(`${group.name} exists only in scope ${group.scope}; choose another default group`);
  const longest = await longestOf(edit, group.id);
  if (longest !== undefined) throw new Refused(noDefaultGroup(group.name, longest));
  await addMembers(edit, group, [user], { scope: GLOBAL, until: null });
  const held = edit.db
    .selectFrom("cps")
    .select("since")
    .where("member_id", "=", user.id)
    .where("group_id", "=", group.id);
  if (!(await held.where("until", "is", null).executeTakeFirst()))
    throw new Refused(`${group.name} is inactive, or keeps ${user.name} out; choose another default group`);
  return group.id;
}

/** Gives the gid of the default group. */
export async function editMemberships(
  edit: Editing,
  user: Stored<UserRecord>,
  values: Values<"user">,
): Promise<number> {
  const { db, delegate } = edit;
  const primary = await groupNamed(edit, values.group ?? user.group);
  if (primary.name !== user.group) {
    await db
      .updateTable("accounts")
      .set({ group_id: await joinDefaultGroup(edit, user, primary.name) })
      .where("id", "=", user.id)
      .execute();
  }
  const groups = edited(user.groups, values.groups);
  for (const name of groups.added.filter((one) => one !== primary.name)) {
    const group = await ordinaryGroup(edit, name);
    await requireRightToAdd(edit, group);
    await addMembers(edit, group, [user], { scope: GLOBAL });
  }
  for (const name of groups.repeated) await noteExcluded(edit, await groupNamed(edit, name), [user]);
  // A whole list need not repeat the default group.
  for (const name of groups.removed.filter((one) => one !== primary.name || !Array.isArray(values.groups))) {
    const group = await groupNamed(edit, name);
    await requireRightToRemove(edit, group);
    await removeMembers(edit, group, [user]);
  }

  const netgroups = edited(user.netgroups, values.netgroups);
  for (const name of netgroups.added) {
    const netgroup = await find(db, "netgroup", name);
    if (delegate && !NETGROUP.mayEdit(delegate, netgroup))
      throw new Refused(`${name} is not one of your netgroups; ask its delegate`);
    if (netgroup.type !== "user") throw new Refused(`${name} holds systems, not users`);
    await editMembers(edit, netgroup, { add: [user.name] });
  }
  for (const name of netgroups.removed)
    await editMembers(edit, await find(db, "netgroup", name), { remove: [user.name] });
  return primary.gid ?? user.gid;
}
