import { sql } from "kysely";
import type {
  AdminRecord,
  CommandSet,
  GroupRecord,
  NetgroupRecord,
  UserRecord,
} from "../../../../policy/gash/model.ts";
import type { Db } from "../../store/engine.ts";
import { DEFAULT_MAP_ID } from "../../store/gash-schema.ts";
import { dayOf, nowInSeconds } from "../../store/time.ts";
import { mailLists } from "./mail.ts";
import { lists, onlyIds, picked, type Stored, standings, type Which, wordsOf } from "./rows.ts";

const unlapsed = (): string => `(m.until is null or m.until > ${nowInSeconds()})`;

export async function loadUsers(db: Db, which?: Which): Promise<Stored<UserRecord>[]> {
  const rows = await db
    .selectFrom("accounts as a")
    .innerJoin("principals as p", "p.id", "a.id")
    .innerJoin("groups as g", "g.id", "a.group_id")
    .innerJoin("principals as gp", "gp.id", "a.group_id")
    .leftJoin("aliases as m", "m.user_id", "a.id")
    .leftJoin("homes as h", (join) => join.onRef("h.user_id", "=", "a.id").on("h.map_id", "=", DEFAULT_MAP_ID))
    .leftJoin("volumes as v", "v.id", "h.volume_id")
    .selectAll("a")
    .select(["p.name", "gp.name as group", "g.gid", "m.id as alias_id", "m.signature", "v.name as volume"])
    .where(picked(which, "p.id", (name) => sql`p.kind = 'user' and p.name = ${name}`))
    .execute();
  if (rows.length === 0) return [];
  const ids = onlyIds(which, rows);
  const groups = await lists(
    db,
    {
      from: `members m join principals p on p.id = m.group_id and ${unlapsed()}`,
      owner: "m.member_id",
      item: "p.name",
    },
    ids,
  );
  const netgroups = await lists(
    db,
    { from: "netgroup_users m join netgroups n on n.id = m.netgroup_id", owner: "m.member_id", item: "n.name" },
    ids,
  );
  const mail = await mailLists(db, ids && rows.flatMap((row) => row.alias_id ?? []));
  const standing = await standings(db, "principal_id", ids);
  return rows.map((row) => ({
    id: row.id,
    name: row.name,
    uid: row.uid,
    group: row.group,
    gid: row.gid ?? 0,
    groups: groups(row.id),
    netgroups: netgroups(row.id),
    fullName: row.full_name,
    office: row.office,
    phone: row.phone,
    homePhone: row.home_phone,
    home: row.home ?? `/home/${row.name}`,
    shell: row.shell,
    volume: row.volume,
    personnelId: row.personnel_id,
    expires: row.expires === null ? null : dayOf(row.expires),
    email: mail.targets(row.alias_id ?? 0),
    aliases: mail.otherNames(row.alias_id ?? 0, row.name),
    signature: row.signature,
    ...standing(row.id),
  }));
}

export async function loadGroups(db: Db, which?: Which): Promise<Stored<GroupRecord>[]> {
  const rows = await db
    .selectFrom("groups as g")
    .innerJoin("principals as p", "p.id", "g.id")
    .leftJoin("group_details as d", "d.id", "g.id")
    .select(["g.id", "p.name", "g.gid", "d.accounting", "d.description"])
    .where("g.gid", "is not", null)
    .where(picked(which, "p.id", (name) => sql`p.kind = 'group' and p.name = ${name}`))
    .execute();
  const ids = onlyIds(which, rows);
  const item = "case when p.id < 0 then '%' || p.name else p.name end";
  const members = await lists(
    db,
    { from: `members m join principals p on p.id = m.member_id and ${unlapsed()}`, owner: "m.group_id", item },
    ids,
  );
  const owners = await lists(
    db,
    { from: "owners o join principals p on p.id = o.owner_id", owner: "o.group_id", item },
    ids,
  );
  const standing = await standings(db, "principal_id", ids);
  return rows.map((row) => ({
    id: row.id,
    name: row.name,
    gid: row.gid ?? 0,
    members: members(row.id),
    owners: owners(row.id),
    accounting: row.accounting ?? "",
    description: row.description ?? "",
    ...standing(row.id),
  }));
}

export async function loadNetgroups(db: Db, which?: Which): Promise<Stored<NetgroupRecord>[]> {
  const rows = await db
    .selectFrom("netgroups")
    .selectAll()
    .where(picked(which, "id", (name) => sql`name = ${name}`))
    .execute();
  const ids = onlyIds(which, rows);
  const inside = (table: string, named: string, item = "o.name"): ReturnType<typeof lists> =>
    lists(db, { from: `${table} m join ${named} o on o.id = m.member_id`, owner: "m.netgroup_id", item }, ids);
  const members = [
    await inside("netgroup_netgroups", "netgroups", "'@' || o.name"),
    await inside("netgroup_users", "principals"),
    await inside("netgroup_systems", "systems"),
  ];
  const withDomain = (table: string, named: string): ReturnType<typeof lists> =>
    inside(`(select * from ${table} where nis_domain is not null)`, named, "o.name || '=' || m.nis_domain");
  const domains = [await withDomain("netgroup_users", "principals"), await withDomain("netgroup_systems", "systems")];
  const standing = await standings(db, "netgroup_id", ids);
  return rows.map((row) => {
    const nisDomains = domains.flatMap((of) => of(row.id));
    const record = { ...row, members: members.flatMap((of) => of(row.id)), ...standing(row.id) };
    return nisDomains.length > 0 ? { ...record, nisDomains } : record;
  });
}

export async function loadDelegates(db: Db, which?: Which): Promise<Stored<AdminRecord>[]> {
  const rows = await db
    .selectFrom("admins as a")
    .innerJoin("principals as p", "p.id", "a.id")
    .selectAll("a")
    .select("p.name")
    .where(picked(which, "p.id", (name) => sql`p.kind = 'user' and p.name = ${name}`))
    .execute();
  if (rows.length === 0) return [];
  const transferred = await lists(
    db,
    { from: "transfers t join principals p on p.id = t.user_id", owner: "t.admin_id", item: "p.name" },
    onlyIds(which, rows),
  );
  return rows.map((row) => ({
    id: row.id,
    name: row.name,
    code: row.code,
    commands: wordsOf(row.commands) as CommandSet[],
    uids: row.uids,
    gids: row.gids,
    ...(transferred(row.id).length > 0 && { transferred: transferred(row.id) }),
    groupMask: row.group_mask,
    userNetgroupMask: row.user_netgroup_mask,
    systemNetgroupMask: row.system_netgroup_mask,
    aliasMask: row.alias_mask,
    homemapMask: row.homemap_mask,
    email: row.email,
  }));
}
