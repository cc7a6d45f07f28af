// A group can have a limit on how long a new membership lasts. A group inside it is a member like any other, so
// nobody who comes in through one outlasts that group's own membership.
import { describeLength } from "../../../policy/groups/lengths.ts";
import type { ChangeContext, Context } from "../request/context.ts";
import { listed, Refused } from "../request/refused.ts";
import { timeOf } from "../store/time.ts";
import { type GroupRow, namesOf, type Principal } from "./principals.ts";

/** A client rounds `+2h` up to a whole second, and the directory rounds its clock down. */
const ROUNDING_SECONDS = 1;

export async function longestOf({ db }: Context, group: number): Promise<number | undefined> {
  const limit = db.selectFrom("group_limits").select("longest").where("group_id", "=", group);
  return (await limit.executeTakeFirst())?.longest;
}

export function noDefaultGroup(name: string, longest: number): string {
  return `a membership of ${name} lasts at most ${describeLength(longest)}, so it cannot be a default group; choose another`;
}

/** The end that a new membership gets. Undefined stands for none given, and null for never. */
export async function endWithinLimit(
  context: Context,
  group: Principal,
  until: number | null | undefined,
): Promise<number | null> {
  const { now } = context;
  if (typeof until === "number" && until <= now) throw new Refused("that end has passed already; give a later time");
  const longest = await longestOf(context, group.id);
  if (longest === undefined) return until ?? null;
  const latest = now + longest;
  if (until === null || (until ?? 0) > latest + ROUNDING_SECONDS)
    throw new Refused(
      `a membership of ${group.name} lasts at most ${describeLength(longest)}, so it has to end by then`,
    );
  return Math.min(until ?? latest, latest);
}

/** For what this change has written with no end: an import, or the renewal of a self-grant from before the limit. */
export async function endNewMemberships({ db, now, revision, notes }: ChangeContext): Promise<void> {
  const unending = await db
    .selectFrom("group_limits as limits")
    .innerJoin("principals", "id", "limits.group_id")
    .select(["id", "name", "longest"])
    .where(({ exists, selectFrom }) =>
      exists(
        selectFrom("members")
          .select("member_id")
          .whereRef("members.group_id", "=", "limits.group_id")
          .where("added_in", "=", revision)
          .where("until", "is", null),
      ),
    )
    .execute();
  for (const { id, name, longest } of unending) {
    await db
      .updateTable("members")
      .set({ until: now + longest })
      .where("group_id", "=", id)
      .where("added_in", "=", revision)
      .where("until", "is", null)
      .execute();
    notes.push(`a membership of ${name} lasts at most ${describeLength(longest)}, so the new ones end then`);
  }
}

/** Gives the groups inside it whose membership had to be shortened. */
export async function setLongest(context: ChangeContext, group: GroupRow, longest: number | null): Promise<number[]> {
  const { db, now, notes } = context;
  if (longest === null) {
    await db.deleteFrom("group_limits").where("group_id", "=", group.id).execute();
    return [];
  }
  await db
    .insertInto("group_limits")
    .values({ group_id: group.id, longest })
    .onConflict((on) => on.column("group_id").doUpdateSet({ longest }))
    .execute();
  if (await db.selectFrom("accounts").select("id").where("group_id", "=", group.id).limit(1).executeTakeFirst())
    notes.push(`${group.name} stays the default group of the accounts that have it, but no other account can get it`);
  const until = now + longest;
  const shortened = await db
    .updateTable("members")
    .set({ until })
    .where("group_id", "=", group.id)
    .where("member_id", "<", 0)
    .where((is) => is.or([is("until", "is", null), is("until", ">", until)]))
    .returning("member_id")
    .execute();
  const ids = shortened.map(({ member_id }) => member_id);
  if (ids.length === 0) return [];
  const names = listed([...(await namesOf(db, ids)).values()].map((name) => `%${name}`));
  if (group.mandatory)
    throw new Refused(`${group.name} is mandatory, and the limit would let ${names} out of it; give that an end first`);
  notes.push(`the membership of ${names} now lapses at ${timeOf(until)}, or joining it would be a way round the limit`);
  return ids;
}
