import type { Identity, User } from "../../../../policy/identity.ts";
import { type Gid, ROOT, type Uid } from "../../../../policy/ids.ts";
import type { Reference, Rule } from "../../../../policy/op/rule.ts";
import { type Refusal, refusal } from "../../../../policy/refusal.ts";
import type { Bytes } from "../../../../policy/text/bytes.ts";
import { printable, quoted } from "../../../../policy/text/printable.ts";
import type { Accounts } from "../../host/accounts/accounts.ts";

export interface Target extends Identity {
  readonly kind: "target";
  /** Undefined for a uid with no account. */
  readonly user: User | undefined;
}

/** Whom the command runs as. Under the caller's own uid, it keeps the groups that they may not shed. */
export async function targetOf(accounts: Accounts, rule: Rule, caller: Identity): Promise<Target | Refusal> {
  const target = await namedBy(accounts, rule, caller);
  if (target.kind === "refused" || target.uid !== caller.uid || caller.uid === ROOT) return target;
  const shed = [...new Set([caller.gid, ...caller.groups])].filter(
    (gid) => gid !== target.gid && !target.groups.includes(gid),
  );
  const kept = shed.length > 0 ? await accounts.keptAmong?.(shed) : [];
  return { ...target, groups: [...target.groups, ...(kept ?? [])] };
}

/** A name that cannot be resolved refuses; nothing falls back to 0. */
async function namedBy(accounts: Accounts, rule: Rule, caller: Identity): Promise<Target | Refusal> {
  const key = rule.uid.kind === "callers" ? caller.uid : keyOf(rule.uid);
  const [user] = await accounts.users([key]);
  const uid = typeof key === "number" ? (key as Uid) : user?.uid;
  if (uid === undefined) return isOff(rule, `there is no user ${quoted(key as Bytes)}`);
  if (user?.isInactive) return isOff(rule, `the account ${quoted(user.name)} is inactive`);
  const who = { kind: "target", user, uid } as const;

  switch (rule.gid.kind) {
    case "callers":
      return { ...who, gid: caller.gid, groups: caller.groups };
    case "targets":
      if (!user) return isOff(rule, `uid ${uid} has no account, so the entry needs gid=`);
      return { ...who, gid: user.gid, groups: await accounts.loginGids(user) };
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
