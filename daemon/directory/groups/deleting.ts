// A creator may delete a group of their own making, so long as nothing outside it rests on it.
import { sql } from "kysely";
import type { Context } from "../request/context.ts";
import { Refused } from "../request/refused.ts";
import { DAY } from "../store/time.ts";
import { keptGroups } from "./kept-groups.ts";
import { type GroupRow, groupNamed } from "./principals.ts";
import { holders, isPowerfulName } from "./rights.ts";

/** A deletion frees a place in the quota, and its gid is never given out again. */
const MOST_IN_A_DAY = 10;

export async function mayDelete(context: Context, input: { readonly group: string }): Promise<void> {
  if (context.isFullAdministrator) return;
  const group = await groupNamed(context, input.group);
  if (group.creator_id !== context.actorId)
    throw new Refused("only a full administrator may delete a group, or the owner who created it");
  await holders("idw", "delete it")(context, input);
  const why = await whyItStays(context, group);
  if (why) throw new Refused(`only a full administrator may delete ${group.name}, since ${why}`);
  const { db, actor, now } = context;
  const deletions = await db
    .selectFrom("history")
    .select("revision")
    .where("operation", "=", "deletegrp")
    .where("who", "in", [actor.name, actor.principal ?? actor.name])
    .where("time", ">", now - DAY)
    .execute();
  if (deletions.length >= MOST_IN_A_DAY)
    throw new Refused(`you have deleted ${MOST_IN_A_DAY} groups within a day; wait, or ask a full administrator`);
}

async function whyItStays(context: Context, { id, name, mandatory }: GroupRow): Promise<string | undefined> {
  if (mandatory || (await keptGroups(context)).has(id)) return "it is mandatory";
  if (await isPowerfulName(context, "group", name)) return "its name is reserved, or in the op policy";
  const uses = {
    "one of them has excluded someone from it": sql`exclusions where group_id = ${id} and firm = 1`,
    "one of them has denied someone a right on it": sql`rights join acls on acls.id = acl_id where entry_id = ${id} and firm <> 0`,
    "one of them has limited its memberships": sql`group_limits where group_id = ${id}`,
    "it is inactive": sql`inactive where principal_id = ${id}`,
    "it is a member of another group": sql`members where member_id = ${id}`,
    "it is excluded from another group": sql`exclusions where member_id = ${id}`,
    "its members are eligible for another group": sql`eligible where member_id = ${id}`,
    "it owns another group": sql`owners where owner_id = ${id} and group_id <> ${id}`,
    "an access list names it": sql`rights join acls on acls.id = acl_id where principal_id = ${id} and coalesce(entry_id, 0) <> ${id}`,
  };
  for (const [why, rows] of Object.entries(uses))
    if ((await sql`select 1 from ${rows} limit 1`.execute(context.db)).rows.length > 0) return why;
  return undefined;
}
