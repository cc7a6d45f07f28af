// Whoever sets an account's password, shell, home or mail can become its user, and so must hold all that the user holds.

import { sql } from "kysely";
import type { AdminRecord } from "../../../policy/gash/model.ts";
import { isUnder, mayEditGroup, privilegesBeyond } from "../../../policy/gash/privileges.ts";
import { GLOBAL } from "../../../policy/groups/scope.ts";
import { RIGHT } from "../formats/groups/right-letters.ts";
import { applying, rightsOnPrincipal } from "../groups/acls.ts";
import type { Principal } from "../groups/principals.ts";
import { isPowerfulName, isTrustedName } from "../groups/rights.ts";
import type { Context } from "../request/context.ts";
import { hostGroupsListing } from "../request/host-names.ts";
import { Refused } from "../request/refused.ts";
import { ADMINISTRATORS } from "../store/schema.ts";
import type { Delegate } from "./authority.ts";
import { CHANGING, groupsDeniedTo } from "./bans.ts";
import type { Editing } from "./editing.ts";
import { loadDelegates } from "./load/people.ts";
import { whyOwningIsMore } from "./owners.ts";

export async function refuseTakeover(edit: Editing, user: Principal): Promise<void> {
  const power = await powerBeyond(edit, user);
  if (power) throw lacking(user, power);
}

/** While a policy is not fully known, anyone may hold more. */
export async function mayHoldMore(edit: Editing, user: Principal): Power {
  try {
    return await powerBeyond(edit, user);
  } catch (error) {
    if (error instanceof Refused) return "perhaps, since an op policy is not fully known";
    throw error;
  }
}

/**
 * Taking power away is no takeover, but nobody unseats those above them. A delegate's privileges end with an
 * inactivation, after which the account would look ordinary, and could be reactivated with a new password.
 */
export async function refuseUnseating(edit: Editing, user: Principal): Promise<void> {
  const { db, delegate } = edit;
  if (!delegate) return;
  const groups = await groupsAmong(edit, reachOf(edit, user.id));
  if (groups.some(({ id }) => id === ADMINISTRATORS.id)) throw lacking(user, ADMINISTRATORS.name);
  const [theirs] = await loadDelegates(db, user.name);
  const [privilege] = theirs ? privilegesBeyond(theirs, delegate) : [];
  if (privilege) throw lacking(user, privilege);
}

function lacking({ name }: Principal, power: string): Refused {
  return new Refused(`${name} has authority that you lack (${power}); ask a full administrator`);
}

async function powerBeyond(edit: Editing, user: Principal): Power {
  const { delegate } = edit;
  if (!delegate || delegate.id === user.id) return undefined;
  for (const look of [inGash, inName, inGroups, asOwner, inAccessLists, inNetgroups]) {
    const power = await look(edit, delegate, user);
    if (power) return power;
  }
  return undefined;
}

/** Also accounts transferred to `other`, and groups of theirs that an access list keeps `delegate` from changing. */
export async function gashPowersBeyond(context: Context, delegate: Delegate, other: AdminRecord): Promise<string[]> {
  const denied = (await groupsDeniedTo(context, delegate.id)).filter((group) => mayEditGroup(other, group));
  const accounts = (other.transferred ?? []).filter((name) => !delegate.users.has(name));
  return [
    ...privilegesBeyond(other, delegate),
    ...accounts.map((name) => `the account ${name}`),
    ...denied.map(({ name }) => `the group ${name}`),
  ];
}

type Power = Promise<string | undefined>;

async function inGash(context: Context, delegate: Delegate, user: Principal): Power {
  const { db } = context;
  const [theirs] = await loadDelegates(db, user.name);
  const systems = await db
    .selectFrom("managers")
    .innerJoin("systems", "systems.id", "system_id")
    .select("name")
    .where("managers.user_id", "=", user.id)
    .execute();
  const system = systems.find(({ name }) => !delegate.hosts.has(name));
  const creates = await db.selectFrom("creators").select("prefix").where("user_id", "=", user.id).executeTakeFirst();
  return (
    (theirs && (await gashPowersBeyond(context, delegate, theirs))[0]) ??
    (system && `the system ${system.name}`) ??
    (creates && "the right to create groups")
  );
}

async function inName(context: Context, _: Delegate, { name }: Principal): Power {
  return (await isPowerfulName(context, "user", name)) ? "the name is reserved, or in the op policy" : undefined;
}

/**
 * The user, and every group that they are listed in or eligible for, at any depth. Exclusions and inactive groups are
 * ignored, since whoever can put the user into an excluded group could hide a power, take the account, and undo that.
 */
function reachOf({ now }: Context, user: number): ReturnType<typeof sql> {
  return sql`(with recursive above (id) as (
      select id from principals where id = ${user}
      union select group_id from above join (
        select group_id, member_id from members where until is null or until > ${now}
        union all select group_id, member_id from eligible) ways on member_id = above.id)
    select id from above)`;
}

/** The user, and the groups that they are in for good and on every host. */
function holdOf({ now }: Context, user: number): ReturnType<typeof sql> {
  return sql`(select id from principals where id = ${user} union select group_id from cps
    where member_id = ${user} and since <= ${now} and until is null and scope = ${GLOBAL})`;
}

interface Group extends Principal {
  readonly gid: number | null;
}

async function groupsAmong({ db }: Context, ids: ReturnType<typeof sql>): Promise<Group[]> {
  const query = sql<Group>`select g.id, name, gid from groups g join principals p on p.id = g.id where g.id in ${ids}`;
  return (await query.execute(db)).rows;
}

/** Being in an ordinary group is no authority, or no help desk could reset a student's password. */
async function inGroups(context: Context, delegate: Delegate, user: Principal): Power {
  const theirs = await groupsAmong(context, reachOf(context, user.id));
  if (theirs.some(({ id }) => id === ADMINISTRATORS.id)) return ADMINISTRATORS.name;
  const addsMembers = delegate.commands.includes("user") || delegate.commands.includes("group");
  const denied = await groupsDeniedTo(context, delegate.id);
  const editable = theirs.filter(
    (group) => addsMembers && mayEditGroup(delegate, group) && !denied.some(({ id }) => id === group.id),
  );
  const mine = new Set(
    [...editable, ...(await groupsAmong(context, holdOf(context, delegate.id)))].map(({ name }) => name),
  );
  const beyond = theirs.map(({ name }) => name).filter((name) => !mine.has(name));
  const onHost = (await hostGroupsListing(user.name)).filter((name) => !mine.has(name));
  const mineOnHost = onHost.length > 0 ? await hostGroupsListing(delegate.name) : [];
  for (const name of [...beyond, ...onHost.filter((one) => !mineOnHost.includes(one))]) {
    if (await isPowerfulName(context, "group", name)) return `the group ${name}`;
  }
  return undefined;
}

/** Ownership is no more than the delegate has if they own the group too, or could make themselves its owner. */
async function asOwner(context: Context, delegate: Delegate, user: Principal): Power {
  const ownedBy = (owners: ReturnType<typeof sql>): Promise<Group[]> =>
    groupsAmong(context, sql`(select group_id from owners where owner_id in ${owners})`);
  const theirs = await ownedBy(reachOf(context, user.id));
  if (theirs.length === 0) return undefined;
  const mine = await ownedBy(holdOf(context, delegate.id));
  const denied = await groupsDeniedTo(context, delegate.id);
  for (const group of theirs) {
    const isMine = mine.some(({ id }) => id === group.id) && !denied.some(({ id }) => id === group.id);
    if (!isMine && (await whyOwningIsMore(context, delegate, group))) return `owning ${group.name}`;
  }
  return undefined;
}

/** On another program's object, only the right to change the list counts. */
async function inAccessLists(context: Context, delegate: Delegate, user: Principal): Power {
  const query = sql<{ object: string | null; entry_id: number | null; rights: number }>`
    select object, entry_id, rights.rights from acls join rights on acl_id = acls.id
    where negative = 0 and principal_id in ${reachOf(context, user.id)}`;
  for (const { object, entry_id: id, rights } of (await query.execute(context.db)).rows) {
    if (object !== null && rights & RIGHT.a) {
      const mine = (await applying(context, delegate.id, { object })).filter((row) => row.rights & RIGHT.a);
      if (mine.length === 0 || mine.some(({ negative }) => negative)) return "they may change an access list";
    }
    if (id === null || id === user.id || !(rights & CHANGING)) continue;
    if (rights & CHANGING & ~(await rightsOnPrincipal(context, delegate.id, { id, name: "" })))
      return "an access list lets them change a user or group";
  }
  return undefined;
}

async function inNetgroups(context: Context, delegate: Delegate, user: Principal): Power {
  const { db } = context;
  async function holding(id: number, only?: "active"): Promise<string[]> {
    const counts = only ? sql`not exists (select 1 from inactive i where i.netgroup_id = m.netgroup_id)` : sql`1 = 1`;
    const query = sql<{ name: string }>`with recursive above (id) as (
        select netgroup_id from netgroup_users m where member_id = ${id} and ${counts}
        union select netgroup_id from netgroup_netgroups m join above on member_id = above.id where ${counts})
      select name from netgroups join above on above.id = netgroups.id`;
    return (await query.execute(db)).rows.map(({ name }) => name);
  }
  const addsMembers = delegate.commands.includes("user") || delegate.commands.includes("netgroup");
  const mine = await holding(delegate.id, "active");
  for (const name of await holding(user.id)) {
    if (mine.includes(name) || (addsMembers && isUnder(delegate, "userNetgroupMask", name))) continue;
    if (await isTrustedName(context, "netgroup", name)) return `the netgroup ${name}`;
  }
  return undefined;
}
