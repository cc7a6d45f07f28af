// What a group is, and who is in it, when the host's databases, /etc/group.all and the directory are read together.
// This gathers the facts, and weigh.ts judges them.

import { appearsIn } from "../../../../policy/groups/scope.ts";
import type { Group, User } from "../../../../policy/identity.ts";
import { type Gid, parseId } from "../../../../policy/ids.ts";
import { type Bytes, bytesOf } from "../../../../policy/text/bytes.ts";
import { type GroupAll, readGroupAll } from "../../../system/group-all.ts";
import { findGroups, gidsOf, lookUpGroups } from "../../../system/names.ts";
import { reservedIds } from "../../../system/reserved-ids.ts";
import type { Settings } from "../../../system/settings.ts";
import { type CachedGroup, GroupCache, type Snapshot } from "../cache/cache.ts";
import { DirectorysWord } from "./directorys-word.ts";
import { type Claims, type Standing, weigh, whichGroup } from "./weigh.ts";

export interface KnownGroup extends Group, Standing {
  readonly isHosts: boolean;
}

export interface Question {
  readonly user?: User;
  /** Whether /etc/group.all can grant, as it does for chgrpsh. Its names and gids are always respected. */
  readonly withFile?: boolean;
}

type Key = Bytes | number;

export class Groups {
  readonly settings: Settings;
  readonly cache: GroupCache;

  constructor(settings: Settings) {
    this.settings = settings;
    this.cache = new GroupCache(settings);
  }

  /** By name or gid. Throws if a source that could change the answer cannot be read. */
  async find(keys: readonly Key[], { user, withFile = false }: Question = {}): Promise<(KnownGroup | undefined)[]> {
    if (keys.length === 0) return [];
    const reserved = reservedIds("gid", this.settings);
    const isReserved = (gid: number): boolean => reserved(gid) !== undefined;
    const { file, isInDoubt } = readGroupAll();
    const { hosts, gids } = await this.#askHost(keys, user);
    const asked = user && { user, gids, file: isInDoubt ? undefined : file };

    const candidates = await this.cache.read((directory) => {
      const word = new DirectorysWord(directory, this.settings.directory.scope, asked);
      return keys.map((key) => {
        const host = hosts.get(key);
        const claims = host ? { host } : claimsTo(key, directory, file, isReserved);
        const group = whichGroup(claims, { withFile, hostHasCounterpart: false });
        if (!group) return undefined;
        const standing = weigh({
          isPrimary: user?.gid === group.gid,
          hostLists: host !== undefined && gids.includes(group.gid),
          fileLists:
            user !== undefined && !isReserved(group.gid) && (isInDoubt || file.lists(user.name, group.name, group.gid)),
          withFile: withFile && !isInDoubt,
          directory: isReserved(group.gid) ? undefined : word.on(group),
        });
        return { claims, standing, isHosts: host !== undefined, other: counterpart(key, group) };
      });
    });

    // The last fact can be gathered only now: whether the host has a use for a candidate's other half.
    const unasked = candidates.flatMap((one) => (one && !one.isHosts && !hosts.has(one.other) ? one.other : []));
    for (const [index, group] of (await findGroups(unasked)).entries()) hosts.set(unasked[index] ?? -1, group);

    return candidates.map((candidate) => {
      if (!candidate) return undefined;
      const { claims, standing, isHosts, other } = candidate;
      const group = whichGroup(claims, { withFile, hostHasCounterpart: hosts.get(other) !== undefined });
      return group && { ...group, ...standing, isHosts };
    });
  }

  /** Each trip to the name service costs, so a first look at the directory says what else will have to be asked. */
  async #askHost(
    keys: readonly Key[],
    user: User | undefined,
  ): Promise<{ hosts: Map<Key, Group | undefined>; gids: readonly Gid[] }> {
    const likely = await this.cache.read((directory) => keys.map((key) => directory.find(key))).catch(() => []);
    const asked = [...keys, ...keys.flatMap((key, index) => (likely[index] ? counterpart(key, likely[index]) : []))];
    const { groups, gids } = await lookUpGroups(asked, user);
    return { hosts: new Map(asked.map((key, index) => [key, groups[index]])), gids };
  }

  /** Those of the directory's groups that count on this host. */
  async trusted(groups: readonly CachedGroup[]): Promise<(CachedGroup & { readonly isHosts: boolean })[]> {
    const here = groups.filter(({ scope }) => appearsIn(scope, this.settings.directory.scope));
    const known = await this.find(here.map(({ name }) => name));
    return here.flatMap((group, index) => {
      const { name, gid, managed, isHosts = false } = known[index] ?? {};
      return managed && name === group.name && gid === group.gid ? { ...group, isHosts } : [];
    });
  }

  /** Those of these gids that nobody may shed, since files deny access by them: mandatory ones, and `keep_groups`. */
  async keptAmong(gids: readonly Gid[]): Promise<Gid[]> {
    const keys = this.settings.chgrpsh.keep_groups.map((key) => parseId(String(key)) ?? bytesOf(String(key)));
    const found = await this.find([...keys, ...gids], { withFile: true });
    const kept = found.flatMap((group, index) =>
      group && (index < keys.length || group.isMandatory) ? group.gid : [],
    );
    return gids.filter((gid) => kept.includes(gid) || keys.includes(gid));
  }

  /** Every group that the user is a member of. */
  async allOf(user: User, withFile = false): Promise<KnownGroup[]> {
    const gids = await gidsOf(user);
    const managed = await this.cache.read((directory) => directory.groupsOf(user.name));
    const keys = new Set([
      ...gids,
      ...managed.map(({ name }) => name),
      ...(withFile ? readGroupAll().file.groupsOf(user.name).map(bytesOf) : []),
    ]);
    const found = await this.find([...keys], { user, withFile });
    return [...new Map(found.flatMap((group) => (group?.membership ? [[group.name, group]] : []))).values()];
  }
}

/** The gid for a name, and the name for a gid. */
function counterpart(key: Key, group: Group): Key {
  return typeof key === "number" ? group.name : group.gid;
}

/** What /etc/group.all and the directory say of a name or gid that the host does not know. */
function claimsTo(key: Key, directory: Snapshot, file: GroupAll, isReserved: (gid: number) => boolean): Claims {
  // No claim to such a gid could count, so the answer does not wait on the directory.
  if (typeof key === "number" && isReserved(key)) return {};
  const isOutdated = ({ name, gid }: Group): boolean =>
    directory.find(gid)?.name === name || directory.formerNames(gid).includes(name);
  const isInFile = (by: Key): boolean => {
    const line = file.find(by);
    return line !== undefined && !isOutdated(line);
  };
  const [line, managed] = [file.find(key), directory.find(key)];
  return {
    file: line && { group: line, isReserved: isReserved(line.gid), isOutdated: isOutdated(line) },
    directory: managed && {
      group: { name: managed.name, gid: managed.gid },
      isReserved: isReserved(managed.gid),
      clashesWithFile: isInFile(managed.name) || isInFile(managed.gid),
    },
  };
}
