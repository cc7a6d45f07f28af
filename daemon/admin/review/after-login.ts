import type { Accounts } from "../../root/host/accounts/accounts.ts";
import type { Account } from "../../root/host/accounts/users.ts";
import type { Asker } from "../../root/requests/op/decision.ts";

/** The user as a caller, just after a plain login. */
export async function askerAfterLogin(accounts: Accounts, user: Account): Promise<Asker> {
  return { user, uid: user.uid, gid: user.gid, groups: await accounts.loginGids(user), workingFolder: user.home };
}
