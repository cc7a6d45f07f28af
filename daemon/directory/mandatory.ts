// A group can be used to deny access. Then nobody may get out of it by their own hand.
import { GLOBAL } from "../../policy/groups/scope.ts";
import { FOREVER } from "../../policy/groups/spans.ts";
import type { ChangeContext, Context } from "./context.ts";
import { withEveryoneInside } from "./nesting.ts";
import { refresh } from "./refresh.ts";
import { Refused } from "./refused.ts";
import { pagesOf } from "./store/pages.ts";
import type { Schema } from "./store/schema.ts";

/** Brings `groups.mandatory` up to date: the marked groups, and every group inside one. */
export async function settleMandatory(context: ChangeContext): Promise<void> {
  const { db } = context;
  const flagged = await db
    .selectFrom("groups")
    .select(["id", "marked", "mandatory"])
    .where((is) => is.or([is("marked", "=", 1), is("mandatory", "=", 1)]))
    .execute();
  const roots = flagged.filter(({ marked }) => marked).map(({ id }) => id);
  const due = new Set(await withEveryoneInside(db, roots, "groups"));
  const freed = flagged.filter(({ id, mandatory }) => mandatory && !due.delete(id)).map(({ id }) => id);
  for (const [mandatory, ids] of [
    [0, freed],
    [1, [...due]],
  ] as const) {
    for await (const page of pagesOf(ids))
      await db.updateTable("groups").set({ mandatory }).where("id", "in", page).execute();
  }
  await refresh(context, [...due]);
}

type Bond = Schema["cps"] & { readonly name: string };

/** Runs a change, and refuses it if it ends or shortens any mandatory membership of the actor's own, by any route. */
export async function keepingActorBound<T>(context: Context, change: () => Promise<T>): Promise<T> {
  const bonds = context.isAdministrator ? [] : await membershipsOf(context, "mandatory");
  const outcome = await change();
  const after = bonds.length > 0 ? await membershipsOf(context) : [];
  const broken = bonds.find((bond) => !after.some((row) => covers(row, bond, context.now)));
  if (broken) throw new Refused(`${broken.name} is mandatory, so you cannot leave it yourself; ask an administrator`);
  return outcome;
}

async function membershipsOf({ db, actorId, now }: Context, only?: "mandatory"): Promise<Bond[]> {
  if (actorId === undefined) return [];
  return db
    .selectFrom("cps")
    .innerJoin("groups", "groups.id", "cps.group_id")
    .innerJoin("principals", "principals.id", "groups.id")
    .selectAll("cps")
    .select("name")
    .where("member_id", "=", actorId)
    .where((is) => is.or([is("until", "is", null), is("until", ">", now)]))
    .$if(only !== undefined, (query) => query.where("mandatory", "=", 1))
    .execute();
}

function covers(row: Bond, bond: Bond, now: number): boolean {
  const lastsAsLong = row.since <= Math.max(bond.since, now) && (row.until ?? FOREVER) >= (bond.until ?? FOREVER);
  return row.group_id === bond.group_id && (row.scope === bond.scope || row.scope === GLOBAL) && lastsAsLong;
}
