import { sql } from "kysely";
import type { AliasRecord } from "../../../../policy/gash/model.ts";
import type { Db } from "../../store/engine.ts";
import { type Ids, lists, onlyIds, picked, type Stored, type Which } from "./rows.ts";

interface MailLists {
  targets(alias: number): string[];
  otherNames(alias: number, name: string): string[];
}

export async function mailLists(db: Db, ids: Ids): Promise<MailLists> {
  const names = await lists(db, { from: "mail_names", owner: "alias_id", item: "name" }, ids);
  const from = "alias_targets t left join aliases a on a.id = t.target_id";
  return {
    targets: await lists(
      db,
      { from, owner: "t.alias_id", item: "coalesce(a.name, t.address)", order: "t.alias_id, t.position" },
      ids,
    ),
    otherNames: (alias, name) => names(alias).filter((other) => other !== name.toLowerCase()),
  };
}

/** A name may be any of an alias's. */
export async function loadAliases(db: Db, which?: Which): Promise<Stored<AliasRecord>[]> {
  const rows = await db
    .selectFrom("aliases")
    .selectAll()
    .where(
      picked(which, "id", (name) => sql`id in (select alias_id from mail_names where name = ${name.toLowerCase()})`),
    )
    .execute();
  const ids = onlyIds(which, rows);
  const mail = await mailLists(db, ids);
  const netgroups = rows.flatMap((row) => row.netgroup_id ?? []);
  const from = `aliases a join (${netgroupUsers(ids && netgroups)}) m on m.top = a.netgroup_id join principals p on p.id = m.member_id`;
  const members = netgroups.length > 0 ? await lists(db, { from, owner: "a.id", item: "p.name" }, ids) : () => [];
  return rows.map(({ id, name, type, code, signature }) => ({
    id,
    name,
    type,
    code,
    aliases: mail.otherNames(id, name),
    signature,
    targets: type === "netgroup" ? members(id) : mail.targets(id),
  }));
}

const isActive = (id: string): string => `not exists (select 1 from inactive where inactive.netgroup_id = ${id})`;

/** Each of these netgroups that is active, as `top`, with the users in it at any depth. */
const netgroupUsers = (ids: Ids): string => `with recursive reach (top, id) as (
    select id, id from netgroups where type = 'user' ${ids ? `and id in (${ids.join()})` : ""} and ${isActive("netgroups.id")}
    union select top, n.member_id from reach join netgroup_netgroups n on n.netgroup_id = reach.id where ${isActive("n.member_id")})
  select top, u.member_id from reach join netgroup_users u on u.netgroup_id = reach.id`;
