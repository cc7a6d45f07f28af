// Claiming and settling the outbox's rows. A claim clears the error and moves `next_try` ahead, as a lease.
import { shown } from "../../../../policy/groups/names.ts";
import type { Waiting } from "../../../wire/operations.ts";
import { Refused } from "../../request/refused.ts";
import type { Db } from "../../store/engine.ts";
import type { Schema } from "../../store/schema.ts";
import { timeOf } from "../../store/time.ts";
import type { Mail, OpCall } from "../notices.ts";

export type Row = Schema["outbox"];

export interface Failure {
  readonly error: string;
  /** What is left to do, if a part was done. */
  readonly rest?: Mail;
}

export const LEASE_SECONDS = 120;
const FIRST_PAUSE_SECONDS = 30;
const LONGEST_PAUSE_SECONDS = 4 * 3600;
const LONGEST_ERROR = 1000;

export function isClaimed({ tries, error, next_try }: Row, now: number): boolean {
  return tries > 0 && error === null && next_try > now;
}

/** Mail that has failed steps aside. A command does not, since the next may move the home that it makes. */
export function nextInLine(db: Db, kind: Row["kind"]): Promise<Row | undefined> {
  return db
    .selectFrom("outbox")
    .selectAll()
    .where("kind", "=", kind)
    .$if(kind === "mail", (query) => query.orderBy("next_try"))
    .orderBy("id")
    .limit(1)
    .executeTakeFirst();
}

/** Writers on all hosts take turns, so only one gets the row. */
export async function claim(db: Db, kind: Row["kind"], now: number): Promise<Row | undefined> {
  const row = await nextInLine(db, kind);
  if (!row || row.next_try > now) return undefined;
  const lease = { tries: row.tries + 1, next_try: now + LEASE_SECONDS, error: null };
  await db.updateTable("outbox").set(lease).where("id", "=", row.id).execute();
  return { ...row, ...lease };
}

/** It does nothing if the lease has passed to another. */
async function updateClaimed(db: Db, { id, tries }: Row, columns: Partial<Row>): Promise<void> {
  await db.updateTable("outbox").set(columns).where("id", "=", id).where("tries", "=", tries).execute();
}

export function renew(db: Db, row: Row, now: number): Promise<void> {
  return updateClaimed(db, row, { next_try: now + LEASE_SECONDS });
}

export async function settle(db: Db, row: Row, failure: Failure | undefined, now: number): Promise<void> {
  if (!failure) return void (await db.deleteFrom("outbox").where("id", "=", row.id).execute());
  await updateClaimed(db, row, {
    // PostgreSQL takes no NUL, and this text comes from another program.
    error: failure.error
      .replace(/[\s\p{C}]+/gu, " ")
      .trim()
      .slice(0, LONGEST_ERROR),
    content: failure.rest ? JSON.stringify(failure.rest) : row.content,
    next_try: now + Math.min(LONGEST_PAUSE_SECONDS, FIRST_PAUSE_SECONDS * 2 ** (row.tries - 1)),
  });
}

export async function retryAll(db: Db, now: number): Promise<void> {
  await db
    .updateTable("outbox")
    .set({ next_try: now })
    .where("next_try", ">", now)
    .where((is) => is.or([is("tries", "=", 0), is("error", "is not", null)]))
    .execute();
}

/** Gives what it was. */
export async function discard(db: Db, id: string, now: number): Promise<string> {
  const row = await db.selectFrom("outbox").selectAll().where("id", "=", id).executeTakeFirst();
  if (!row) throw new Refused(`the outbox has no item ${shown(id)}; see \`gash pending\``);
  if (isClaimed(row, now)) throw new Refused("that item is being tried at this moment; wait until it has failed");
  await db.deleteFrom("outbox").where("id", "=", id).execute();
  return describe(row);
}

export async function waiting(db: Db): Promise<Waiting[]> {
  return (await db.selectFrom("outbox").selectAll().orderBy("id").execute()).map((row) => ({
    id: row.id,
    kind: row.kind,
    event: row.event,
    time: timeOf(row.time),
    what: describe(row),
    tries: row.tries,
    nextTry: timeOf(row.next_try),
    error: row.error,
  }));
}

function describe({ content }: Row): string {
  try {
    const parsed: Mail | OpCall = JSON.parse(content);
    return "args" in parsed ? `op ${parsed.args.join(" ")}` : `${parsed.subject}, to ${parsed.to.join(", ")}`;
  } catch {
    return "a damaged item";
  }
}
