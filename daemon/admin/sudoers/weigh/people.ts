// Sets of users or groups, in the form that op.access has: those who are listed, less those who are banned.
import type { Member, Name } from "../read/syntax.ts";
import type { Host } from "./host.ts";

export interface People {
  readonly listed: readonly Name[];
  readonly banned: readonly Name[];
  /** False if sudo lets a later name undo a ban, so that its set is larger than this one. */
  readonly isExact: boolean;
}

/** With -g, a caller may stay who they are and take any group of the target's, so there a ban needs no listing. */
export type Role = "users" | "users beside groups" | "groups";

export const EVERYONE: People = { listed: [{ kind: "all", name: "ALL" }], banned: [], isExact: true };

/** Numbers become the names that they have on this host. */
export function peopleOf(list: readonly Member<Name>[], of: Role, host: Host): People {
  const [listed, banned] = [new Map<string, Name>(), new Map<string, Name>()];
  let isExact = true;
  for (const { item, isNegated } of list) {
    for (const name of spelledOut(item, of, host)) {
      const key = `${name.kind} ${name.name}`;
      for (const earlier of [listed, banned]) {
        if (name.kind === "all") earlier.clear();
        else earlier.delete(key);
      }
      if (name.kind === "all") isExact = true;
      if (!isNegated) {
        isExact &&= !meetsAny(name, banned.values());
        listed.set(key, name);
      } else if (of !== "users" || meetsAny(name, listed.values())) {
        banned.set(key, name);
      }
    }
  }
  return { listed: [...listed.values()], banned: [...banned.values()], isExact };
}

function meetsAny(name: Name, others: Iterable<Name>): boolean {
  for (const other of others) if (namesMeet(name, other)) return true;
  return false;
}

function spelledOut(item: Name, of: Role, host: Host): Name[] {
  const isGroup = item.kind === "group" || item.kind === "gid";
  const isNumber = item.kind === "id" || item.kind === "gid";
  if (!isGroup && !isNumber && item.kind !== "name") return [item];
  const key = isNumber ? Number(item.name) : item.name;
  const accounts = isGroup || of === "groups" ? host.groups(key) : host.users(key);
  return accounts.length > 0 ? accounts.map(({ name }) => ({ kind: isGroup ? "group" : "name", name })) : [item];
}

function nameCovers(wide: Name, narrow: Name): boolean {
  return wide.kind === "all" || (wide.kind === narrow.kind && wide.name === narrow.name);
}

/** Anyone may join a group later, so only two plain names are surely apart. */
function namesMeet(a: Name, b: Name): boolean {
  return a.kind !== "name" || b.kind !== "name" || a.name.toLowerCase() === b.name.toLowerCase();
}

/** The names of `theirs` through which someone may be in both sets. */
export function sharedNames(ours: People, theirs: People): Name[] {
  const bans = [...ours.banned, ...(theirs.isExact ? theirs.banned : [])];
  const isFree = (name: Name): boolean => !bans.some((ban) => nameCovers(ban, name));
  const listed = ours.listed.filter(isFree);
  return theirs.listed.filter((name) => isFree(name) && listed.some((other) => namesMeet(name, other)));
}

export function peopleCover(wide: People, narrow: People): boolean {
  const isListed = (name: Name): boolean => wide.listed.some((other) => nameCovers(other, name));
  return narrow.listed.every(isListed) && sharedNames(narrow, { ...EVERYONE, listed: wide.banned }).length === 0;
}

/** Whether someone may be in both by today's members of the groups. */
export function meetToday(ours: People, theirs: People, host: Host): boolean {
  const today = (people: People): People => ({
    ...people,
    listed: people.listed.flatMap((item) =>
      item.kind === "group" ? host.membersOf(item.name).map((name): Name => ({ kind: "name", name })) : item,
    ),
  });
  return sharedNames(today(ours), today(theirs)).length > 0;
}

export function without(people: People, names: readonly Name[]): People {
  const listed = people.listed.filter((name) => !names.some((ban) => nameCovers(ban, name)));
  const bans = names.filter((ban) => listed.some((name) => namesMeet(name, ban)));
  return { ...people, listed, banned: [...people.banned, ...bans] };
}

export function isRoot({ kind, name }: Name): boolean {
  return kind === "name" && name === "root";
}

export function nameText({ kind, name }: Name): string {
  return { all: "", name: "", id: "#", group: "%", gid: "%#", netgroup: "+", foreign: "%:" }[kind] + name;
}
