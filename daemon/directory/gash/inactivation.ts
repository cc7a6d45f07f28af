// Users, groups and netgroups are made unusable at once, and removed later, when their files have been dealt with.

import type { Retirable } from "../../../policy/gash/model.ts";
import { Refused } from "../request/refused.ts";
import { DAY, WEEK } from "../store/time.ts";
import { type Editing, newIds } from "./editing.ts";
import type { Stored } from "./load/rows.ts";
import { addressOfActor } from "./notices.ts";

type Column = "principal_id" | "netgroup_id";

/** For one that is inactive already, this sets a new date. */
export async function markInactive(
  edit: Editing,
  column: Column,
  { id }: Stored<Retirable>,
  days: number,
): Promise<void> {
  const { db, now, concerned } = edit;
  const dates = { due: now + days * DAY, remind_at: now + WEEK };
  concerned.add(addressOfActor(edit));
  await db
    .insertInto("inactive")
    .values({ id: await newIds(db), [column]: id, ...dates, notify: [...concerned].join() })
    .onConflict((on) => on.column(column).doUpdateSet(dates))
    .execute();
}

export async function markActive(
  { db }: Editing,
  column: Column,
  { id, name, active }: Stored<Retirable>,
): Promise<void> {
  if (active) throw new Refused(`${name} is active already; leave out --reactivate`);
  await db.deleteFrom("inactive").where(column, "=", id).execute();
}
