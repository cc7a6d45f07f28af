import type { Identity, User } from "../../../../policy/identity.ts";
import { type Gid, ROOT, type Uid } from "../../../../policy/ids.ts";
import type { Reference, Rule } from "../../../../policy/op/rule.ts";
import type { Wishes } from "../../../../policy/op/wishes.ts";
import { type Refusal, refusal } from "../../../../policy/refusal.ts";
import { type Bytes, NO_BYTES } from "../../../../policy/text/bytes.ts";
import { excerpt } from "../../../../policy/text/decode.ts";
import { printable, quoted } from "../../../../policy/text/printable.ts";
import type { Accounts } from "../../host/accounts/accounts.ts";
import type { Account } from "../../host/accounts/users.ts";
import { admitsGroup, admitsTarget, bansGroup, bansTarget, chosenGroup, chosenKey } from "./choice.ts";

export interface Target extends Identity {
  readonly kind: "target";
  /** Undefined for a uid with no account. */
  readonly user: User | undefined;
}

/** Whom the command runs as. Under the caller's own uid, it keeps the groups that they may not shed. */
export async function targetOf(
  accounts: Accounts,
  rule: Rule,
  caller: Identity,
  wishes: Wishes,
): Promise<Target | Refusal> {
  const target = await chosenBy(accounts, rule, caller, wishes);
  if (target.kind === "refused" || target.uid !== caller.uid || caller.uid === ROOT) return target;
  const shed = [...new Set([caller.gid, ...caller.groups])].filter(
    (gid) => gid !== target.gid && !target.groups.includes(gid),
  );
  const kept = shed.length > 0 ? await accounts.keptAmong?.(shed) : [];
  return { ...target, groups: [...target.groups, ...(kept ?? [])] };
}

/** The entry's usual target, or another user or group if the caller asks for one that the entry offers. */
async function chosenBy(accounts: Accounts, rule: Rule, caller: Identity, wishes: Wishes): Promise<Target | Refusal> {
  const usualKey = rule.uid.kind === "callers" ? caller.uid : keyOf(rule.uid);
  const wantsLogin = rule.gid.kind === "targets" && wishes.user === undefined;
  const login = wantsLogin ? await accounts.rootLogin?.(usualKey) : undefined;
  const [usual]: readonly (Account | undefined)[] = login ? [login.user] : await accounts.users([usualKey]);
  const key = wishes.user === undefined ? usualKey : chosenKey(wishes.user);
  const [user] = key === usualKey ? [usual] : key === undefined ? [] : await accounts.users([key]);
  if (key === undefined || (!user && key !== usualKey))
    return refusal(`unknown user ${excerpt(wishes.user ?? NO_BYTES)}`);
  const group = wishes.group === undefined ? undefined : await chosenGroup(accounts, wishes.group);
  if (wishes.group !== undefined && !group) return refusal(`unknown group ${excerpt(wishes.group)}`);
  const isListedGroup = group !== undefined && admitsGroup(accounts, rule, group);

  if (user?.name !== usual?.name || rule.checksUsualTarget) {
    // As `sudo -g` does, asgroups= lets callers stay who they are. They must not gain the groups of a gid= by that.
    const changesGroupOnly = isListedGroup && user?.uid === caller.uid && rule.gid.kind === "targets";
    const isOffered = user && (changesGroupOnly || (await admitsTarget(accounts, rule, user)));
    if (!isOffered || (await bansTarget(accounts, rule, user))) {
      const mend = wishes.user === undefined ? "choose a user with -u" : "op -l lists whom you may choose";
      return refusal(
        `${printable(rule.mnemonic)} does not run as ${user ? quoted(user.name) : "its usual user"}; ${mend}`,
      );
    }
    if (user.isInactive) return refusal(`the account ${quoted(user.name)} is inactive`);
  }
  const target = await withGroups(accounts, rule, caller, key, user, login?.gids);
  if (target.kind === "refused" || !group || group.gid === target.gid) return target;

  const isOwnGroup = rule.targets !== undefined && target.groups.includes(group.gid);
  if (!(isListedGroup || isOwnGroup) || (await bansGroup(accounts, rule, group)))
    return refusal(
      `${printable(rule.mnemonic)} does not run with the group ${quoted(group.name)}; op -l lists your choices`,
    );
  return { ...target, gid: group.gid, groups: [...new Set([group.gid, target.gid, ...target.groups])] };
}

/** A name that cannot be resolved refuses; nothing falls back to 0. */
async function withGroups(
  accounts: Accounts,
  rule: Rule,
  caller: Identity,
  key: Bytes | number,
  user: Account | undefined,
  knownGids: readonly Gid[] | undefined,
): Promise<Target | Refusal> {
  const uid = typeof key === "number" ? (key as Uid) : user?.uid;
  if (uid === undefined) return isOff(rule, `there is no user ${quoted(key as Bytes)}`);
  if (user?.isInactive) return isOff(rule, `the account ${quoted(user.name)} is inactive`);
  const who = { kind: "target", user, uid } as const;

  switch (rule.gid.kind) {
    case "callers":
      return { ...who, gid: caller.gid, groups: caller.groups };
    case "targets":
      if (!user) return isOff(rule, `uid ${uid} has no account, so the entry needs gid=`);
      return { gid: user.gid, groups: knownGids ?? (await accounts.loginGids(user)), ...who };
    case "list": {
      const keys = rule.gid.groups.map(keyOf);
      const names = keys.filter((group) => typeof group === "string");
      const found = await accounts.groups(names);
      const gids = keys.map((group) => (typeof group === "number" ? (group as Gid) : found[names.indexOf(group)]?.gid));
      const [gid] = gids;
      if (gid !== undefined && gids.every((each) => each !== undefined))
        return { ...who, gid, groups: [...new Set(gids)] };
      return isOff(rule, `there is no group ${quoted(keys[gids.indexOf(undefined)] as Bytes)}`);
    }
  }
}

export function keyOf(reference: Reference): Bytes | number {
  return reference.kind === "id" ? reference.id : reference.name;
}

function isOff(rule: Rule, why: string): Refusal {
  return refusal(`${printable(rule.mnemonic)} is switched off: ${why}; tell whoever runs this host`);
}
