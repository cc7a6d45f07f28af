import type { Values } from "../../../../policy/gash/fields.ts";
import type { GroupRecord } from "../../../../policy/gash/model.ts";
import { mayEditGroup } from "../../../../policy/gash/privileges.ts";
import { GLOBAL } from "../../../../policy/groups/scope.ts";
import { checkGidIsFree } from "../../groups/gids.ts";
import { checkNameIsFree, insertGroup, ordinaryGroup, renameGroup } from "../../groups/operations/groups.ts";
import { addMembers, noteExcluded, removeMembers } from "../../groups/operations/members.ts";
import { membersNamed } from "../../groups/principals.ts";
import { refresh } from "../../groups/refresh.ts";
import { mayNest, mayTakeName } from "../../groups/rights.ts";
import { Refused } from "../../request/refused.ts";
import { allocateGroupId } from "../allocation.ts";
import { requireOwnCode } from "../authority.ts";
import { refuseIfDenied, refuseIfInPolicy, refuseRenamingBan, requireRightToRemove } from "../bans.ts";
import { checked, type Editing, edited, find, type Rules } from "../editing.ts";
import { markActive, markInactive, refuseIfFirm } from "../inactivation.ts";
import type { Stored } from "../load/rows.ts";
import { editOwners } from "../owners.ts";

const FIXED_LENGTH = 6;

export const GROUP: Rules<"group"> = {
  mayEdit: mayEditGroup,

  async create(edit, name, { gid: chosen, ...values }) {
    if (chosen !== undefined && edit.delegate)
      throw new Refused("only a full administrator may choose a gid; leave out --gid");
    await checkNewName(edit, name);
    await checkNameIsFree(edit, name, chosen);
    if (chosen !== undefined) await checkGidIsFree(edit, chosen, name);
    await insertGroup(edit, { name, gid: chosen ?? (await allocateGroupId(edit)), scope: GLOBAL });
    await editGroup(edit, await find(edit.db, "group", name), values);
  },

  async modify(edit, group, { rename, reactivate, ...values }) {
    await editGroup(edit, group, values);
    if (reactivate) {
      await refuseIfDenied(edit, group, "i");
      await markActive(edit, "principal_id", group);
      await refresh(edit, [group.id]);
    }
    if (rename === undefined || rename === group.name) return;
    await refuseIfDenied(edit, group, "w");
    await refuseIfInPolicy(edit, "group", group.name);
    await refuseRenamingBan(edit, group);
    await refuseIfFirm(edit, "principal_id", group);
    await checkNewName(edit, rename, group.name);
    await renameGroup(edit, await ordinaryGroup(edit, group.name), rename);
  },

  async inactivate(edit, group, days) {
    if ((await ordinaryGroup(edit, group.name)).mandatory)
      throw new Refused(`${group.name} is mandatory, so inactivating it could lift a ban; see \`grpadmin setgrp\``);
    await refuseIfDenied(edit, group, "d");
    await refuseIfInPolicy(edit, "group", group.name);
    const owners = await edit.db
      .selectFrom("owners")
      .innerJoin("principals", "id", "owner_id")
      .select("name")
      .where("group_id", "=", group.id)
      .where("owner_id", ">", 0)
      .execute();
    for (const { name } of owners) edit.concerned.add(name);
    await markInactive(edit, "principal_id", group, days);
    await refresh(edit, [group.id]);
  },
};

async function checkNewName(edit: Editing, name: string, former?: string): Promise<void> {
  requireOwnCode(edit.delegate, "groupMask", name, former);
  if (edit.settings.gash.fixed_names && name.length !== FIXED_LENGTH)
    throw new Refused(`group names have ${FIXED_LENGTH} characters here: a code, and three more`);
  await mayTakeName(edit, "group", name);
}

async function editGroup(edit: Editing, record: Stored<GroupRecord>, values: Values<"group">): Promise<void> {
  const group = await ordinaryGroup(edit, record.name);
  const { added, removed, repeated } = edited(record.members, values.members);
  const newcomers = await membersNamed(edit, added);
  await mayNest(edit, newcomers);
  if (added.length > 0) await refuseIfDenied(edit, group, "i");
  if (removed.length > 0) await requireRightToRemove(edit, group);
  if (added.length > 0) await addMembers(edit, group, newcomers, { scope: GLOBAL });
  if (removed.length > 0) await removeMembers(edit, group, await membersNamed(edit, removed));
  await noteExcluded(edit, group, await membersNamed(edit, repeated));
  await editOwners(edit, group, record.owners, values.owners);
  const details = {
    accounting: checked("text", values.accounting) ?? record.accounting,
    description: checked("text", values.description) ?? record.description,
  };
  if (details.accounting === record.accounting && details.description === record.description) return;
  await refuseIfDenied(edit, group, "w");
  await edit.db
    .insertInto("group_details")
    .values({ id: group.id, ...details })
    .onConflict((on) => on.column("id").doUpdateSet(details))
    .execute();
}
