import { hostname } from "node:os";
import type { Group, User } from "../../../../policy/identity.ts";
import { type Gid, ROOT } from "../../../../policy/ids.ts";
import { type Bytes, bytesOf } from "../../../../policy/text/bytes.ts";
import { gidsOf, type Login, lookUpRoot, netgroupsOf } from "../../../system/names.ts";
import type { Groups } from "./groups.ts";
import { loginsOf } from "./logins.ts";
import { inDirectoryNetgroup } from "./netgroups.ts";
import { type Account, Users } from "./users.ts";

export interface MemberGroup extends Group {
  /** Of the user that was asked about. */
  readonly membership?: "login" | "member";
  readonly isMandatory?: boolean;
  /** Some source has the user in it, though that may grant nothing. */
  readonly isListed?: boolean;
  /** It is one of the directory's. */
  readonly managed?: boolean;
}

/** All that a decision asks of the world. A policy's tests answer from files instead. Any error is thrown. */
export interface Accounts {
  host(): Bytes;
  /** The directory has no say about a uid below this. Files that describe another host have no directory. */
  readonly idFloor?: number;
  /** By name or id. */
  users(keys: readonly (Bytes | number)[]): Promise<readonly (Account | undefined)[]>;
  groups(keys: readonly (Bytes | number)[], user?: User): Promise<readonly (MemberGroup | undefined)[]>;
  allGroupsOf(user: User): Promise<readonly Group[]>;
  /** The groups that a login would get. */
  loginGids(user: User): Promise<readonly Gid[]>;
  /** A quicker way to what `users` and `loginGids` would say, if the key is root's. */
  rootLogin?(key: Bytes | number): Promise<Login | undefined>;
  /** Those of these gids that nobody may shed. Files that describe another host have none. */
  keptAmong?(gids: readonly Gid[]): Promise<readonly Gid[]>;
  /** Those of these netgroups that hold the user. */
  netgroupsOf(user: User, names: readonly Bytes[]): Promise<readonly Bytes[]>;
}

/** The host's name service and the directory, as they are at each question. */
export function liveAccounts(groups: Groups, host = (): Bytes => bytesOf(hostname())): Accounts {
  const users = new Users(groups);
  return {
    host,
    idFloor: groups.settings.directory.id_floor,
    users: (keys) => users.find(keys),
    groups: (keys, user) => groups.find(keys, { user }),
    allGroupsOf: (user) => groups.allOf(user),
    keptAmong: (gids) => groups.keptAmong(gids),
    rootLogin: async (key) => (key === ROOT || key === "root" ? lookUpRoot(key) : undefined),
    async loginGids(user) {
      // Root's commands do not depend on the directory.
      const managed = user.uid === ROOT ? [] : await loginsOf(groups, user.name);
      return [...new Set([...(await gidsOf(user)), ...managed.map(({ gid }) => gid)])];
    },
    async netgroupsOf(user, names) {
      if (names.length === 0) return [];
      const held = await netgroupsOf(user.name, host(), names);
      for (const name of names.filter((each) => !held.includes(each)))
        if ((await inDirectoryNetgroup(groups.cache, name, user.name)).length > 0) held.push(name);
      return held;
    },
  };
}
