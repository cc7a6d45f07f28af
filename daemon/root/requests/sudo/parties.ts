// The caller, the target and the chosen group of a call, under each name by which an entry might mention them.

import type { User } from "../../../../policy/identity.ts";
import type { Wishes } from "../../../../policy/op/wishes.ts";
import type { Accounts } from "../../host/accounts/accounts.ts";
import { chosenGroup, chosenUser } from "../op/choice.ts";
import { BY_ROOTS_UID } from "./wanted.ts";

/** Each lists a name, `#` and an id, and `%` and each group. One that is absent tells no entries apart. */
export interface Parties {
  readonly caller?: readonly string[];
  readonly target?: readonly string[];
  /** Absent also for a group of the target's own, which needs no `asgroups=`. */
  readonly group?: readonly string[];
}

/** Among the target's names, when it is the caller. No account has such a name. */
export const ONESELF = ":";

/** An error only leaves more entries to the decision. To report it would show that there are many. */
export async function partiesTo(accounts: Accounts, caller: User, wishes: Wishes): Promise<Parties> {
  const [callers, chosen] = await Promise.all([
    namesOf(accounts, caller).catch(() => undefined),
    chosenBy(accounts, caller, wishes).catch(() => ({})),
  ]);
  return { caller: callers, ...chosen };
}

async function chosenBy(accounts: Accounts, caller: User, { user = BY_ROOTS_UID, group }: Wishes): Promise<Parties> {
  const account = await chosenUser(accounts, user);
  // `uid=` may give a number that has no account.
  if (!account) return { target: [user.replace(/^#0+(?=\d)/, "#")] };
  const target = [user, ...(await namesOf(accounts, account)), ...(account.uid === caller.uid ? [ONESELF] : [])];
  if (group === undefined) return { target };
  const found = await chosenGroup(accounts, group);
  if (!found) return { target, group: [] };
  const held = [account.gid, ...(await accounts.loginGids(account))];
  return { target, group: held.includes(found.gid) ? undefined : [group, found.name, `#${found.gid}`] };
}

async function namesOf(accounts: Accounts, user: User): Promise<string[]> {
  return [user.name, `#${user.uid}`, ...(await accounts.allGroupsOf(user)).map(({ name }) => `%${name}`)];
}
