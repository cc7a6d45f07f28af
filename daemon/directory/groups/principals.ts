// From the names in a request to the users and groups of the directory.

import { shown, whyBadName } from "../../../policy/groups/names.ts";
import { closest } from "../../../policy/text/suggest.ts";
import { localNames } from "../../system/local-names.ts";
import type { ChangeContext, Context } from "../request/context.ts";
import { onHost } from "../request/host-names.ts";
import { Refused, refuseIfAny } from "../request/refused.ts";
import type { Db } from "../store/engine.ts";
import { inPages } from "../store/pages.ts";
import { insertAll } from "../store/rows.ts";
import { ANONYMOUS, ANY_USER, type Schema } from "../store/schema.ts";

export interface Principal {
  readonly id: number;
  readonly name: string;
}

/** A user that the directory has not met has no id yet. */
export interface Named {
  readonly id: number | undefined;
  readonly name: string;
}

export type GroupRow = Schema["groups"] & Principal;
type Kind = Schema["principals"]["kind"];

const MOST_SUGGESTIONS = 5;

export async function idsOf(db: Db, kind: Kind, names: readonly string[]): Promise<Map<string, number>> {
  const rows = await inPages(names, (page) =>
    db.selectFrom("principals").select(["id", "name"]).where("kind", "=", kind).where("name", "in", page).execute(),
  );
  return new Map(rows.map(({ name, id }) => [name, id]));
}

export async function namesOf(db: Db, ids: readonly number[]): Promise<Map<number, string>> {
  const rows = await inPages([...new Set(ids)], (page) =>
    db.selectFrom("principals").select(["id", "name"]).where("id", "in", page).execute(),
  );
  return new Map(rows.map(({ id, name }) => [id, name]));
}

/** As it is written in a list of names: `ann`, `%staff`. */
export function label({ id, name }: Named): string {
  return id !== undefined && id < 0 ? `%${name}` : name;
}

const allGroups = (db: Db) =>
  db.selectFrom("groups").innerJoin("principals", "principals.id", "groups.id").selectAll("groups").select("name");

export function groupWithId(db: Db, id: number): Promise<GroupRow | undefined> {
  return allGroups(db).where("groups.id", "=", id).executeTakeFirst();
}

export function selectGroups(db: Db, names?: readonly string[]): Promise<GroupRow[]> {
  const all = allGroups(db);
  if (!names) return all.execute();
  return inPages(names, (page) => all.where("kind", "=", "group").where("name", "in", page).execute());
}

export async function groupsNamed({ db }: Context, written: readonly string[]): Promise<GroupRow[]> {
  const names = [...new Set(written.map((name) => name.replace(/^%/, "")))];
  const found = new Map((await selectGroups(db, names)).map((group) => [group.name, group]));
  await refuseUnknown(
    db,
    "group",
    names.filter((name) => !found.has(name)),
  );
  return names.flatMap((name) => found.get(name) ?? []);
}

export async function groupNamed(context: Context, name: string): Promise<GroupRow> {
  const [group] = await groupsNamed(context, [name]);
  if (!group) throw new Refused("name a group");
  return group;
}

/** Those of these names that the directory knows or that have an account on this host, each with its proper spelling. */
export async function spellingsOf(db: Db, written: readonly string[]): Promise<Map<string, string>> {
  const known = await idsOf(db, "user", written);
  const plausible = [...new Set(written)].filter((name) => !known.has(name) && !whyBadName("user", name));
  const spellings = new Map([...known.keys()].map((name) => [name, name]));
  // A name service may ignore case. Its own spelling is the one that callers will have.
  for (const [index, account] of (await onHost("user", plausible)).entries()) {
    if (account && !whyBadName("user", account.name)) spellings.set(plausible[index] ?? "", account.name);
  }
  return spellings;
}

export async function usersNamed({ db }: Context, written: readonly string[]): Promise<Named[]> {
  const spellings = await spellingsOf(db, written);
  await refuseUnknown(
    db,
    "user",
    [...new Set(written)].filter((name) => !spellings.has(name)),
  );
  const names = [...new Set(written.map((name) => spellings.get(name) ?? name))];
  const ids = await idsOf(db, "user", names);
  return names.map((name) => ({ name, id: ids.get(name) }));
}

/** A list of names: `ann` is a user, and `%staff` a group. So is System:AnyUser, since no user has a colon. */
export async function principalsNamed(context: Context, written: readonly string[]): Promise<Named[]> {
  const isGroup = (name: string): boolean => name.startsWith("%") || name.startsWith("System:");
  const users = await usersNamed(
    context,
    written.filter((name) => !isGroup(name)),
  );
  return [...users, ...(await groupsNamed(context, written.filter(isGroup)))];
}

/** Those who can be put into a group, kept out of one or made its owner. */
export async function membersNamed(context: Context, written: readonly string[]): Promise<Named[]> {
  const named = await principalsNamed(context, written);
  const special = named.find(({ id }) => id === ANY_USER.id || id === ANONYMOUS.id);
  if (special) throw new Refused(`${special.name} stands only in access lists`);
  return named;
}

/** A group whose members can be changed. */
export async function openGroupNamed(context: Context, name: string): Promise<GroupRow> {
  const group = await groupNamed(context, name);
  if (group.id === ANY_USER.id) throw new Refused(`${group.name} holds every user, and cannot be changed`);
  return group;
}

/** Gives an id to each user who has none. */
export async function enrol(context: ChangeContext, users: readonly Named[]): Promise<Principal[]> {
  const newcomers = users.filter(({ id }) => id === undefined).map(({ name }) => name);
  const made = new Map((await addPrincipals(context, "user", newcomers)).map(({ name, id }) => [name, id]));
  return users.map(({ name, id }) => ({ name, id: id ?? made.get(name) ?? 0 }));
}

export async function addPrincipals(
  context: ChangeContext,
  kind: Kind,
  names: readonly string[],
): Promise<Principal[]> {
  if (names.length === 0) return [];
  const first = await nextNumber(context.db, kind);
  await setNextNumber(context.db, kind, first + names.length);
  const made = names.map((name, index) => ({ name, id: (kind === "user" ? 1 : -1) * (first + index) }));
  await insertAll(
    context,
    "principals",
    made.map(({ id, name }) => [id, kind, name]),
  );
  return made;
}

export async function nextNumber(db: Db, counter: string): Promise<number> {
  return (await db.selectFrom("counters").select("next").where("name", "=", counter).executeTakeFirstOrThrow()).next;
}

export async function setNextNumber(db: Db, counter: string, next: number): Promise<void> {
  await db.updateTable("counters").set({ next }).where("name", "=", counter).execute();
}

async function refuseUnknown(db: Db, kind: Kind, names: readonly string[]): Promise<void> {
  if (names.length === 0) return;
  const rows = await db.selectFrom("principals").select("name").where("kind", "=", kind).execute();
  const local = localNames(kind);
  const candidates = [...rows.map(({ name }) => name), ...(kind === "user" ? local : [])];
  refuseIfAny(
    names.map((name, index) => {
      if (kind === "group" && local.includes(name))
        return `${shown(name)} is this host's own group, not the directory's`;
      const near = index < MOST_SUGGESTIONS ? closest(name, candidates) : undefined;
      return `there is no ${kind} ${shown(name)}${near ? `; did you mean ${near}?` : ""}`;
    }),
  );
}
