import { type DirectoryListing, groupsAmong } from "./directory-listing.ts";
import type { Population } from "./population.ts";

const ADMINISTRATORS = "System:Administrators";
const ANY_USER = "System:AnyUser";

/** Who could put themselves in a matching group of the directory, and how. */
export async function couldJoin(
  directory: DirectoryListing,
  { managed, isOpenToNewGroups }: Population,
): Promise<Map<string, string[]>> {
  const ways = new Map<string, Set<string>>();
  const add = (user: string, how: string): unknown => ways.set(user, (ways.get(user) ?? new Set<string>()).add(how));
  if (managed.length === 0 && !isOpenToNewGroups) return new Map();
  await directory.load([ADMINISTRATORS]);
  for (const user of directory.inside(ADMINISTRATORS).users) add(user, "is an administrator of the directory");

  // Each group that is worth joining, and why. Whoever owns one of them, or has rights on it, can join it.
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
    for (const { group, why } of doors) {
      for (const holder of await directory.delegates(group)) keys.push({ holder, how: `has rights on ${group}${why}` });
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
