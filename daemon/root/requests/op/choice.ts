// `as=` and `asgroups=`: whether the caller may choose this user, and this group.

import type { Group, User } from "../../../../policy/identity.ts";
import { parseId, ROOT } from "../../../../policy/ids.ts";
import { type Audience, covers, placeIn } from "../../../../policy/op/admission.ts";
import type { NamePattern, Rule } from "../../../../policy/op/rule.ts";
import type { Bytes } from "../../../../policy/text/bytes.ts";
import type { Accounts } from "../../host/accounts/accounts.ts";
import type { Account } from "../../host/accounts/users.ts";
import { personFor } from "./membership.ts";

const NOBODY: Audience = { users: [], groups: [], bannedUsers: [], bannedGroups: [], netgroups: [] };

/** What follows -u or -g. Undefined for what is neither a name nor an id, such as `#-1` and `#4294967295`. */
export function chosenKey(word: Bytes): Bytes | number | undefined {
  return word.startsWith("#") ? parseId(word.slice(1)) : word || undefined;
}

export async function chosenUser(accounts: Accounts, word: Bytes): Promise<Account | undefined> {
  const key = chosenKey(word);
  return key === undefined ? undefined : (await accounts.users([key]))[0];
}

export async function chosenGroup(accounts: Accounts, word: Bytes): Promise<Group | undefined> {
  const key = chosenKey(word);
  return key === undefined ? undefined : (await accounts.groups([key]))[0];
}

/** The name or id that an element of `as=` or `asgroups=` spells out, if it is no pattern. */
export function plainKey({ pattern: { literal } }: NamePattern): Bytes | number | undefined {
  return literal === undefined ? undefined : (parseId(literal.replace(/^#/, "")) ?? literal);
}

export async function admitsTarget(accounts: Accounts, { targets }: Rule, user: User): Promise<boolean> {
  if (!targets) return false;
  if (inForce(targets.users).some((element) => names(accounts, element, user.name, user.uid))) return true;
  const audience = { ...NOBODY, groups: targets.groups };
  const admission = placeIn(audience, await personFor(accounts, user, [audience], placeIn));
  if (admission.kind !== "group") return false;
  if (user.uid >= (accounts.idFloor ?? 0)) return true;
  // Or the owner of a group could hand out root, by making root a member.
  const [group] = await accounts.groups([admission.group], user);
  return group !== undefined && !group.managed;
}

/** A ban holds by uid, since a second name for an account has all its power. */
export async function bansTarget(accounts: Accounts, { bannedTargets }: Rule, user: User): Promise<boolean> {
  const bans = inForce(bannedTargets.users);
  if (bans.length + bannedTargets.groups.length === 0) return false;
  const plain = bans.flatMap(({ pattern }) => pattern.literal ?? []);
  const known = await accounts.users([user.uid, "root" as Bytes, ...plain]);
  const aliases = [user, ...known.filter((other): other is User => other?.uid === user.uid)];
  const spellings = [...aliases.map(({ name }) => name), ...(user.uid === ROOT ? ["root" as Bytes] : [])];
  if (bans.some((ban) => spellings.some((name) => names(accounts, ban, name, user.uid)))) return true;

  const audience = { ...NOBODY, bannedGroups: bannedTargets.groups };
  for (const alias of aliases) {
    const admission = placeIn(audience, await personFor(accounts, alias, [audience], placeIn));
    if (admission.kind === "stranger" && admission.ban) return true;
  }
  return false;
}

export function admitsGroup(accounts: Accounts, { targetGroups }: Rule, { name, gid }: Group): boolean {
  return inForce(targetGroups).some((element) => names(accounts, element, name, gid));
}

/** A ban holds by gid. One on a group that cannot be found holds for every group. */
export async function bansGroup(accounts: Accounts, { bannedTargetGroups }: Rule, { gid }: Group): Promise<boolean> {
  const keys = inForce(bannedTargetGroups).flatMap((ban) => plainKey(ban) ?? []);
  const banned = await accounts.groups(keys.filter((key) => typeof key === "string"));
  return keys.includes(gid) || banned.some((group) => group === undefined || group.gid === gid);
}

function names(accounts: Accounts, element: NamePattern, name: Bytes, id: number): boolean {
  const key = plainKey(element);
  return typeof key === "number"
    ? key === id
    : covers(element, name, { host: accounts.host(), now: Date.now() / 1000 });
}

function inForce(elements: readonly NamePattern[]): NamePattern[] {
  return elements.filter(({ until = Number.POSITIVE_INFINITY }) => Date.now() / 1000 < until);
}
