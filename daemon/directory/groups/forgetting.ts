// What has to happen when a user or a group stops standing for anyone.
import { sql } from "kysely";
import type { Db } from "../store/engine.ts";
import { ADMINISTRATORS } from "../store/schema.ts";
import { SEE } from "./acls.ts";

/** Every reference goes with it. */
export async function deletePrincipal(db: Db, id: number): Promise<void> {
  await keepListsPrivate(db, id);
  await db.deleteFrom("principals").where("id", "=", id).execute();
}

/** All that a name is given outside groups, which its next holder must not inherit. Gives what there was. Bans stay. */
export async function takeGrantsFrom(db: Db, user: number): Promise<string[]> {
  await keepListsPrivate(db, user);
  const deletions = {
    "rights in access lists": db.deleteFrom("rights").where("principal_id", "=", user).where("negative", "=", 0),
    "the right to create groups": db.deleteFrom("creators").where("user_id", "=", user),
    "gash privileges": db.deleteFrom("admins").where("id", "=", user),
    "systems to manage": db.deleteFrom("managers").where("user_id", "=", user),
    netgroups: db.deleteFrom("netgroup_users").where("member_id", "=", user),
  };
  const taken = await takeAskingFrom(db, user);
  for (const [what, deletion] of Object.entries(deletions))
    if ((await deletion.executeTakeFirst()).numDeletedRows > 0n) taken.push(what);
  const used = await db.updateTable("systems").set({ user_id: null }).where("user_id", "=", user).executeTakeFirst();
  return used.numUpdatedRows > 0n ? [...taken, "systems to use"] : taken;
}

/** A user's requests, with the right to read their history, and their eligibility. Gives what there was. */
export async function takeAskingFrom(db: Db, user: number): Promise<string[]> {
  const name = db.selectFrom("principals").select("name").where("id", "=", user);
  await db.updateTable("relayed").set({ collected: 1, reason: null }).where("user_name", "in", name).execute();
  await db.updateTable("history_requests").set({ user_id: 0 }).where("user_id", "=", user).execute();
  const requests = await db.deleteFrom("requests").where("user_id", "=", user).executeTakeFirst();
  const eligible = await db.deleteFrom("eligible").where("member_id", "=", user).executeTakeFirst();
  return [
    ...(requests.numDeletedRows > 0n ? ["requests"] : []),
    ...(eligible.numDeletedRows > 0n ? ["eligibility"] : []),
  ];
}

/** A list hides its principal only while it names someone who may see it. The full administrators see everything anyway. */
async function keepListsPrivate(db: Db, leaving: number): Promise<void> {
  const letsSee = (row: string): ReturnType<typeof sql> =>
    sql.raw(`${row}.negative = 0 and (${row}.rights & ${SEE}) <> 0`);
  await sql`insert into rights (acl_id, principal_id, negative, rights)
    select acl_id, ${sql.lit(ADMINISTRATORS.id)}, 0, ${sql.lit(SEE)} from rights mine join acls on acls.id = acl_id
    where principal_id = ${leaving} and entry_id <> ${leaving} and ${letsSee("mine")} and not exists (
      select 1 from rights other where other.acl_id = mine.acl_id and other.principal_id <> ${leaving} and ${letsSee("other")})
    on conflict (acl_id, principal_id, negative) do update set rights = rights.rights | excluded.rights`.execute(db);
}
