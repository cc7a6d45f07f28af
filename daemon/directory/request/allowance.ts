// The journal is kept for good, so anyone but a full administrator may add only so much to it in a day.
// What someone has used is one counter: the time, in milliseconds, at which their allowance will be whole again.
import { sql } from "kysely";
import type { ChangeContext } from "./context.ts";
import { Refused } from "./refused.ts";

const MIB = 1024 * 1024;
const DAY_MS = 86_400_000;
const HOUR_MS = 3_600_000;

/** For all that is written. Enrolling people draws mostly on this. */
const WRITTEN_BYTES = 64 * MIB;
/** For the part that leaves nothing but a record: the history, and rows that were removed or replaced. */
const DISCARDED_BYTES = 4 * MIB;
/** So that someone who has just emptied a large group can still ban a person, or change a password. */
const SMALL_CHANGE_BYTES = 4096;
const DAYS_FOR_SMALL_CHANGES = 2;
/** What a row takes besides its text. */
const ROW_BYTES = 32;
const COUNTER_BYTES = 256;

/** These are counted, but never refused. They cannot go on for long, since each takes away something that is there. */
const REMOVALS = ["delmember", "delowner", "dellogin", "deletegrp", "delacl", "deleligible", "withdraw", "decline"];

/** Counts a finished change against its actor, or refuses it. */
export async function chargeAllowance(context: ChangeContext, operation: string): Promise<void> {
  if (context.isFullAdministrator) return;
  const size = await sizeOf(context);
  const written = await draw(context, "written", size.written / WRITTEN_BYTES);
  const discarded = await draw(context, "discarded", size.discarded / DISCARDED_BYTES);
  if (REMOVALS.includes(operation)) return;

  if (size.written > WRITTEN_BYTES)
    throw new Refused(
      `this would add over ${WRITTEN_BYTES / MIB} MiB to the directory, and nothing was changed; ask a full administrator`,
    );
  const days = size.written <= SMALL_CHANGE_BYTES ? DAYS_FOR_SMALL_CHANGES : 1;
  const waitMs = Math.max(written.after, discarded.before) - days * DAY_MS;
  if (waitMs > 0)
    throw new Refused(
      `${context.actor.name} has changed as much in the directory as one person may in a day, and nothing was changed; ` +
        `try again in ${Math.ceil(waitMs / HOUR_MS)} h, or ask a full administrator`,
    );
}

async function sizeOf({ db, revision }: ChangeContext): Promise<{ written: number; discarded: number }> {
  const bytes = (column: string) => sql`coalesce(octet_length(${sql.ref(column)}) + ${sql.lit(ROW_BYTES)}, 0)`;
  const tables = await db
    .selectFrom("journal")
    .select("table_name")
    .select(sql<number>`cast(sum(${bytes("old_row")}) as bigint)`.as("removed"))
    .select(sql<number>`cast(sum(${bytes("new_row")}) as bigint)`.as("added"))
    .where("revision", "=", revision)
    .groupBy("table_name")
    .execute();
  const size = { written: COUNTER_BYTES, discarded: COUNTER_BYTES };
  for (const { table_name, removed, added } of tables) {
    // Twice each: a row is in its table as well as in the journal, and one that is removed was journaled when it came.
    size.written += removed + 2 * added;
    size.discarded += 2 * (table_name.startsWith("history") ? added : removed);
  }
  return size;
}

/** Takes a share of a day's allowance. Gives how long the allowance needs to refill, without this share and with it. */
async function draw(
  { db, actor, now }: ChangeContext,
  allowance: string,
  share: number,
): Promise<{ before: number; after: number }> {
  const name = `${allowance} by ${actor.name}`;
  const row = await db.selectFrom("counters").select("next").where("name", "=", name).executeTakeFirst();
  const before = Math.max(0, (row?.next ?? 0) - now * 1000);
  // Emptying one huge group must not stop its owner for weeks.
  const after = before + Math.ceil(Math.min(1, share) * DAY_MS);
  const next = now * 1000 + after;
  await db
    .insertInto("counters")
    .values({ name, next })
    .onConflict((conflict) => conflict.column("name").doUpdateSet({ next }))
    .execute();
  return { before, after };
}
