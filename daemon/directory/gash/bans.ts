// Ranges and masks do not override what access lists, mandatory groups and the op policy forbid.

import { sql } from "kysely";
import { RIGHT } from "../formats/groups/right-letters.ts";
import { applying, rightsOnPrincipal } from "../groups/acls.ts";
import { type GroupRow, type Principal, selectGroups } from "../groups/principals.ts";
import { isPowerfulName } from "../groups/rights.ts";
import type { Context } from "../request/context.ts";
import { Refused } from "../request/refused.ts";
import type { Editing } from "./editing.ts";

export const CHANGING = RIGHT.i | RIGHT.d | RIGHT.w | RIGHT.a;
const BANS = { user: "ban or expiry", group: "ban" };
const kindOf = (id: number): "user" | "group" => (id < 0 ? "group" : "user");

export async function refuseIfDenied(edit: Editing, group: Principal, right: "i" | "d" | "w"): Promise<void> {
  if (!edit.delegate) return;
  const rows = await applying(edit, edit.delegate.id, { principal: group });
  if (rows.some(({ negative, rights }) => negative && rights & RIGHT[right]))
    throw new Refused(`an access list denies you the right ${right} on ${group.name}; ask a full administrator`);
}

/** A mask is not enough for a mandatory group, or one who is bound by it could make a delegate to free them. */
export async function requireRightToRemove(edit: Editing, group: GroupRow): Promise<void> {
  await refuseIfDenied(edit, group, "d");
  if (edit.delegate && group.mandatory && !((await rightsOnPrincipal(edit, edit.delegate.id, group)) & RIGHT.d))
    throw new Refused(`${group.name} is mandatory, so taking anyone out could lift a ban; ask its owner`);
}

/** To rename or inactivate what the op policy names could lift a ban, or leave the name's rights to another. */
export async function refuseIfInPolicy(
  edit: Editing,
  what: "user" | "group" | "netgroup",
  name: string,
): Promise<void> {
  if (edit.delegate && (await isPowerfulName(edit, what, name)))
    throw new Refused(`the name ${name} is reserved, or in the op policy, so it must stay; ask a full administrator`);
}

/** Whether a full administrator has banned this user or group, banned anyone from it, or given it an expiry. */
async function carriesBan({ db, now }: Context, id: number): Promise<boolean> {
  const query = sql`select 1 from exclusions where firm = 1 and (member_id = ${id} or group_id = ${id})
    union all select 1 from rights join acls on acls.id = acl_id
      where negative = 1 and firm <> 0 and (principal_id = ${id} or entry_id = ${id})
    union all select 1 from members join groups on groups.id = group_id
      where member_id = ${id} and mandatory = 1 and firm = 1 and (until is null or until > ${now})
    union all select 1 from groups where id = ${id} and mandatory = 1
    union all select 1 from accounts where id = ${id} and firm_expires is not null`;
  return (await query.execute(db)).rows.length > 0;
}

/** Bans go with what is removed, and its name is free again. So only a full administrator's inactivation ends in that. */
export async function refuseRemovingBan(context: Context, { id, name }: Principal): Promise<void> {
  const kind = kindOf(id);
  const row = await context.db.selectFrom("inactive").select("firm").where("principal_id", "=", id).executeTakeFirst();
  if (!row?.firm && (await carriesBan(context, id)))
    throw new Refused(
      `removing ${name} would lift a full administrator's ${BANS[kind]}; one of them can allow it with \`gash ${kind} inactivate ${name}\``,
    );
}

/** Bans follow a rename, and the old name could then be made again without them. */
export async function refuseRenamingBan(edit: Editing, { id, name }: Principal): Promise<void> {
  if (edit.delegate && (await carriesBan(edit, id)))
    throw new Refused(`${name} carries a full administrator's ${BANS[kindOf(id)]}, so only one of them can rename it`);
}

/** The groups that an access list keeps this user from changing. */
export async function groupsDeniedTo(context: Context, user: number): Promise<GroupRow[]> {
  const denials = (await applying(context, user, "principals")).filter((row) => row.negative && row.rights & CHANGING);
  if (denials.length === 0) return [];
  const lists = await context.db.selectFrom("acls").select(["id", "entry_id"]).execute();
  const ids = new Set(lists.filter(({ id }) => denials.some((row) => row.acl_id === id)).map((row) => row.entry_id));
  return (await selectGroups(context.db)).filter(({ id }) => ids.has(id));
}
