// Whoever sets an account's password, shell, home or mail can become its user, and so must hold all that the user holds.
import { sql } from "kysely";
import { isReservedName } from "../../../policy/groups/reserved-names.ts";
import { RIGHT } from "../../../policy/groups/rights.ts";
import { privilegesBeyond } from "../../../policy/site/privileges.ts";
import { entryRights } from "../acls.ts";
import type { Context } from "../context.ts";
import type { Principal } from "../principals.ts";
import { Refused } from "../refused.ts";
import { ADMINISTRATORS } from "../store/schema.ts";
import { type Delegate, isUnder, mayEditGroup } from "./authority.ts";
import type { Editing } from "./editing.ts";
import { loadAdmins } from "./load/people.ts";

const CHANGING = RIGHT.i | RIGHT.d | RIGHT.w | RIGHT.a;

export async function refuseTakeover(edit: Editing, user: Principal): Promise<void> {
  const { admin } = edit;
  if (!admin || admin.id === user.id) return;
  for (const look of [inGash, byName, inGroups, overEntries, inNetgroups]) {
    const power = await look(edit, admin, user);
    if (power) throw new Refused(`${user.name} has authority that you lack (${power}); ask a full administrator`);
  }
}

type Power = Promise<string | undefined>;

async function inGash({ db }: Context, admin: Delegate, user: Principal): Power {
  const [theirs] = await loadAdmins(db, user.name);
  const systems = await db
    .selectFrom("managers")
    .innerJoin("systems", "systems.id", "system_id")
    .select("name")
    .where("managers.user_id", "=", user.id)
    .execute();
  const system = systems.find(({ name }) => !admin.hosts.has(name));
  const creates = await db.selectFrom("creators").select("prefix").where("user_id", "=", user.id).executeTakeFirst();
  return (
    (theirs && privilegesBeyond(theirs, admin)[0]) ??
    (system && `the system ${system.name}`) ??
    (creates && "the right to create groups")
  );
}

async function byName({ conversation }: Context, _: Delegate, { name }: Principal): Power {
  return isReservedName(name) || (await conversation.isSingledOut("user", name))
    ? "the name is reserved, or in the op policy"
    : undefined;
}

/** Being in an ordinary group is no authority, or no help desk could reset a student's password. */
async function inGroups(context: Context, admin: Delegate, user: Principal): Power {
  const mine = await standing(context, admin.id);
  const theirs = await standing(context, user.id);
  const isBeyond = (group: Group, held: readonly Group[]): boolean =>
    !mayEditGroup(admin, group) && !held.some(({ id }) => id === group.id);
  if (theirs.within.some(({ id }) => id === ADMINISTRATORS.id)) return ADMINISTRATORS.name;
  const owned = theirs.owned.find((group) => isBeyond(group, mine.owned));
  if (owned) return `owning ${owned.name}`;
  for (const { name } of theirs.within.filter((group) => isBeyond(group, mine.lasting))) {
    if (isReservedName(name) || (await context.conversation.isSingledOut("group", name))) return `the group ${name}`;
  }
  return undefined;
}

interface Group extends Principal {
  readonly gid: number | null;
}

async function standing({ db, now }: Context, user: number): Promise<Record<"within" | "lasting" | "owned", Group[]>> {
  const groups = db
    .selectFrom("groups")
    .innerJoin("principals", "principals.id", "groups.id")
    .select(["groups.id", "name", "gid"]);
  const held = db
    .selectFrom("cps")
    .select("cps.group_id")
    .where("member_id", "=", user)
    .where((is) => is.or([is("until", "is", null), is("until", ">", now)]));
  const owned = db
    .selectFrom("owners")
    .select("owners.group_id")
    .where((is) => is.or([is("owner_id", "=", user), is("owner_id", "in", held)]));
  return {
    within: await groups.where("groups.id", "in", held).execute(),
    lasting: await groups
      .where(
        "groups.id",
        "in",
        held.where("since", "<=", now).where("until", "is", null).where("cps.scope", "=", "global"),
      )
      .execute(),
    owned: await groups.where("groups.id", "in", owned).execute(),
  };
}

async function overEntries(context: Context, admin: Delegate, user: Principal): Power {
  const mine = await entryRights(context, admin.id);
  const beyond = [...(await entryRights(context, user.id))].some(
    ([entry, rights]) => entry !== user.id && rights & CHANGING & ~(mine.get(entry) ?? 0),
  );
  return beyond ? "an access list lets them change a user or group" : undefined;
}

async function inNetgroups({ db, conversation }: Context, admin: Delegate, user: Principal): Power {
  async function holding(id: number): Promise<string[]> {
    const query = sql<{ name: string }>`with recursive above (id) as (
        select netgroup_id from netgroup_users where member_id = ${id}
        union select netgroup_id from netgroup_netgroups join above on member_id = above.id)
      select name from netgroups join above on above.id = netgroups.id`;
    return (await query.execute(db)).rows.map(({ name }) => name);
  }
  const mine = await holding(admin.id);
  for (const name of await holding(user.id)) {
    if (
      !isUnder(admin, "userNetgroupMask", name) &&
      !mine.includes(name) &&
      (await conversation.isSingledOut("netgroup", name))
    )
      return `the netgroup ${name}`;
  }
  return undefined;
}
