import { qualified, whyNot } from "../../../../policy/gash/syntax.ts";
import { shown } from "../../../../policy/groups/names.ts";
import type { Place } from "../../formats/gash-readers/lines.ts";
import type { Member, Netgroup } from "../../formats/gash-readers/netgroups.ts";
import { findCycle } from "../../formats/groups/find-cycle.ts";
import { loadDomain } from "../load/records.ts";
import type { Importing } from "./importing.ts";
import type { Hosts } from "./systems.ts";
import type { People } from "./users.ts";

export interface NewNetgroup {
  readonly at: Place;
  readonly id: number;
  readonly name: string;
}

const TABLES = { user: "netgroup_users", system: "netgroup_systems", netgroup: "netgroup_netgroups" } as const;

export async function importNetgroups(
  context: Importing,
  netgroups: readonly Netgroup[],
  people: People,
  hosts: Hosts,
): Promise<NewNetgroup[]> {
  const { db, report, rows, domain } = context;
  const known = new Map((await db.selectFrom("netgroups").selectAll().execute()).map((row) => [row.name, row]));
  const made: NewNetgroup[] = [];
  for (const { at, name, type, members } of netgroups) {
    if (known.has(name)) continue;
    const row = { id: rows.nextId++, name, type: type ?? known.get(members[0]?.name ?? "")?.type ?? "user" };
    known.set(name, row);
    rows.add("netgroups", row);
    made.push({ at, ...row });
  }

  const nisDomain = await settleNisDomain(context, netgroups);
  const held = new Set<string>();
  const firsts = new Map<string, Member>();
  const edges = new Map([...known.values()].map(({ id }): [number, number[]] => [id, []]));
  for (const table of Object.values(TABLES)) {
    for (const { netgroup_id, member_id } of await db.selectFrom(table).selectAll().execute()) {
      held.add(`${table} ${netgroup_id} ${member_id}`);
      if (table === TABLES.netgroup) edges.get(netgroup_id)?.push(member_id);
    }
  }
  async function idOf({ at, kind, name, ...member }: Member, outer: string): Promise<number | undefined> {
    const skip = (why: string): undefined => report.skip(at, `${shown(name)} in ${outer}`, why);
    const type = known.get(outer)?.type;
    const inner = kind === "netgroup" ? known.get(name) : { id: 0, type: kind };
    if (!inner) return skip("there is no such netgroup; define it");
    if (inner.type !== type)
      return skip(`${outer} holds ${type}s, and the two kinds cannot be mixed; make a netgroup for each`);
    if (!["", "-", nisDomain].includes(member.nisDomain))
      return skip(
        `it is only for the NIS domain ${shown(member.nisDomain)}, which is not the site's; empty that field to bring it in`,
      );
    if (kind === "netgroup") return inner.id;
    if (kind === "user") return people.idOf(name, at, `in ${outer}`);
    const system = hosts.get(qualified(name, domain));
    if (system && system.name !== name.toLowerCase())
      report.sum(at, "these hosts get their systems' full names", shown(name), "programs must ask for them by those");
    return system?.id ?? skip("there is no such system; add it to hosts");
  }
  for (const { name, members } of netgroups) {
    const netgroup_id = known.get(name)?.id ?? 0;
    for (const member of members) {
      const [table, member_id] = [TABLES[member.kind], await idOf(member, name)];
      if (member_id === undefined) continue;
      const first = firsts.get(`${table} ${netgroup_id} ${member_id}`);
      if (first && first.nisDomain !== "" && first.nisDomain !== member.nisDomain)
        report.skip(
          member.at,
          `the second triple of ${shown(member.name)} in ${name}`,
          "a member has one NIS domain; keep one",
        );
      if (held.has(`${table} ${netgroup_id} ${member_id}`)) continue;
      firsts.set(`${table} ${netgroup_id} ${member_id}`, member);
      held.add(`${table} ${netgroup_id} ${member_id}`);
      rows.add(table, { netgroup_id, member_id, nis_domain: member.nisDomain === nisDomain ? null : member.nisDomain });
      if (table === TABLES.netgroup) edges.get(netgroup_id)?.push(member_id);
    }
  }

  const names = new Map([...known.values()].map(({ id, name }) => [id, name]));
  const cycle = findCycle(edges)?.map((id) => names.get(id));
  const culprit = cycle && netgroups.find(({ name }) => cycle.includes(name));
  if (culprit) report.error(culprit.at, `a netgroup is inside itself: ${cycle.join(" holds ")}; take one out`);
  await rows.write();
  return made;
}

/** A site that has no domain and no triples yet takes the one that most triples name, unless more name none. */
async function settleNisDomain({ db }: Importing, netgroups: readonly Netgroup[]): Promise<string> {
  const current = (await loadDomain(db)).nisDomain;
  const counts = new Map([["", 0]]);
  for (const { kind, nisDomain } of netgroups.flatMap(({ members }) => members))
    if (kind !== "netgroup" && (nisDomain === "" || !whyNot("name", nisDomain)))
      counts.set(nisDomain, (counts.get(nisDomain) ?? 0) + 1);
  const commonest = [...counts].sort((a, b) => b[1] - a[1])[0]?.[0];
  if (current || !commonest) return current;
  for (const table of [TABLES.user, TABLES.system])
    if (await db.selectFrom(table).select("member_id").limit(1).executeTakeFirst()) return current;
  await db.updateTable("domain").set({ nis_domain: commonest }).execute();
  return commonest;
}
