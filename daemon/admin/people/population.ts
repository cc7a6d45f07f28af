// Everyone whom some rules might admit, with their groups. It is read group by group: a site may have 50,000 users.

import type { Group, User } from "../../../policy/identity.ts";
import { append } from "../../../policy/multimap.ts";
import { type Admission, admit, covers, type Person, plainNames } from "../../../policy/op/admission.ts";
import type { Rule } from "../../../policy/op/rule.ts";
import { type Bytes, bytesOf, NO_BYTES, textOf } from "../../../policy/text/bytes.ts";
import { inDirectoryNetgroup } from "../../root/host/accounts/netgroups.ts";
import { bannedGroupsOf, groupsClearOf } from "../../root/requests/op/membership.ts";
import { listGroups, listNetgroup, listUsers } from "./host-listing.ts";
import type { NameSources } from "./name-sources.ts";

export interface Population {
  readonly people: readonly Person[];
  /** The directory's groups that the rules match. */
  readonly managed: readonly string[];
  /** Whether a group that does not exist yet could match. */
  readonly isOpenToNewGroups: boolean;
  /** Those of the rules that the host does not have, so that the directory's would count. */
  readonly openNetgroups: readonly string[];
  readonly notes: readonly string[];
}

export function admittedBy(rule: Rule, { people }: Population): Map<Bytes, Admission> {
  const admitted = new Map<Bytes, Admission>();
  for (const person of people) {
    const admission = admit(rule, person);
    if (admission.kind !== "stranger") admitted.set(person.user.name, admission);
  }
  return admitted;
}

export async function populationFor(sources: NameSources, rules: readonly Rule[]): Promise<Population> {
  const here = { host: sources.accounts.host(), now: Date.now() / 1000 };
  const { groups, isOpenToNewGroups } = await matchingGroups(sources, rules, here);
  const netgroups: { name: Bytes; members: ReadonlySet<Bytes>; isHosts: boolean }[] = [];
  for (const name of new Set(rules.flatMap((rule) => rule.netgroups))) {
    const managed = sources.cache ? await inDirectoryNetgroup(sources.cache, name) : [];
    const listed = listNetgroup(name, here.host);
    netgroups.push({ name, members: new Set([...(listed ?? []), ...managed]), isHosts: listed !== undefined });
  }
  const users = await usersWith(sources, [
    ...rules.flatMap((rule) => rule.users).flatMap((element) => plainNames(element, here.host) ?? []),
    ...groups.flatMap(({ listed, managed }) => [...listed, ...(managed ?? [])]),
    ...netgroups.flatMap(({ members }) => [...members]),
  ]);
  const byGid = new Map<number, User[]>();
  for (const user of users.values()) append(byGid, user.gid, user);

  const held = new Map<Bytes, Bytes[]>();
  for (const group of groups) {
    const named = [...group.listed, ...(group.managed ?? [])].flatMap((name) => users.get(name) ?? []);
    const candidates = [...new Set([...named, ...(byGid.get(group.gid) ?? [])])];
    for (const user of await confirmed(sources, group, candidates)) append(held, user.name, group.name);
  }
  const banning = rules.filter((rule) => rule.bannedGroups.length > 0);
  const everyone = [...users.values()].map((user) => ({
    ...here,
    user,
    clearOf: bannedGroupsOf(banning),
    groups: held.get(user.name) ?? [],
    netgroups: netgroups.flatMap(({ name, members }) => (members.has(user.name) || members.has(NO_BYTES) ? name : [])),
  }));
  // A ban is looked up user by user, but only for those whom its rule would otherwise admit.
  const people: Person[] = [];
  for (const person of everyone) {
    const isInQuestion = banning.some((rule) => admit(rule, person).kind !== "stranger");
    people.push({
      ...person,
      clearOf: isInQuestion ? await groupsClearOf(sources.accounts, person.user, banning) : [],
    });
  }
  const managed = groups.flatMap((group) => (group.managed ? textOf(group.name) : []));
  const isApproximate = !sources.cache && managed.length > 0;
  return {
    people: people.sort((a, b) => (a.user.name < b.user.name ? -1 : 1)),
    managed,
    isOpenToNewGroups,
    openNetgroups: netgroups.flatMap(({ name, isHosts }) => (isHosts ? [] : textOf(name))),
    notes: [
      ...(isApproximate ? ["members of the directory's groups are counted in every scope; root sees this host's"] : []),
      ...(!sources.cache && netgroups.some(({ members }) => members.size === 0)
        ? ["only root sees the members of the directory's netgroups"]
        : []),
    ],
  };
}

interface MatchingGroup extends Group {
  /** By the host. */
  readonly listed: ReadonlySet<Bytes>;
  /** By the directory, if the group is there. */
  readonly managed: readonly Bytes[] | undefined;
}

async function matchingGroups(
  { accounts, directory }: NameSources,
  rules: readonly Rule[],
  here: Pick<Person, "host" | "now">,
): Promise<{ groups: MatchingGroup[]; isOpenToNewGroups: boolean }> {
  const live = rules.flatMap((rule) => rule.groups).filter(({ until = Infinity }) => here.now < until);
  if (live.length === 0) return { groups: [], isOpenToNewGroups: false };
  const plain = new Set(live.flatMap((element) => plainNames(element, here.host) ?? []));
  const patterns = live.filter(({ pattern }) => pattern.literal === undefined);
  const isMatch = (name: Bytes): boolean => plain.has(name) || patterns.some((each) => covers(each, name, here));

  // Some name services answer about a group that they will not list.
  const lines = [...listGroups(), ...(plain.size > 0 ? listGroups([...plain]) : [])];
  const members = new Map<number, Bytes[]>();
  const found = new Map<Bytes, Group>();
  for (const { name, gid, members: names } of lines) {
    // A pattern only ever sees the first name of a gid.
    if (!found.has(name) && (members.has(gid) ? plain.has(name) : isMatch(name))) found.set(name, { name, gid });
    members.set(gid, (members.get(gid) ?? []).concat(names));
  }
  const gids = new Map((await directory.groups()).map(({ name, gid }) => [bytesOf(name), gid]));
  const others = [...new Set([...plain, ...gids.keys()])].filter((name) => !found.has(name) && isMatch(name));
  for (const group of await accounts.groups(others)) if (group) found.set(group.name, group);

  const isManaged = ({ name, gid }: Group): boolean => gids.get(name) === gid;
  await directory.load([...found.values()].filter(isManaged).map(({ name }) => textOf(name)));
  const groups = [...found.values()].map((group) => ({
    ...group,
    listed: new Set(members.get(group.gid)),
    managed: isManaged(group) ? directory.inside(textOf(group.name)).users.map(bytesOf) : undefined,
  }));
  const isMissing = (names: Bytes[] | undefined): boolean => !names?.some((name) => found.has(name));
  return { groups, isOpenToNewGroups: live.some((element) => isMissing(plainNames(element, here.host))) };
}

/** All who are listed, and those of these names that have an account without being listed. None is inactive. */
async function usersWith({ accounts, users: known }: NameSources, names: readonly Bytes[]): Promise<Map<Bytes, User>> {
  const users = new Map(
    listUsers()
      .reverse()
      .map((user) => [user.name, user]),
  );
  try {
    // The name service does not list these if `userdb` is off.
    for await (const page of known?.pages() ?? []) for (const user of page) users.set(user.name, user);
  } catch {
    // As for the daemon, a store that cannot be read has no accounts.
  }
  const unlisted = [...new Set(names)].filter((name) => name !== "" && !users.has(name));
  for (const user of await accounts.users(unlisted)) if (user) users.set(user.name, user);
  for (const user of (await known?.withStanding([...users.values()])) ?? [])
    if (user?.isInactive) users.delete(user.name);
  return users;
}

/**
 * Where the directory has a say, a listing can be stale or out of scope. Users with the same evidence get the same
 * answer, so the daemon's own lookup is asked about one of each kind.
 */
async function confirmed({ accounts, cache }: NameSources, group: MatchingGroup, users: User[]): Promise<User[]> {
  if (!cache || users.length === 0) return users;
  const kinds = await cache.read((snapshot) => {
    const stored = snapshot.find(group.gid);
    if (!stored && snapshot.formerNames(group.gid).length === 0) return undefined;
    const byEvidence = new Map<string, User[]>();
    for (const user of users) {
      const directorySays = stored && snapshot.membership(user.name, stored);
      append(byEvidence, `${user.gid === group.gid} ${group.listed.has(user.name)} ${directorySays}`, user);
    }
    return [...byEvidence.values()];
  });
  if (!kinds) return users;
  const answers = await Promise.all(kinds.map(([user]) => accounts.groups([group.name], user)));
  return kinds.filter((_, index) => answers[index]?.[0]?.membership).flat();
}
