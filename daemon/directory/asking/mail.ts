import { RIGHT } from "../formats/groups/right-letters.ts";
import { loadDomain } from "../gash/load/records.ts";
import { tell } from "../gash/notices.ts";
import { rightsOnPrincipal } from "../groups/acls.ts";
import type { Principal } from "../groups/principals.ts";
import { isInactive } from "../groups/rights.ts";
import type { ChangeContext } from "../request/context.ts";
import { holdsAt } from "../store/conditions.ts";
import { ADMINISTRATORS } from "../store/schema.ts";

/** A group that everyone owns must not let anyone mail everyone. */
const MOST_APPROVERS_TOLD = 50;

/** A site that has chosen neither a domain nor a mail server would only fill its outbox. */
async function isMailSetUp({ db, settings }: ChangeContext): Promise<boolean> {
  return settings.gash.smtp !== "smtp://localhost:25" || (await loadDomain(db)).name !== "localdomain";
}

export async function mailAsker(
  context: ChangeContext,
  event: string,
  user: Principal,
  subject: string,
  text: string,
): Promise<void> {
  if (await isMailSetUp(context)) await tell(context, event, subject, text, [user.name]);
}

export async function mailApprovers(
  context: ChangeContext,
  event: string,
  group: Principal,
  subject: string,
  text: string,
): Promise<void> {
  if (await isMailSetUp(context)) await tell(context, event, subject, text, await approversOf(context, group));
}

/** The full administrators stand in if there is nobody else. */
async function approversOf(context: ChangeContext, group: Principal): Promise<string[]> {
  const { db, now } = context;
  const owners = await db.selectFrom("owners").select("owner_id as id").where("group_id", "=", group.id).execute();
  const rights = await db
    .selectFrom("rights")
    .innerJoin("acls", "acls.id", "acl_id")
    .select(["principal_id as id", "rights.rights"])
    .where("entry_id", "=", group.id)
    .where("negative", "=", 0)
    .execute();
  const holders = [...owners, ...rights.filter((right) => right.rights & RIGHT.i)].map(({ id }) => id);
  const approvers: string[] = [];
  for (const { id, name } of await usersAmong(context, holders)) {
    if ((await rightsOnPrincipal(context, id, group, name)) & RIGHT.i && !(await isInactive(db, id, now)))
      approvers.push(name);
  }
  if (approvers.length > 0) return approvers;
  return ["root", ...(await usersAmong(context, [ADMINISTRATORS.id])).map(({ name }) => name)];
}

/** Those who are named come before those who are in a group that is. */
async function usersAmong({ db, now, actorId = 0 }: ChangeContext, ids: readonly number[]): Promise<Principal[]> {
  const named = [0, ...ids.slice(0, 1000)];
  const inside = db.selectFrom("cps").select("member_id").where("group_id", "in", named).where(holdsAt(now));
  return db
    .selectFrom("principals")
    .select(["id", "name"])
    .where("kind", "=", "user")
    .where("id", "<>", actorId)
    .where((is) => is.or([is("id", "in", named), is("id", "in", inside)]))
    .orderBy((is) => is("id", "in", named), "desc")
    .orderBy("name")
    .limit(MOST_APPROVERS_TOLD)
    .execute();
}
