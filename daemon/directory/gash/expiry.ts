// The day from which an account cannot be used. Unlike an inactivation, it takes nothing away and removes nothing.

import { shown } from "../../../policy/groups/names.ts";
import { Refused } from "../request/refused.ts";
import { DAY, dayOf } from "../store/time.ts";
import type { Editing } from "./editing.ts";

interface Named {
  readonly id: number;
  readonly name: string;
}

/** Empty text takes the expiry away. A delegate may move a full administrator's day earlier, but never later (rule 14). */
export async function setExpiry({ db, delegate, actorId }: Editing, { id, name }: Named, day: string): Promise<void> {
  const expires = day === "" ? null : readDay(day);
  const row = await db
    .selectFrom("accounts")
    .select(["expires", "firm_expires"])
    .where("id", "=", id)
    .executeTakeFirstOrThrow();
  if (delegate && row.firm_expires !== null && (expires ?? Infinity) > row.firm_expires)
    throw new Refused(
      `a full administrator set ${name} to expire on ${dayOf(row.firm_expires)}, so only one can put that off`,
    );
  if (delegate && id === actorId && expires !== row.expires)
    throw new Refused("you cannot change your own expiry; ask another delegate or a full administrator");
  await db
    .updateTable("accounts")
    .set(delegate ? { expires } : { expires, firm_expires: expires })
    .where("id", "=", id)
    .execute();
}

export async function noteIfExpired({ db, now, notes }: Editing, { id, name }: Named): Promise<void> {
  const { expires } = await db.selectFrom("accounts").select("expires").where("id", "=", id).executeTakeFirstOrThrow();
  if (expires !== null && expires <= now)
    notes.push(
      `${name} expired on ${dayOf(expires)}, and cannot be used until you give a later --expires, or --clear expires`,
    );
}

function readDay(text: string): number {
  const time = /^\d{4}-\d\d-\d\d$/.test(text) ? Date.parse(text) / 1000 : Number.NaN;
  // Programs disagree on what day 0 means in a shadow file.
  if (time >= DAY && dayOf(time) === text) return time;
  throw new Refused(
    `${shown(text)} will not do as the day of expiry; write it as 2031-06-30, or take it away with --clear expires`,
  );
}
