// On whose authority a gash command runs, and how far that reaches.

import type { AdminRecord, CommandSet, Kind, Mask } from "../../../policy/gash/model.ts";
import { COMMAND_SETS } from "../../../policy/gash/model.ts";
import { codeIn, isUnder, readRange } from "../../../policy/gash/privileges.ts";
import { labelOf } from "../../../policy/gash/spelling.ts";
import { shown } from "../../../policy/groups/names.ts";
import type { Context } from "../request/context.ts";
import { Refused } from "../request/refused.ts";
import type { Db } from "../store/engine.ts";
import { loadDelegates } from "./load/people.ts";
import type { Stored } from "./load/rows.ts";

export interface Delegate extends Stored<AdminRecord> {
  /** Every name of the systems that they manage. */
  readonly hosts: ReadonlySet<string>;
  /** The accounts in their range of uids, and those transferred to them. */
  readonly users: ReadonlySet<string>;
}

/** Supergash may do anything. Someone who is neither may edit nothing. */
export type Authority = Delegate | "supergash" | "none";

export async function authorityOf(
  { db, actor, isFullAdministrator }: Context,
  as: string | undefined,
): Promise<Authority> {
  if (as !== undefined && !isFullAdministrator)
    throw new Refused("only a full administrator may act for another; leave out --as");
  if (as === undefined && isFullAdministrator) return "supergash";
  const [delegate] = await loadDelegates(db, as ?? actor.name);
  if (!delegate && as !== undefined) throw new Refused(`${shown(as)} is no delegate; see \`gash admin list\``);
  return delegate ? withReach(db, delegate) : "none";
}

export async function withReach(db: Db, delegate: Stored<AdminRecord>): Promise<Delegate> {
  const hosts = await db
    .selectFrom("managers")
    .innerJoin("host_names", "host_names.system_id", "managers.system_id")
    .select("name")
    .where("user_id", "=", delegate.id)
    .execute();
  const { first = 1, last = 0 } = readRange(delegate.uids) ?? {};
  const users = await db
    .selectFrom("accounts")
    .innerJoin("principals", "principals.id", "accounts.id")
    .select("name")
    .where("uid", ">=", first)
    .where("uid", "<=", last)
    .execute();
  return {
    ...delegate,
    hosts: new Set(hosts.map(({ name }) => name)),
    users: new Set([...users.map(({ name }) => name), ...(delegate.transferred ?? [])]),
  };
}

export function hasCommands(authority: Authority, kind: Kind): boolean {
  return authority === "supergash" || (authority !== "none" && authority.commands.some((set) => set === kind));
}

export function requireCommands(authority: Authority, kind: Kind): void {
  if (hasCommands(authority, kind)) return;
  if (!COMMAND_SETS.includes(kind as CommandSet)) throw new Refused(`only a full administrator may change a ${kind}`);
  throw new Refused(`you have no right to the ${kind} commands; a full administrator can give it with \`gash admin\``);
}

export function netgroupMask(type: "user" | "system"): Mask {
  return type === "user" ? "userNetgroupMask" : "systemNetgroupMask";
}

/** A new name starts with the delegate's code, or keeps the code that it had. */
export function requireOwnCode(delegate: AdminRecord | undefined, mask: Mask, name: string, former?: string): void {
  if (!delegate || (former !== undefined && codeIn(name) === codeIn(former))) return;
  if (codeIn(name) !== delegate.code)
    throw new Refused(`your names start with your code ${delegate.code}, and ${shown(name)} does not`);
  if (!isUnder(delegate, mask, name))
    throw new Refused(`your ${labelOf(mask)} does not match your code ${delegate.code}; ask a full administrator`);
}
