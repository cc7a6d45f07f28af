import { sql } from "kysely";
import type { ListEdit } from "../../../../policy/gash/fields.ts";
import type { NetgroupRecord } from "../../../../policy/gash/model.ts";
import { isUnder } from "../../../../policy/gash/privileges.ts";
import { aliasOfNetgroup, qualified } from "../../../../policy/gash/syntax.ts";
import { enrol, usersNamed } from "../../groups/principals.ts";
import { mayTakeName } from "../../groups/rights.ts";
import type { ChangeContext } from "../../request/context.ts";
import { Refused } from "../../request/refused.ts";
import { netgroupMask, requireOwnCode } from "../authority.ts";
import { refuseIfInPolicy } from "../bans.ts";
import { checked, type Editing, edited, find, newIds, type Rules, requireFree } from "../editing.ts";
import { markActive, markInactive, refuseIfFirm } from "../inactivation.ts";
import type { Stored } from "../load/rows.ts";
import { addAlias, renameAlias } from "../mail.ts";
import { forgetAlias } from "../mail-references.ts";

type Netgroup = Stored<NetgroupRecord>;
type Type = Netgroup["type"];

function typeInName(name: string): Type | undefined {
  return name.endsWith("-u") ? "user" : name.endsWith("-s") ? "system" : undefined;
}

export const NETGROUP: Rules<"netgroup"> = {
  mayEdit: (delegate, { name, type }) => isUnder(delegate, netgroupMask(type), name),

  async create(edit, name, values) {
    const type = values.type ?? typeInName(name);
    if (type !== "user" && type !== "system")
      throw new Refused("end the name in -u for users or -s for systems, or give --type user or system");
    await checkNewName(edit, name, type);
    const id = await newIds(edit.db);
    await edit.db.insertInto("netgroups").values({ id, name, type }).execute();
    await keepAlias(edit, id, name);
    if (aliasOfNetgroup(name)) edit.notes.push(`mail to ${aliasOfNetgroup(name)} goes to the members of ${name}`);
    await editMembers(edit, await find(edit.db, "netgroup", name), values.members);
  },

  async modify(edit, netgroup, { rename, reactivate, members }) {
    await editMembers(edit, netgroup, members);
    if (reactivate) await markActive(edit, "netgroup_id", netgroup);
    if (rename === undefined || rename === netgroup.name) return;
    await refuseIfInPolicy(edit, "netgroup", netgroup.name);
    await refuseIfFirm(edit, "netgroup_id", netgroup);
    await checkNewName(edit, rename, netgroup.type, netgroup.name);
    await edit.db.updateTable("netgroups").set({ name: rename }).where("id", "=", netgroup.id).execute();
    await keepAlias(edit, netgroup.id, rename);
  },

  inactivate: (edit, netgroup, days) => markInactive(edit, "netgroup_id", netgroup, days),
};

async function checkNewName(edit: Editing, name: string, type: Type, former?: string): Promise<void> {
  checked("name", name);
  if ((typeInName(name) ?? (edit.delegate ? undefined : type)) !== type)
    throw new Refused(`the name of a ${type} netgroup ends in -${type[0]}`);
  if (/-ext\d*$/.test(name))
    throw new Refused("names that end in -ext are kept for the parts of long netgroups; choose another");
  if (edit.settings.gash.fixed_names && !/^...-[us]$/.test(name))
    throw new Refused("netgroup names are a code and then -u or -s here");
  requireOwnCode(edit.delegate, netgroupMask(type), name, former);
  await mayTakeName(edit, "netgroup", name);
  await requireFree(edit.db, "netgroup", name);
}

async function keepAlias(edit: Editing, id: number, netgroup: string): Promise<void> {
  const old = await edit.db.selectFrom("aliases").select("name").where("netgroup_id", "=", id).executeTakeFirst();
  const name = aliasOfNetgroup(netgroup);
  if (old && name) await renameAlias(edit, await find(edit.db, "alias", old.name), name, "drop");
  else if (name) await addAlias(edit, { name, type: "netgroup", netgroup_id: id });
  else await removeAliasOf(edit, id);
}

export async function removeAliasOf(context: ChangeContext, netgroup: number): Promise<void> {
  const { db } = context;
  const old = await db.selectFrom("aliases").select("name").where("netgroup_id", "=", netgroup).executeTakeFirst();
  if (old) await forgetAlias(context, await find(db, "alias", old.name));
  await db.deleteFrom("aliases").where("netgroup_id", "=", netgroup).execute();
}

export async function editMembers(edit: Editing, netgroup: Netgroup, change: ListEdit | undefined): Promise<void> {
  const { db, domain } = edit;
  const spell = (item: string): string =>
    netgroup.type === "system" && !item.startsWith("@") ? qualified(item, domain) : item;
  const { added, removed } = edited(netgroup.members, change, spell);
  for (const item of removed) {
    const [table, id] = await memberRow(edit, netgroup, item);
    await db.deleteFrom(table).where("netgroup_id", "=", netgroup.id).where("member_id", "=", id).execute();
  }
  for (const item of added) {
    const [table, id] = await memberRow(edit, netgroup, item);
    if (table === "netgroup_netgroups" && (await holds(edit, id, netgroup.id)))
      throw new Refused(`${netgroup.name} would be inside itself through ${item}`);
    await db
      .insertInto(table)
      .values({ netgroup_id: netgroup.id, member_id: id })
      .onConflict((on) => on.doNothing())
      .execute();
  }
}

async function memberRow(
  edit: Editing,
  { name, type }: Netgroup,
  item: string,
): Promise<["netgroup_users" | "netgroup_systems" | "netgroup_netgroups", number]> {
  if (item.startsWith("@")) {
    const inner = await find(edit.db, "netgroup", item.slice(1));
    if (inner.type !== type)
      throw new Refused(`${name} holds ${type}s and ${inner.name} holds ${inner.type}s, and the two cannot be mixed`);
    return ["netgroup_netgroups", inner.id];
  }
  if (type === "system") return ["netgroup_systems", (await find(edit.db, "system", item)).id];
  const [user] = await enrol(edit, await usersNamed(edit, [checked("user name", item)]));
  return ["netgroup_users", user?.id ?? 0];
}

async function holds({ db }: Editing, outer: number, inner: number): Promise<boolean> {
  const query = sql`with recursive inside (id) as (
      select id from netgroups where id = ${outer} union select member_id from netgroup_netgroups join inside on netgroup_id = inside.id)
    select id from inside where id = ${inner}`;
  return (await query.execute(db)).rows.length > 0;
}
