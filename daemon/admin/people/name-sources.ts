// Where the tools learn about this host's users and groups, as root or without.

import type { Group } from "../../../policy/identity.ts";
import type { Gid } from "../../../policy/ids.ts";
import { type Bytes, bytesOf } from "../../../policy/text/bytes.ts";
import { type Accounts, liveAccounts } from "../../root/host/accounts/accounts.ts";
import { Groups } from "../../root/host/accounts/groups.ts";
import { Users } from "../../root/host/accounts/users.ts";
import type { GroupCache } from "../../root/host/cache/cache.ts";
import { findGroups } from "../../system/names.ts";
import { DEFAULT_SETTINGS, readSettings } from "../../system/settings.ts";
import { DirectoryListing } from "./directory-listing.ts";
import { findShownUsers } from "./host-listing.ts";

export interface NameSources {
  readonly accounts: Accounts;
  readonly directory: DirectoryListing;
  /** Only root can read these two. */
  readonly cache: GroupCache | undefined;
  readonly users?: Users;
}

export async function nameSources(): Promise<NameSources> {
  const directory = new DirectoryListing();
  if (process.geteuid?.() === 0) {
    const known = new Groups(await readSettings());
    return { accounts: liveAccounts(known), directory, cache: known.cache, users: new Users(known) };
  }
  async function groups(keys: readonly (Bytes | number)[]): Promise<(Group | undefined)[]> {
    const hosts = await findGroups(keys);
    const listed = hosts.includes(undefined) ? await directory.groups() : [];
    const managed = new Map<Bytes | number, Group>(
      listed.flatMap(({ name, gid }) =>
        gid === null ? [] : [[bytesOf(name), { name: bytesOf(name), gid: gid as Gid }]],
      ),
    );
    return keys.map((key, index) => hosts[index] ?? managed.get(key));
  }
  return {
    accounts: { ...liveAccounts(new Groups(DEFAULT_SETTINGS)), groups, users: findShownUsers },
    directory,
    cache: undefined,
  };
}
