import type { AliasRecord } from "../../../../policy/gash/model.ts";
import type { Db } from "../../store/engine.ts";
import { lists, onlyId, type Stored } from "./rows.ts";

interface MailLists {
  targets(alias: number): string[];
  otherNames(alias: number, name: string): string[];
}

export async function mailLists(db: Db, id?: number): Promise<MailLists> {
  const names = await lists(db, { from: "mail_names", owner: "alias_id", item: "name" }, id);
  const from = "alias_targets t left join aliases a on a.id = t.target_id";
  return {
    targets: await lists(
      db,
      { from, owner: "t.alias_id", item: "coalesce(a.name, t.address)", order: "t.alias_id, t.position" },
      id,
    ),
    otherNames: (alias, name) => names(alias).filter((other) => other !== name.toLowerCase()),
  };
}

/** A name may be any of an alias's. */
export async function loadAliases(db: Db, name?: string): Promise<Stored<AliasRecord>[]> {
  const named = db
    .selectFrom("mail_names")
    .select("alias_id")
    .where("mail_names.name", "=", name?.toLowerCase() ?? "");
  const rows = await db
    .selectFrom("aliases")
    .selectAll()
    .$if(name !== undefined, (query) => query.where("id", "in", named))
    .execute();
  const id = onlyId(name, rows);
  const mail = await mailLists(db, id);
  const from = `aliases a join (${NETGROUP_USERS}) m on m.top = a.netgroup_id join principals p on p.id = m.member_id`;
  const members = rows.some(({ type }) => type === "netgroup")
    ? await lists(db, { from, owner: "a.id", item: "p.name" }, id)
    : () => [];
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

/** Each active netgroup, as `top`, with the users in it at any depth. */
const NETGROUP_USERS = `with recursive reach (top, id) as (
    select id, id from netgroups where type = 'user' and ${isActive("netgroups.id")}
    union select top, n.member_id from reach join netgroup_netgroups n on n.netgroup_id = reach.id where ${isActive("n.member_id")})
  select top, u.member_id from reach join netgroup_users u on u.netgroup_id = reach.id`;
