import type { Account } from "../../host/accounts/users.ts";

/** A token or a session ends with its account or the account's password, and does not pass to another of that name. */
export function isStillProven(then: Account, now: Account | undefined): now is Account {
  return now?.uid === then.uid && !now.isInactive && now.passwordRevision === then.passwordRevision;
}
