// A group can be used to deny access. Then nobody may get out of it by their own hand.

import { reachedFrom } from "../../../policy/groups/cps.ts";
import { GLOBAL } from "../../../policy/groups/scope.ts";
import { FOREVER } from "../../../policy/groups/spans.ts";
import { lettersOf } from "../formats/groups/right-letters.ts";
import type { ChangeContext, Context } from "../request/context.ts";
import { Refused } from "../request/refused.ts";
import { groupsHolding, hasNotLapsed } from "../store/conditions.ts";
import { inPages, pagesOf } from "../store/pages.ts";
import { ANY_USER, type Schema } from "../store/schema.ts";
import { keptGroups } from "./kept-groups.ts";
import { GraphAbove, withEveryoneInside } from "./nesting.ts";
import { refresh } from "./refresh.ts";

/** Brings `groups.mandatory` up to date: the groups that a full administrator has marked, banned, or put inside one. */
export async function settleMandatory(context: ChangeContext): Promise<void> {
  const { db } = context;
  const flagged = await db
    .selectFrom("groups")
    .select(["id", "marked", "mandatory"])
    .where((is) => is.or([is("marked", "=", 1), is("mandatory", "=", 1)]))
    .execute();
  const excluded = await db
    .selectFrom("exclusions")
    .select("member_id as id")
    .where("member_id", "<", 0)
    .where("firm", "=", 1)
    .execute();
  const denied = await db
    .selectFrom("rights")
    .select("principal_id as id")
    .where("principal_id", "<", 0)
    .where("firm", "<>", 0)
    .execute();
  const roots = [...new Set([...flagged.filter(({ marked }) => marked), ...excluded, ...denied].map(({ id }) => id))];
  const due = new Set(await withEveryoneInside(db, roots, "firm groups"));
  const freed = flagged.filter(({ id, mandatory }) => mandatory && !due.delete(id)).map(({ id }) => id);
  for (const [mandatory, ids] of [
    [0, freed],
    [1, [...due]],
  ] as const) {
    for await (const page of pagesOf(ids))
      await db.updateTable("groups").set({ mandatory }).where("id", "in", page).execute();
  }
  await refresh(context, [...due, ...freed], due);
  const inactive = db.selectFrom("inactive").innerJoin("principals", "principals.id", "principal_id").select("name");
  for (const { name } of await inPages([...due], (page) => inactive.where("principal_id", "in", page).execute()))
    context.notes.push(`${name} is inactive, so it binds nobody until \`gash group modify ${name} --reactivate\``);
}

type Bond = Schema["cps"] & { readonly name: string };

/** Runs a change, and refuses it if by any route it frees the actor: of a mandatory group, an exclusion or a denial. */
export async function keepingActorBound<T>(context: Context, change: () => Promise<T>): Promise<T> {
  if (context.isFullAdministrator) return change();
  const { db, now, actorId = 0 } = context;
  const kept = await keptGroups(context);
  // An owner who nests a group in a mandatory one does not bind that group's members.
  const graph = new GraphAbove(db);
  await graph.load([actorId]);
  const bound = reachedFrom(actorId, graph, ({ group }) => graph.isMandatory(group));
  const bonds = (await membershipsOf(context)).filter(({ group_id }) => bound.has(group_id) || kept.has(group_id));
  // The same groups are asked about afterwards: leaving one that is not mandatory lifts nothing.
  const groups = await groupsHolding(db, actorId, now).execute();
  const selves = [actorId, ANY_USER.id, ...groups.map(({ group_id }) => group_id)];
  const bans = await bansOn(context, selves);
  const outcome = await change();
  const after = bonds.length > 0 ? await membershipsOf(context) : [];
  const broken = bonds.find((bond) => !after.some((row) => covers(row, bond, now)));
  if (broken)
    throw new Refused(`${broken.name} is mandatory, so you cannot leave it yourself; ask a full administrator`);
  const left = new Set(bans.length > 0 ? await bansOn(context, selves) : []);
  if (bans.some((ban) => !left.has(ban))) throw new Refused("that would lift a ban on yourself; ask someone else");
  return outcome;
}

async function bansOn({ db }: Context, ids: readonly number[]): Promise<string[]> {
  const exclusions = await inPages(ids, (page) =>
    db.selectFrom("exclusions").selectAll().where("member_id", "in", page).execute(),
  );
  const denials = await inPages(ids, (page) =>
    db.selectFrom("rights").selectAll().where("principal_id", "in", page).where("negative", "=", 1).execute(),
  );
  // Right by right, or a lasting ban could be swapped for one on a group that the actor is about to lapse from.
  return [
    ...exclusions.map(({ group_id, member_id }) => `out of ${group_id} as ${member_id}`),
    ...denials.flatMap(({ acl_id, principal_id, rights }) =>
      [...lettersOf(rights)].map((right) => `no ${right} in ${acl_id} as ${principal_id}`),
    ),
  ];
}

async function membershipsOf({ db, actorId, now }: Context): Promise<Bond[]> {
  if (actorId === undefined) return [];
  return db
    .selectFrom("cps")
    .innerJoin("groups", "groups.id", "cps.group_id")
    .innerJoin("principals", "principals.id", "groups.id")
    .selectAll("cps")
    .select("name")
    .where("member_id", "=", actorId)
    .where(hasNotLapsed("cps", now))
    .execute();
}

function covers(row: Bond, bond: Bond, now: number): boolean {
  const lastsAsLong = row.since <= Math.max(bond.since, now) && (row.until ?? FOREVER) >= (bond.until ?? FOREVER);
  return row.group_id === bond.group_id && (row.scope === bond.scope || row.scope === GLOBAL) && lastsAsLong;
}
