// Who may do what. Each of these is the `may` of some operations, and throws a refusal.
import { type Expression, type SqlBool, sql } from "kysely";
import { shown } from "../../policy/groups/names.ts";
import { isReservedName } from "../../policy/groups/reserved-names.ts";
import type { Context } from "./context.ts";
import { type GroupRow, groupNamed } from "./principals.ts";
import { Refused } from "./refused.ts";
import type { Db } from "./store/engine.ts";

/** For rows of `cps`. */
export function holdsAt(now: number): Expression<SqlBool> {
  return sql`cps.since <= ${now} and (cps.until is null or cps.until > ${now})`;
}

/** In any scope: the directory is one for the whole site. */
export async function isInGroup(db: Db, member: number | undefined, group: number, now: number): Promise<boolean> {
  if (member === undefined) return false;
  const rows = db.selectFrom("cps").select("since").where("member_id", "=", member).where("group_id", "=", group);
  return (await rows.where(holdsAt(now)).executeTakeFirst()) !== undefined;
}

export async function isOwner({ db, actorId, now }: Context, group: GroupRow): Promise<boolean> {
  if (actorId === undefined) return false;
  const groups = db.selectFrom("cps").select("cps.group_id").where("member_id", "=", actorId).where(holdsAt(now));
  const owner = await db
    .selectFrom("owners")
    .select("owner_id")
    .where("group_id", "=", group.id)
    .where((is) => is.or([is("owner_id", "=", actorId), is("owner_id", "in", groups)]))
    .executeTakeFirst();
  return owner !== undefined;
}

export function anyone(): void {}

export function administrators(action: string): (context: Context) => void {
  return ({ isAdministrator }) => {
    if (!isAdministrator) throw new Refused(`only an administrator may ${action}`);
  };
}

export function owners(action: string): (context: Context, input: { readonly group: string }) => Promise<void> {
  return async (context, input) => {
    const group = await groupNamed(context, input.group);
    if (context.isAdministrator || (await isOwner(context, group))) return;
    throw new Refused(
      `only an owner of ${group.name} or an administrator may ${action}; see \`grpadmin showowners ${group.name}\``,
    );
  };
}

export function isOnlySelf({ actor }: Context, who: readonly string[]): boolean {
  return who.every((name) => name === actor.name);
}

/** A name can be power in itself, on this host or another. */
export async function mayTakeName(context: Context, what: "user" | "group", name: string): Promise<void> {
  if (context.isAdministrator) return;
  if (isReservedName(name) || (await context.conversation.isSingledOut(what, name))) {
    throw new Refused(`only an administrator may use the name ${shown(name)}; choose another`);
  }
}
