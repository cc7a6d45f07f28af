// Where a user stands with a group that they want to join.
import { eligibleUntil } from "../../../policy/groups/eligibility.ts";
import { GLOBAL } from "../../../policy/groups/scope.ts";
import { FOREVER } from "../../../policy/groups/spans.ts";
import { GROUP_ALL } from "../../system/group-all.ts";
import { RIGHT } from "../formats/groups/right-letters.ts";
import { applying } from "../groups/acls.ts";
import { type HostReach, hostReachOf } from "../groups/host-reach.ts";
import { type GroupRow, groupNamed, type Named } from "../groups/principals.ts";
import { isInactive, maySee } from "../groups/rights.ts";
import { eligibleFor } from "../groups/self-grants.ts";
import type { Context } from "../request/context.ts";
import { Refused } from "../request/refused.ts";

export interface DirectMembership {
  /** 0 if there is none, and FOREVER if it has no end. */
  readonly until: number;
  /** The same, without what the user's eligibility has added. */
  readonly givenUntil: number;
  readonly isBan: boolean;
}

export async function groupToJoin(context: Context, name: string): Promise<GroupRow> {
  const group = await groupNamed(context, name);
  if (group.gid === null) throw new Refused(`${group.name} is built in, and takes no requests`);
  return group;
}

export async function maySeeGroup(context: Context, input: { readonly group: string }): Promise<void> {
  await maySee(context, "l", [await groupNamed(context, input.group)]);
}

/** Refuses if a membership would give the user nothing. */
export async function requireWayIn(context: Context, group: GroupRow, { id = 0, name }: Named): Promise<HostReach> {
  const { db, now } = context;
  if (await isInactive(db, group.id, now)) throw new Refused(`${group.name} is inactive, so nobody can join it`);
  if (await isInactive(db, id, now)) throw new Refused(`the account ${name} is inactive`);
  const reach = await hostReachOf(context, id, name);
  if (reach.mightBeIn.some((other) => reach.graph.exclusionsOf(other).some((bar) => bar.group === group.id)))
    throw new Refused(`${group.name} excludes a group, and nobody can join it while ${GROUP_ALL} cannot be used`);
  if (reach.excludedFrom.has(group.id))
    throw new Refused(`${name} is excluded from ${group.name}, and stays out until that is lifted`);
  return reach;
}

/** 0 if the actor is not eligible. Someone who is denied the right to add members may not add themselves. */
export async function actorEligibleUntil(context: Context, group: GroupRow, reach: HostReach): Promise<number> {
  const { db, now, actorId } = context;
  if (actorId === undefined) return 0;
  const rights = await applying(context, actorId, { principal: group });
  if (rights.some((right) => right.negative && right.rights & RIGHT.i)) return 0;
  const through = (await eligibleFor(db, [group.id]))(group.id).filter((id) => id === actorId || reach.held.has(id));
  await reach.graph.load([group.id]);
  return eligibleUntil(actorId, { group: group.id, through }, reach.graph, now);
}

export async function directMembership(
  { db, now }: Context,
  group: GroupRow,
  { id = 0 }: Named,
): Promise<DirectMembership> {
  const key = { group_id: group.id, member_id: id, scope: GLOBAL };
  const row = await db
    .selectFrom("members")
    .selectAll()
    .where((is) => is.and(key))
    .executeTakeFirst();
  const until = row ? (row.until ?? FOREVER) : 0;
  if (until <= now) return { until: 0, givenUntil: 0, isBan: false };
  const own = await db
    .selectFrom("self_grants")
    .selectAll()
    .where((is) => is.and(key))
    .executeTakeFirst();
  return { until, givenUntil: own?.given_until ?? until, isBan: group.mandatory === 1 && row?.firm === 1 };
}
