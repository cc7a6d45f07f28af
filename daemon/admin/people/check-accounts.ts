// The accounts that a policy is checked against: this host's, or those in files that describe another.

import { hostname } from "node:os";
import { memberErrors, membersOf, readGroupFile } from "../../../policy/groups/group-file.ts";
import type { Group, User } from "../../../policy/identity.ts";
import { type Gid, ROOT } from "../../../policy/ids.ts";
import { type Bytes, bytesOf, textOf } from "../../../policy/text/bytes.ts";
import { describeProblem, type Problem } from "../../../policy/text/problem.ts";
import { type Accounts, liveAccounts } from "../../root/host/accounts/accounts.ts";
import { Groups } from "../../root/host/accounts/groups.ts";
import { localNames } from "../../system/local-names.ts";
import { findGroups, gidsOf, netgroupsOf } from "../../system/names.ts";
import { readSettings } from "../../system/settings.ts";
import { readInput } from "../read-input.ts";
import { findShownUsers } from "./host-listing.ts";
import { inNetgroup, readNetgroupFile } from "./netgroup-file.ts";
import { readPasswdFile } from "./passwd-file.ts";

export interface AccountOptions {
  readonly passwd?: string;
  readonly group?: string;
  readonly netgroup?: string;
  readonly host?: string;
}

export interface CheckAccounts extends Accounts {
  /** For suggestions. */
  names(what: "user" | "group"): readonly string[];
}

type GroupSource = Pick<Accounts, "groups" | "allGroupsOf" | "loginGids">;

const MOST_ERRORS = 10;
// Every host has root, and most entries run as it, so a passwd file need not say so.
const ROOT_USER = { name: "root", uid: ROOT, gid: 0, home: "/root", shell: "/bin/sh" } as User;

export async function accountsFor(options: AccountOptions): Promise<CheckAccounts> {
  const host = bytesOf(options.host ?? hostname());
  const users = options.passwd === undefined ? undefined : usersIn(options.passwd);
  const groups = options.group === undefined ? undefined : groupsIn(options.group);
  const netgroups =
    options.netgroup === undefined
      ? undefined
      : valid(readNetgroupFile(options.netgroup, readInput(options.netgroup))).netgroups;
  // Only root can read the settings and the directory's groups.
  const usesDirectory = !users && !groups && process.geteuid?.() === 0;
  const live = usesDirectory ? liveAccounts(new Groups(await readSettings()), () => host) : undefined;
  return {
    ...(live ?? groups?.source ?? HOST_GROUPS),
    host: () => host,
    users: users ? finder(users, ({ uid }) => uid) : (live?.users ?? findShownUsers),
    netgroupsOf: async (user, names) => {
      if (netgroups) return names.filter((name) => inNetgroup(netgroups, name, user.name, host));
      return live ? live.netgroupsOf(user, names) : netgroupsOf(user.name, host, names);
    },
    names: (what) => (what === "user" ? users : groups?.all)?.map(({ name }) => textOf(name)) ?? localNames(what),
  };
}

const HOST_GROUPS: GroupSource = {
  loginGids: gidsOf,
  allGroupsOf: async (user) => (await findGroups(await gidsOf(user))).flatMap((group) => group ?? []),
  async groups(keys, user) {
    const held = user && keys.length > 0 ? await gidsOf(user) : [];
    return (await findGroups(keys)).map(
      (group) => group && { ...group, membership: held.includes(group.gid) ? "member" : undefined },
    );
  },
};

function usersIn(file: string): User[] {
  const { users } = valid(readPasswdFile(file, readInput(file)));
  if (users.length === 0) throw new Error(`${file} holds no accounts; give a file in the form of /etc/passwd`);
  return [...users, ROOT_USER];
}

function groupsIn(file: string): { all: readonly Group[]; source: GroupSource } {
  const { lines } = valid(readGroupFile(file, readInput(file)));
  valid({ errors: lines.flatMap((line) => memberErrors(file, line)) });
  if (lines.length === 0) throw new Error(`${file} holds no groups; give a file in the form of /etc/group`);
  const all = lines.map((line) => ({
    name: bytesOf(line.name),
    gid: line.gid as Gid,
    members: new Set(membersOf(line).map(bytesOf)),
  }));
  const held = (user: User): Gid[] => [
    ...new Set([user.gid, ...all.filter(({ members }) => members.has(user.name)).map(({ gid }) => gid)]),
  ];
  const find = finder(all, ({ gid }) => gid);
  const source: GroupSource = {
    loginGids: async (user) => held(user),
    async allGroupsOf(user) {
      const gids = held(user);
      return all.filter(({ gid }) => gids.includes(gid));
    },
    async groups(keys, user) {
      const gids = user ? held(user) : [];
      return (await find(keys)).map(
        (group) => group && { ...group, membership: gids.includes(group.gid) ? "member" : undefined },
      );
    },
  };
  return { all, source };
}

/** The first line with a name or id wins, as it does in the C library. */
function finder<T extends { readonly name: Bytes }>(
  all: readonly T[],
  idOf: (each: T) => number,
): (keys: readonly (Bytes | number)[]) => Promise<(T | undefined)[]> {
  const index = new Map<Bytes | number, T>();
  for (const each of all.toReversed()) index.set(each.name, each).set(idOf(each), each);
  return async (keys) => keys.map((key) => index.get(key));
}

/** A line that was passed over could make a `deny` test pass. */
function valid<T extends { readonly errors: readonly Problem[] }>(read: T): T {
  if (read.errors.length === 0) return read;
  const more = read.errors.length > MOST_ERRORS ? [`and ${read.errors.length - MOST_ERRORS} more`] : [];
  throw new Error([...read.errors.slice(0, MOST_ERRORS).map(describeProblem), ...more].join("\n"));
}
