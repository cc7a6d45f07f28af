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
  record: Stored<Retirable>,
  days: number,
): Promise<void> {
  const { db, now, concerned, delegate } = edit;
  await refuseIfFirm(edit, column, record);
  const terms = { due: now + days * DAY, remind_at: now + WEEK, firm: Number(!delegate) };
  concerned.add(addressOfActor(edit));
  await db
    .insertInto("inactive")
    .values({ id: await newIds(db), [column]: record.id, ...terms, notify: [...concerned].join() })
    .onConflict((on) => on.column(column).doUpdateSet(terms))
    .execute();
}

export async function markActive(edit: Editing, column: Column, record: Stored<Retirable>): Promise<void> {
  if (record.active) throw new Refused(`${record.name} is active already; leave out --reactivate`);
  await refuseIfFirm(edit, column, record);
  await edit.db.deleteFrom("inactive").where(column, "=", record.id).execute();
}

export async function refuseIfFirm(
  { db, delegate }: Editing,
  column: Column,
  { id, name }: Stored<Retirable>,
): Promise<void> {
  const row = delegate && (await db.selectFrom("inactive").select("firm").where(column, "=", id).executeTakeFirst());
  if (row?.firm) throw new Refused(`a full administrator inactivated ${name}, so only one can change that`);
}
