// Who may do what. Each of these is the `may` of some operations, and throws a refusal.

import { shown } from "../../../policy/groups/names.ts";
import { isReservedName } from "../../../policy/groups/reserved-names.ts";
import type { NameKind } from "../../../policy/op/trusted/mention.ts";
import type { Right } from "../formats/groups/right-letters.ts";
import { ALL_RIGHTS, parseRights } from "../formats/groups/right-letters.ts";
import type { Context } from "../request/context.ts";
import { onHost } from "../request/host-names.ts";
import { Refused } from "../request/refused.ts";
import { groupsHolding } from "../store/conditions.ts";
import type { Db } from "../store/engine.ts";
import { hiddenFromActor, rightsByPrincipal, rightsOnPrincipal } from "./acls.ts";
import { groupNamed, type Named } from "./principals.ts";
import { guardOf } from "./trusted-names.ts";

/** In any scope: the directory is one for the whole site. */
export async function isInGroup(db: Db, member: number | undefined, group: number, now: number): Promise<boolean> {
  if (member === undefined) return false;
  return (await groupsHolding(db, member, now).where("group_id", "=", group).executeTakeFirst()) !== undefined;
}

/** An account that has expired counts as inactive. */
export async function isInactive(db: Db, id: number | undefined, now: number): Promise<boolean> {
  if (id === undefined) return false;
  const expired = db.selectFrom("accounts").select("id").where("id", "=", id).where("expires", "<=", now);
  const inactive = db.selectFrom("inactive").select("id").where("principal_id", "=", id);
  return (await inactive.unionAll(expired).executeTakeFirst()) !== undefined;
}

export function anyone(): void {}

export function fullAdministrators(action: string): (context: Context) => void {
  return ({ isFullAdministrator }) => {
    if (!isFullAdministrator) throw new Refused(`only a full administrator may ${action}`);
  };
}

/** Those who hold all these rights on the group: its owners, unless its access list says otherwise. */
export function holders(
  rights: string,
  action: string,
): (context: Context, input: { readonly group: string }) => Promise<void> {
  const wanted = parseRights(rights) ?? ALL_RIGHTS;
  return async (context, input) => {
    const group = await groupNamed(context, input.group);
    if (context.isFullAdministrator || ((await rightsOnPrincipal(context, context.actorId, group)) & wanted) === wanted)
      return;
    if ((await rightsByPrincipal(context, context.actorId, group)).size > 0) {
      throw new Refused(
        `you need the right ${rights} on ${group.name} to ${action}; see \`grpadmin getacl %${group.name}\``,
      );
    }
    throw new Refused(
      `only an owner of ${group.name} or a full administrator may ${action}; see \`grpadmin showowners ${group.name}\``,
    );
  };
}

/** `l` is the right to see that a user or group is there, and `r` to see who is in it or what it is in. */
export async function maySee(context: Context, right: "r" | "l", principals: readonly Named[]): Promise<void> {
  const hidden = await hiddenFromActor(context, right);
  const principal = principals.find(({ id = 0 }) => hidden.has(id) && id !== context.actorId);
  if (principal) throw new Refused(`an access list keeps you from seeing that about ${principal.name}`);
}

/** Whoever nests a group, or lists it, can tell from the result who is in it. */
export async function mayNest(context: Context, who: readonly Named[]): Promise<void> {
  const groups = who.filter(({ id = 0 }) => id < 0);
  if (groups.length > 0) await maySee(context, "r", groups);
}

export function isOnlySelf({ actor }: Context, who: readonly string[]): boolean {
  return who.every((name) => name === actor.name);
}

/** Whether a host's own programs or any host's op policy give this name anything, or ban it. */
export async function isPowerfulName(context: Context, what: NameKind, name: string): Promise<boolean> {
  return isReservedName(name) || isTrustedName(context, what, name);
}

/** By the name itself, or by the id that it has. While a policy is not fully known, it refuses rather than say no. */
export async function isTrustedName(context: Context, what: NameKind, name: string): Promise<boolean> {
  const guard = await guardOf(context);
  const id = await unixIdOf(context.db, what, name);
  if (guard.mentions(what, name) || (typeof id === "number" && guard.mentions(what, id))) return true;
  if (guard.doubt) throw new Refused(`${shown(name)} may be a trusted name, since ${guard.doubt}`);
  return false;
}

async function unixIdOf(db: Db, what: NameKind, name: string): Promise<number | null | undefined> {
  if (what === "netgroup") return undefined;
  const row = await db
    .selectFrom("principals as p")
    .leftJoin("accounts", "accounts.id", "p.id")
    .leftJoin("groups", "groups.id", "p.id")
    .select(["uid", "gid"])
    .where("kind", "=", what)
    .where("name", "=", name)
    .executeTakeFirst();
  return row?.uid ?? row?.gid;
}

export async function mayTakeName(context: Context, what: NameKind, name: string): Promise<void> {
  if (context.isFullAdministrator) return;
  if ((await isPowerfulName(context, what, name)) || (await mayBeMisfiled(context, what, name)))
    throw new Refused(`only a full administrator may use the name ${shown(name)}; choose another`);
}

/** `users=webops`, where there is no such user, may have been meant as `groups=webops`. */
async function mayBeMisfiled(context: Context, what: NameKind, name: string): Promise<boolean> {
  const guard = await guardOf(context);
  for (const kind of ["user", "group"] as const) {
    if (kind === what || !guard.spellsOut(kind, name)) continue;
    const exists = (await unixIdOf(context.db, kind, name)) ?? (await onHost(kind, [name]))[0];
    if (exists === undefined) return true;
  }
  return false;
}

/** A file with a group left out would look like one in which the group is empty. */
export async function maySeeAll(context: Context, right: Right): Promise<void> {
  if ((await hiddenFromActor(context, right)).size > 0)
    throw new Refused("an access list hides part of the directory from you, so you cannot export it");
}
