// Who gets which of the directory's groups at login: the stored memberships, less those that op and chgrpsh do not count
// because the host puts the user in an excluded group.

import { type Gid, HIGHEST_ID } from "../../../../policy/ids.ts";
import { type Bytes, bytesOf } from "../../../../policy/text/bytes.ts";
import { readGroupAll } from "../../../system/group-all.ts";
import { findUser, gidsOf } from "../../../system/names.ts";
import type { CachedGroup } from "../cache/cache.ts";
import { type PackedMembers, pack, unpack } from "../cache/member-lists.ts";
import { DirectorysWord } from "./directorys-word.ts";
import type { Groups } from "./groups.ts";
import { readListings } from "./listings.ts";

/** For a name with no account, since the look-up of a user's groups wants a primary one. */
const NO_GID = HIGHEST_ID as Gid;

export async function loginsOf(groups: Groups, user: Bytes): Promise<CachedGroup[]> {
  const { rows, mayBeExcluded } = await groups.cache.read((directory) => ({
    rows: directory.groupsOf(user, "login"),
    mayBeExcluded: directory.graph.excludesAnyGroup(),
  }));
  const stored = await groups.trusted([...new Map(rows.map((group) => [group.id, group])).values()]);
  if (!mayBeExcluded || stored.length === 0) return stored;
  const lost = await excludedAmong(groups, user, stored);
  return stored.filter(({ gid }) => !lost.includes(gid));
}

/** Programs such as newgrp grant by this list. */
export async function loginMembersOf(groups: Groups, group: CachedGroup): Promise<PackedMembers> {
  const { stored, barring } = await groups.cache.read((directory) => ({
    stored: directory.packedLoginMembers(group),
    barring: directory.graph.gidsThatBar(group.id),
  }));
  if (barring.length === 0 || stored.count === 0) return stored;
  const listedIn = readListings();
  if (!listedIn) return (await groups.keptAmong([group.gid])).length > 0 ? stored : pack([]);

  // Asking the host about every member would take too long, so only those are weighed of whom its files say more.
  const members = new Set(unpack(stored));
  const suspects = await groups.cache.read((directory) =>
    barring.flatMap((gid) => {
      const listed = gid === null ? [] : listedIn(gid).filter((name) => members.has(name));
      const other = gid !== null && listed.length > 0 ? directory.find(gid) : undefined;
      const known = new Set(other ? directory.members(other).map(bytesOf) : []);
      return listed.filter((name) => !known.has(name));
    }),
  );
  for (const name of new Set(suspects))
    if ((await excludedAmong(groups, name, [group])).length > 0) members.delete(name);
  return pack([...members]);
}

async function excludedAmong(groups: Groups, name: Bytes, among: readonly CachedGroup[]): Promise<Gid[]> {
  const { cache, settings } = groups;
  const account = (await findUser(name)) ?? (await cache.read(({ accounts }) => accounts.find(name)));
  const user = { name, gid: (account?.gid ?? NO_GID) as Gid };
  const gids = await gidsOf(user);
  const { file, isInDoubt } = readGroupAll();
  const excluded = await cache.read((directory) => {
    const word = new DirectorysWord(directory, settings.directory.scope, {
      user,
      gids,
      file: isInDoubt ? undefined : file,
    });
    return among.filter((group) => word.on(group)?.isExcluded).map(({ gid }) => gid);
  });
  // Files deny access by some groups, and a mere doubt must not lift that.
  const kept = isInDoubt ? await groups.keptAmong(excluded) : [];
  return excluded.filter((gid) => !kept.includes(gid));
}
