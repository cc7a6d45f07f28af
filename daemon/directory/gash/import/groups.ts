import { shown, whyBadName } from "../../../../policy/groups/names.ts";
import { GLOBAL } from "../../../../policy/groups/scope.ts";
import type { Account } from "../../formats/gash-readers/accounts.ts";
import type { Group } from "../../formats/gash-readers/groups.ts";
import { where } from "../../formats/gash-readers/lines.ts";
import { addPrincipals, type Principal, selectGroups } from "../../groups/principals.ts";
import { refresh } from "../../groups/refresh.ts";
import { isInactive } from "../../groups/rights.ts";
import { hostClashes } from "../../request/host-names.ts";
import type { Importing, KnownGroup } from "./importing.ts";
import { reservations } from "./reserved.ts";
import type { People } from "./users.ts";

/** Gives every group that the directory then has, by gid. */
export async function importGroups(
  context: Importing,
  lines: readonly Group[],
  accounts: readonly Account[],
): Promise<Map<number | null, KnownGroup>> {
  const { db, report, rows } = context;
  const stored = await selectGroups(db);
  const reserved = reservations("gid", context.settings);
  const retired = new Set((await db.selectFrom("former_names").select("gid").execute()).map(({ gid }) => gid));
  const holders = new Map<string | number | null, { name: string; gid: number | null; source: string }>();
  const hold = (name: string, gid: number | null, source: string): void =>
    void holders.set(name, { name, gid, source }).set(gid, { name, gid, source });
  for (const { name, gid } of stored) hold(name, gid, "the directory");

  const nameless = groupsForStrayGids(accounts, new Set([...stored, ...lines].map(({ gid }) => gid)));
  const people = new Set(accounts.map(({ name }) => name));
  const fresh: Group[] = [];
  for (const group of [...lines, ...nameless]) {
    const { at, name, gid } = group;
    const other = [holders.get(name), holders.get(gid)].find((one) => one && (one.name !== name || one.gid !== gid));
    const range = reserved(gid);
    const why = range ? `${range.why}; give it another` : whyBadName("group", name);
    if (range?.isSystems && !nameless.has(group)) {
      report.sum(
        at,
        "skipped system groups",
        shown(name),
        "each host keeps its own; a group of the site's needs a gid from id_floor up",
      );
      for (const member of group.members.filter((one) => people.has(one)))
        report.sum(
          at,
          "skipped memberships of system groups",
          `${member} in ${shown(name)}`,
          "add them on each host that needs them",
        );
    } else if (why) {
      if (!nameless.has(group)) report.skip(at, `the group ${shown(name)}`, why);
    } else if (other) {
      report.error(
        at,
        `${name} has gid ${gid}, but ${other.source} has ${other.name} with gid ${other.gid}; change one`,
      );
    } else if (holders.has(name)) {
      const same = group.active ? undefined : stored.find((one) => one.name === name);
      if (same && !(await isInactive(db, same.id, context.now)))
        report.skip(at, `the inactivation of ${name}`, "the directory has it active; see `gash group inactivate`");
    } else if (retired.has(gid))
      report.skip(at, `the group ${name}`, `gid ${gid} belonged to a group that was deleted; give it another`);
    else {
      hold(name, gid, where(at));
      fresh.push(group);
    }
  }

  const clashes = await hostClashes(
    db,
    "group",
    fresh.map(({ name, gid }) => ({ name, id: gid })),
  );
  const wanted = fresh.filter(({ at, name }, index) => {
    const other = clashes[index];
    if (other) report.skip(at, `the group ${name}`, `this host has ${other.name} with gid ${other.id}; change one`);
    return !other;
  });
  const made = await addPrincipals(
    context,
    "group",
    wanted.map(({ name }) => name),
  );
  for (const [index, group] of wanted.entries()) {
    const { at, name, gid, accounting, description } = group;
    const id = made[index]?.id ?? 0;
    rows.add("groups", { id, gid, scope: GLOBAL, marked: 0, mandatory: 0, creator_id: null });
    if (accounting || description) rows.add("group_details", { id, accounting, description });
    if (!group.active) rows.addInactive(id);
    if (nameless.has(group)) report.warn(at, `no group has gid ${gid}, so it is made as ${name}`);
    context.touched.set(id, name);
  }
  await rows.write();
  const inactive = new Set((await db.selectFrom("inactive").selectAll().execute()).map((row) => row.principal_id));
  return new Map(
    (await selectGroups(db)).map(({ gid, id, name, scope }) => [
      gid,
      { id, name, isOpen: scope === GLOBAL && !inactive.has(id) },
    ]),
  );
}

function groupsForStrayGids(accounts: readonly Account[], known: Set<number | null>): Set<Group> {
  const groups = new Set<Group>();
  for (const { at, gid } of accounts) {
    if (known.has(gid)) continue;
    known.add(gid);
    groups.add({ at, name: `gid${gid}`, gid, members: [], accounting: "", description: "", active: true });
  }
  return groups;
}

export async function importMemberships(
  context: Importing,
  lines: readonly Group[],
  groups: ReadonlyMap<number | null, KnownGroup>,
  people: People,
): Promise<void> {
  const { db, rows, revision } = context;
  // One that is there stays as it is, even if it has lapsed or holds in one scope: a stale file must not widen it.
  const stored = await db.selectFrom("members").select(["group_id", "member_id"]).execute();
  const held = new Set(stored.map((row) => `${row.group_id} ${row.member_id}`));
  const changed = new Set(people.newAccounts.map(({ id }) => id));
  function join(group: Principal, member_id: number | undefined): void {
    if (member_id === undefined || held.has(`${group.id} ${member_id}`)) return;
    held.add(`${group.id} ${member_id}`);
    rows.add("members", { group_id: group.id, member_id, scope: GLOBAL, until: null, added_in: revision, firm: 1 });
    changed.add(member_id);
    context.touched.set(group.id, group.name);
  }

  for (const { id, group } of people.newAccounts) join(group, id);
  for (const { at, name, gid, members } of lines) {
    const group = groups.get(gid);
    if (group?.name !== name) continue;
    for (const member of members) join(group, await people.idOf(member, at, `in ${name}`));
  }
  await rows.write();
  await refresh(context, [...changed]);
}
