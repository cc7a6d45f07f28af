// Access lists: on objects that other programs name, and on the directory's own principals.

import { sql } from "kysely";
import { GLOBAL } from "../../../policy/groups/scope.ts";
import { groupBy } from "../../../policy/multimap.ts";
import { type Grant, netRights, RIGHT, type Right } from "../formats/groups/right-letters.ts";
import type { Context } from "../request/context.ts";
import { groupsHolding, holdsAt } from "../store/conditions.ts";
import { ANONYMOUS, ANY_USER } from "../store/schema.ts";
import { hostReachOf } from "./host-reach.ts";
import { namesOf, type Principal } from "./principals.ts";

export type Guarded = { readonly object: string } | { readonly principal: Principal };

export interface Applying extends Grant {
  readonly acl_id: number;
  readonly principal_id: number;
}

type Asking = Pick<Context, "db" | "now" | "settings">;

export const SEE = RIGHT.r | RIGHT.l;
const OWNERS_RIGHTS = SEE | RIGHT.i | RIGHT.d | RIGHT.w;

/** The rights in some lists that apply to a user. The name serves for one whom the directory has not met. */
export async function applying(
  context: Context,
  who: number | undefined,
  lists: Guarded | "principals",
  name = context.actor.name,
): Promise<Applying[]> {
  const { db, now, settings } = context;
  const id = who ?? 0;
  const chosen =
    lists === "principals"
      ? sql`acls.entry_id is not null`
      : "object" in lists
        ? sql`acls.object = ${lists.object}`
        : sql`acls.entry_id = ${lists.principal.id}`;
  const everyone = id === ANONYMOUS.id ? id : ANY_USER.id;
  const query = sql<Applying>`
    select acl_id, principal_id, negative, rights from acls join rights on acl_id = acls.id
    where ${chosen} and (principal_id in (${id}, ${everyone})
      or (negative = 1 and principal_id < 0 and principal_id <> ${ANY_USER.id})
      or exists (select 1 from cps where member_id = ${id} and group_id = principal_id and ${holdsAt(now)}
        and scope in (${GLOBAL}, ${settings.directory.scope})))`;
  const { rows } = await query.execute(db);
  const isOwn = ({ principal_id }: Applying): boolean => principal_id === id || principal_id === everyone;
  if (rows.every(isOwn)) return rows;
  // A membership of another scope, or in the host's files, gives nothing here, but what it denies is denied.
  const { bannedWith, held, isInDoubt } = await hostReachOf(context, id, (await namesOf(db, [id])).get(id) ?? name);
  return rows.filter(
    (row) => isOwn(row) || (row.negative ? isInDoubt || bannedWith.has(row.principal_id) : held.has(row.principal_id)),
  );
}

/** What someone may do to principals that have a list. Those without one follow the owners' and members' usual rights. */
export async function rightsByPrincipal(
  context: Context,
  who: number | undefined,
  only?: Principal,
  name?: string,
): Promise<Map<number, number>> {
  const lists = await context.db
    .selectFrom("acls")
    .select(["id", "entry_id"])
    .select((list) =>
      list
        .exists(
          list
            .selectFrom("rights")
            .select("rights")
            .whereRef("acl_id", "=", "acls.id")
            .where("negative", "=", 0)
            .where(sql<boolean>`(rights & ${SEE}) <> 0`),
        )
        .as("isPrivate"),
    )
    .where("entry_id", only ? "=" : "is not", only?.id ?? null)
    .execute();
  if (lists.length === 0) return new Map();
  const byList = groupBy(
    await applying(context, who, only ? { principal: only } : "principals", name),
    ({ acl_id }) => acl_id,
  );
  const { within, owned } = await standingOf(context, who);
  return new Map(
    lists.map(({ id, entry_id, isPrivate }) => {
      const principal = entry_id ?? 0;
      // A list that says who may see the principal ends everyone's right to.
      const base = (owned.has(principal) ? OWNERS_RIGHTS : 0) | (!isPrivate || within.has(principal) ? SEE : 0);
      return [principal, netRights(byList.get(id) ?? [], base)];
    }),
  );
}

export async function rightsOnPrincipal(
  context: Context,
  who: number | undefined,
  principal: Principal,
  name?: string,
): Promise<number> {
  const listed = (await rightsByPrincipal(context, who, principal, name)).get(principal.id);
  return listed ?? ((await standingOf(context, who)).owned.has(principal.id) ? OWNERS_RIGHTS : SEE);
}

/** The users and groups on which the actor lacks a right to look. */
export async function hiddenFromActor(context: Context, right: Right): Promise<ReadonlySet<number>> {
  const rights = context.isFullAdministrator ? [] : [...(await rightsByPrincipal(context, context.actorId))];
  return new Set(rights.flatMap(([principal, bits]) => (bits & RIGHT[right] ? [] : principal)));
}

export async function standingOf(
  { db, now }: Asking,
  who: number | undefined,
): Promise<{ within: Set<number>; owned: Set<number> }> {
  const id = who ?? 0;
  const groups = groupsHolding(db, id, now);
  const owned = db
    .selectFrom("owners")
    .select("group_id")
    .where((is) => is.or([is("owner_id", "=", id), is("owner_id", "in", groups)]));
  const ids = (rows: readonly { group_id: number }[]): number[] => rows.map(({ group_id }) => group_id);
  return { within: new Set([id, ...ids(await groups.execute())]), owned: new Set(ids(await owned.execute())) };
}
