import { type DirectoryListing, groupsAmong } from "./directory-listing.ts";
import type { Population } from "./population.ts";

const ADMINISTRATORS = "System:Administrators";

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

  // Each group that is worth joining, and why. Whoever owns one of them can join it.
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
    await directory.load(groupsAmong(doors.flatMap(({ group }) => owners.get(group) ?? [])));
    level = [];
    for (const { group, why } of doors) {
      for (const owner of owners.get(group) ?? []) {
        const [owning] = groupsAmong([owner]);
        if (owning === undefined) add(owner, `owns ${group}${why}`);
        else {
          for (const user of directory.inside(owning).users) add(user, `is in ${owning}, which owns ${group}${why}`);
          level.push({ group: owning, why: `, which owns ${group}${why}` });
        }
      }
    }
  }
  return new Map([...ways].sort(([a], [b]) => (a < b ? -1 : 1)).map(([user, how]) => [user, [...how]]));
}
