// The removals that inactivating has scheduled.

import type { Removal } from "../../../wire/operations.ts";
import { deleteGroup, ordinaryGroup } from "../../groups/operations/groups.ts";
import type { ChangeContext, Context } from "../../request/context.ts";
import { Refused } from "../../request/refused.ts";
import type { Db } from "../../store/engine.ts";
import { timeOf } from "../../store/time.ts";
import { authorityOf } from "../authority.ts";
import { refuseRemovingBan } from "../bans.ts";
import { find } from "../editing.ts";
import { removeAliasOf } from "../kinds/netgroup.ts";
import { removeUser } from "../kinds/user.ts";
import { LOADERS } from "../load/records.ts";
import { wordsOf } from "../load/rows.ts";
import { isEditable } from "../visible.ts";

export interface Scheduled {
  readonly id: number;
  readonly due: number;
  readonly remindAt: number | null;
  readonly removal: Removal;
}

/** Soonest first. What was imported as inactive has no date, and is not among them. */
export async function scheduled(db: Db): Promise<Scheduled[]> {
  const rows = await db
    .selectFrom("inactive as i")
    .leftJoin("principals as p", "p.id", "i.principal_id")
    .leftJoin("netgroups as n", "n.id", "i.netgroup_id")
    .selectAll("i")
    .select(["p.kind", "p.name", "n.name as netgroup"])
    .orderBy("i.due")
    .orderBy("i.id")
    .execute();
  return rows.flatMap(({ id, due, remind_at, kind, notify, error, ...row }): Scheduled[] => {
    const name = row.name ?? row.netgroup;
    if (due === null || name === null) return [];
    const removal: Removal = { kind: kind ?? "netgroup", name, due: timeOf(due), notify: wordsOf(notify), error };
    return [{ id, due, remindAt: remind_at, removal }];
  });
}

export async function editableRemovals(context: Context, as: string | undefined): Promise<Removal[]> {
  const authority = await authorityOf(context, as);
  const editable: Removal[] = [];
  for (const { removal } of authority === "none" ? [] : await scheduled(context.db)) {
    const { kind, name } = removal;
    if (
      authority === "supergash" ||
      (await LOADERS[kind](context.db, name)).some((one) => isEditable(authority, kind, one))
    )
      editable.push(removal);
  }
  return editable;
}

/** What goes with a user or a group, and shows in no record. */
export async function lossesOf(db: Db, { kind, name }: Removal): Promise<string[]> {
  if (kind === "netgroup") return [];
  const id = db.selectFrom("principals").select("id").where("kind", "=", kind).where("name", "=", name);
  const right = await db.selectFrom("rights").select("acl_id").where("principal_id", "in", id).executeTakeFirst();
  return right ? [`also took the ${kind} ${name} off access lists`] : [];
}

/** Its row of `inactive` goes with it, in the same transaction, so it cannot happen twice. */
export async function remove(context: ChangeContext, { kind, name }: Removal): Promise<void> {
  const { db } = context;
  if (kind === "user") return removeUser(context, await find(db, "user", name));
  if (kind === "group") {
    const group = await ordinaryGroup(context, name);
    if (group.mandatory)
      throw new Refused(`${name} has become mandatory, so removing it could lift a ban; see \`grpadmin setgrp\``);
    await refuseRemovingBan(context, group);
    return deleteGroup(context, group);
  }
  const { id } = await find(db, "netgroup", name);
  await removeAliasOf(context, id);
  await db.deleteFrom("netgroups").where("id", "=", id).execute();
}
