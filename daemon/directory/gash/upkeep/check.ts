// The consistency check: first what only the rows can show, then the records.
import { sql } from "kysely";
import { checkRecords, type Finding, findings } from "../../../../policy/gash/check.ts";
import { shown } from "../../../../policy/groups/names.ts";
import { GLOBAL } from "../../../../policy/groups/scope.ts";
import { primaryGidsOnHost } from "../../request/host-names.ts";
import type { Db } from "../../store/engine.ts";
import { DAY } from "../../store/time.ts";
import { loadRecords } from "../load/records.ts";
import { brokenReferences } from "./references.ts";
import { scheduled } from "./removals.ts";

interface Guarantee {
  /** Gives the `name` of each thing that breaks it. */
  readonly query: string;
  readonly complaint: (name: string) => string;
  readonly needsAuthority?: true;
}

const mixed = (table: string, type: string): string =>
  `select name from netgroups join ${table} on netgroup_id = id where type <> '${type}'`;

const GUARANTEES: readonly Guarantee[] = [
  {
    query: `select name from accounts a join principals p on p.id = a.id
      where not exists (select 1 from inactive where principal_id = a.id)
        and not (exists (select 1 from members where group_id = a.group_id) and exists (select 1 from cps
          where member_id = a.id and group_id = a.group_id and scope = '${GLOBAL}' and until is null))`,
    complaint: (name) => `the user ${name} is not in their default group; give them a --group`,
  },
  {
    query: `select name from aliases a
      where not exists (select 1 from mail_names m where m.name = lower(a.name) and alias_id = a.id)`,
    complaint: (name) => `the alias ${name} does not hold its own name`,
  },
  {
    query: "select s.name from systems s join host_names h on h.name = s.name where system_id <> s.id",
    complaint: (name) => `the name of the system ${name} belongs to another`,
  },
  {
    query: `${mixed("netgroup_users", "user")} union ${mixed("netgroup_systems", "system")}
      union select o.name from netgroup_netgroups join netgroups o on o.id = netgroup_id
        join netgroups i on i.id = member_id where o.type <> i.type`,
    complaint: (name) => `the netgroup ${name} mixes users and systems; change its --members`,
  },
  {
    query: `select name from inactive join principals p on p.id = principal_id join passwords on user_id = p.id
      where hash <> '' and substr(hash, 1, 1) not in ('*', '!')`,
    complaint: (name) => `the user ${name} is inactive, but has a password`,
    needsAuthority: true,
  },
];

/** A cache has no passwords and no outbox to check. Errors come first. */
export async function checkStore(db: Db, now: number, isAuthority: boolean): Promise<Finding[]> {
  const errors = await brokenReferences(db);
  for (const { query, complaint } of GUARANTEES.filter((one) => isAuthority || !one.needsAuthority)) {
    const { rows } = await sql.raw<{ name: string }>(query).execute(db);
    for (const name of rows.map((row) => row.name).sort()) errors.push(complaint(shown(name)));
  }
  const hasDomain = await db.selectFrom("domain").select("id").executeTakeFirst();
  if (!hasDomain) errors.push("the site has no domain; restore a backup");
  return [
    ...findings("error", errors),
    ...(hasDomain ? checkRecords(await loadRecords(db)) : []),
    ...findings("warning", await sharedGids(db)),
    ...findings("warning", await overdue(db, now)),
    ...findings("warning", isAuthority ? await stuck(db, now) : []),
  ];
}

/** Its creator chooses who gets the gid, and with it the files of an account that was never meant to be in the group. */
async function sharedGids(db: Db): Promise<string[]> {
  const made = await db
    .selectFrom("groups")
    .innerJoin("principals", "principals.id", "groups.id")
    .select(["name", "gid"])
    .where("creator_id", "is not", null)
    .orderBy("name")
    .execute();
  const primary = made.length > 0 ? await primaryGidsOnHost() : new Map<number, string>();
  return made.flatMap(({ name, gid }) => {
    const account = gid !== null && primary.get(gid);
    if (!account) return [];
    return `a creator made the group ${shown(name)}, whose gid ${gid} is the primary gid of this host's account ${shown(account)}; unless that is meant, delete the group`;
  });
}

async function overdue(db: Db, now: number): Promise<string[]> {
  return (await scheduled(db))
    .filter(({ due }) => due < now - 2 * DAY)
    .map(({ removal: { kind, name, due, error } }) => {
      const why = error ?? "check that opd-nightly.timer runs";
      return `the ${kind} ${shown(name)} was to be removed on ${due.slice(0, 10)}; ${why}`;
    });
}

async function stuck(db: Db, now: number): Promise<string[]> {
  const rows = await db
    .selectFrom("outbox")
    .select(["kind", "error"])
    .where((is) => is.or([is("error", "is not", null), is("time", "<", now - DAY)]))
    .orderBy("id")
    .execute();
  return (["mail", "op"] as const).flatMap((kind) => {
    const own = rows.filter((row) => row.kind === kind);
    const why = own[0]?.error ?? "for over a day";
    return own.length > 0
      ? [`${kind} is stuck in the outbox, ${own.length} in all (${why}); see \`gash pending\``]
      : [];
  });
}
