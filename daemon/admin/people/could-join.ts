import type { AdminRecord } from "../../../policy/gash/model.ts";
import { isUnder, mayEditGroup } from "../../../policy/gash/privileges.ts";
import { placeIn } from "../../../policy/op/admission.ts";
import type { Rule } from "../../../policy/op/rule.ts";
import { bytesOf, textOf } from "../../../policy/text/bytes.ts";
import { bannedGroupsOf, groupsClearOf } from "../../root/requests/op/membership.ts";
import { type DirectoryListing, groupsAmong } from "./directory-listing.ts";
import type { NameSources } from "./name-sources.ts";
import type { Population } from "./population.ts";

const ADMINISTRATORS = "System:Administrators";
const ANY_USER = "System:AnyUser";

/** Who could put themselves in a matching group or netgroup of the directory, and how. */
export async function couldJoin(
  directory: DirectoryListing,
  { managed, isOpenToNewGroups, openNetgroups }: Pick<Population, "managed" | "isOpenToNewGroups" | "openNetgroups">,
): Promise<Map<string, string[]>> {
  const ways = new Map<string, Set<string>>();
  const add = (user: string, how: string): unknown => ways.set(user, (ways.get(user) ?? new Set<string>()).add(how));
  if (managed.length + openNetgroups.length === 0 && !isOpenToNewGroups) return new Map();
  await directory.load([ADMINISTRATORS]);
  for (const user of directory.inside(ADMINISTRATORS).users) add(user, "is a full administrator");

  // gash's user commands put users into groups and netgroups too.
  const admins = await directory.gashDelegates();
  const adminsOf = (kind: "group" | "netgroup"): AdminRecord[] =>
    admins.filter(({ commands }) => commands.includes(kind) || commands.includes("user"));
  for (const { netgroup, why } of await netgroupsInside(directory, openNetgroups)) {
    for (const admin of adminsOf("netgroup"))
      if (isUnder(admin, "userNetgroupMask", netgroup)) add(admin.name, `administers the netgroup ${netgroup}${why}`);
  }
  const gids = new Map((await directory.groups()).map(({ name, gid }) => [name, gid]));

  // Each group that is worth joining, and why. Whoever owns one, is eligible or has rights on it can join it.
  const seen = new Set<string>();
  let level = [...managed, ADMINISTRATORS].map((group) => ({ group, why: "" }));
  while (level.length > 0) {
    const doors = level
      .flatMap(({ group, why }) =>
        directory.inside(group).groups.map((each) => ({
          group: each,
          why: each === group ? why : `, which is inside ${group}${why}`,
        })),
      )
      .filter(({ group }) => !seen.has(group) && seen.add(group));
    const owners = await directory.owners(doors.map(({ group }) => group));
    const keys = doors.flatMap(({ group, why }) =>
      (owners.get(group) ?? []).map((holder) => ({ holder, how: `owns ${group}${why}` })),
    );
    const eligible = await directory.eligible(doors.map(({ group }) => group));
    for (const { group, why } of doors) {
      for (const holder of eligible.get(group) ?? []) keys.push({ holder, how: `is eligible for ${group}${why}` });
      for (const holder of await directory.delegates(group)) keys.push({ holder, how: `has rights on ${group}${why}` });
      for (const admin of adminsOf("group"))
        if (mayEditGroup(admin, { name: group, gid: gids.get(group) ?? null }))
          add(admin.name, `administers ${group}${why}`);
    }
    await directory.load(groupsAmong(keys.map(({ holder }) => holder)));
    level = [];
    for (const { holder, how } of keys) {
      const [holding] = groupsAmong([holder]);
      if (holding === undefined || holding === ANY_USER) add(holding ?? holder, how);
      else {
        for (const user of directory.inside(holding).users) add(user, `is in ${holding}, which ${how}`);
        level.push({ group: holding, why: `, which ${how}` });
      }
    }
  }
  return new Map([...ways].sort(([a], [b]) => (a < b ? -1 : 1)).map(([user, how]) => [user, [...how]]));
}

/** Joining is no use to someone whom the entry bans, unless they could also free themselves of the ban. */
export async function withoutBanned(
  joiners: ReadonlyMap<string, string[]>,
  rule: Rule,
  { accounts, directory }: NameSources,
): Promise<ReadonlyMap<string, string[]>> {
  if (joiners.size === 0 || rule.bannedUsers.length + rule.bannedGroups.length === 0) return joiners;
  // Only a full administrator, or someone who could become one, can leave a mandatory group of the directory.
  const mighty = await couldJoin(directory, { managed: [ADMINISTRATORS], isOpenToNewGroups: false, openNetgroups: [] });
  const managed = new Set((await directory.groups()).map(({ name }) => name));
  const leavable = bannedGroupsOf([rule]).filter((name) => managed.has(textOf(name)));

  const here = { groups: [], netgroups: [], host: accounts.host(), now: Date.now() / 1000 };
  const names = [...joiners.keys()];
  const users = await accounts.users(names.map(bytesOf));
  const kept = new Map(joiners);
  for (const [index, name] of names.entries()) {
    const user = users[index];
    if (!user) continue;
    const clearOf = [
      ...(await groupsClearOf(accounts, user, [rule])),
      ...(mighty.has(name) || mighty.has(ANY_USER) ? leavable : []),
    ];
    const place = placeIn(rule, { ...here, user, clearOf });
    if (place.kind === "stranger" && place.ban) kept.delete(name);
  }
  return kept;
}

/** Those of these that the directory has for users, and the ones inside them. */
async function netgroupsInside(
  directory: DirectoryListing,
  names: readonly string[],
): Promise<{ netgroup: string; why: string }[]> {
  const all = names.length > 0 ? await directory.netgroups() : [];
  const members = new Map(all.flatMap(({ name, type, members }) => (type === "user" ? [[name, members]] : [])));
  return names.flatMap((outer) => {
    const reached = new Set(members.has(outer) ? [outer] : []);
    for (const name of reached)
      for (const member of members.get(name) ?? []) if (member.startsWith("@")) reached.add(member.slice(1));
    return [...reached].map((netgroup) => ({ netgroup, why: netgroup === outer ? "" : `, which is inside ${outer}` }));
  });
}
