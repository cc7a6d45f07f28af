import { asRoot } from "./directory.ts";

export interface Group {
  name: string;
  gid: number;
}

interface Wanted {
  name?: string;
  gid?: number;
  scope?: string;
  mandatory?: boolean;
  owners?: string[];
  members?: string[];
}

let made = 0;

/** A name that no other test on this host has, and that is no part of another. */
export const newName = () => `grp${++made}x`;

/** Makes a group in the directory. */
export async function newGroup({ name = newName(), members, mandatory, ...rest }: Wanted = {}): Promise<Group> {
  const { gid } = await asRoot("creategrp", { group: name, ...rest });
  if (mandatory) await asRoot("setgrp", { group: name, mandatory });
  if (members) await asRoot("addmember", { group: name, who: members });
  return { name, gid };
}

/** Makes groups one after the other, so their gids rise. */
export async function newGroups(count: number, wanted: Wanted = {}): Promise<Group[]> {
  const groups = [];
  while (groups.length < count) groups.push(await newGroup(wanted));
  return groups;
}

export const namesOf = (items: readonly { name: string }[]) => items.map(({ name }) => name);
export const gidsOf = (groups: readonly Group[]) => groups.map(({ gid }) => gid);

export const allGroups = async () => namesOf(await asRoot("showgrps", {}));

export async function membershipsIn(group: string) {
  return (await asRoot("showmembers", { groups: [group] })).flatMap(({ members }) => members);
}

export const membersOf = async (group: string) => namesOf(await membershipsIn(group)).toSorted();

export async function ownersOf(group: string): Promise<string[]> {
  return (await asRoot("showowners", { groups: [group] })).flatMap(({ owners }) => owners).toSorted();
}

export async function loginGroupsOf(user: string): Promise<string[]> {
  const groups = (await asRoot("listugrps", { users: [user] })).flatMap(({ groups }) => groups);
  return namesOf(groups.filter(({ login }) => login)).toSorted();
}

export const revision = async () => (await asRoot("history", { limit: 1 }))[0]?.revision ?? 0;

/** The members on a group's line of a group file, or undefined if it has no line. */
export function membersInFile(text: string, group: string): string[] | undefined {
  const line = text.split("\n").find((candidate) => candidate.startsWith(`${group}:`));
  return line?.split(":")[3]?.split(",").filter(Boolean).toSorted();
}

/** The start of a second that is at least so many seconds away, as the directory writes it. */
export function secondsFromNow(seconds: number): string {
  return new Date((Math.ceil(Date.now() / 1000) + seconds) * 1000).toISOString().replace(".000", "");
}
