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
    if (!inner) return skip("there is no such netgroup");
    if (inner.type !== type) return skip(`${outer} holds ${type}s, and the two kinds cannot be mixed`);
    if (member.nisDomain && member.nisDomain !== nisDomain) return skip("it is for another NIS domain");
    if (kind === "netgroup") return inner.id;
    if (kind === "user") return people.idOf(name, at, `in ${outer}`);
    return hosts.get(qualified(name, domain))?.id ?? skip("there is no such system");
  }
  for (const { name, members } of netgroups) {
    const netgroup_id = known.get(name)?.id ?? 0;
    for (const member of members) {
      const [table, member_id] = [TABLES[member.kind], await idOf(member, name)];
      if (member_id === undefined || held.has(`${table} ${netgroup_id} ${member_id}`)) continue;
      held.add(`${table} ${netgroup_id} ${member_id}`);
      rows.add(table, { netgroup_id, member_id });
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

/** A site that has none takes the one that most triples name. */
async function settleNisDomain({ db }: Importing, netgroups: readonly Netgroup[]): Promise<string> {
  const current = (await loadDomain(db)).nisDomain;
  const counts = new Map<string, number>();
  for (const { nisDomain } of netgroups.flatMap(({ members }) => members))
    if (!whyNot("name", nisDomain)) counts.set(nisDomain, (counts.get(nisDomain) ?? 0) + 1);
  const commonest = [...counts].sort((a, b) => b[1] - a[1])[0]?.[0];
  if (current || !commonest) return current;
  await db.updateTable("domain").set({ nis_domain: commonest }).execute();
  return commonest;
}
