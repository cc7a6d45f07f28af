// What the host's name service is told of accounts. All but a hash comes from the cache.

import * as v from "valibot";
import { LOCKED, whyNot } from "../../../../policy/gash/syntax.ts";
import { ROOT } from "../../../../policy/ids.ts";
import { textOf } from "../../../../policy/text/bytes.ts";
import { USERDB_SERVICE } from "../../../system/paths.ts";
import type { DirectoryAccount, Users } from "../../host/accounts/users.ts";
import { askDirectory } from "../../services/directory-link/ask-directory.ts";
import type { Pages, Query } from "./query.ts";

export interface UserServices {
  readonly users: Users;
}

const HASH_SECONDS = 1;
const Hashed = v.object({ hash: v.string() });

/** `peer` is the uid that asks. */
export async function* userRecords({ users }: UserServices, { uid, userName }: Query, peer: number): Pages {
  const key = userName ?? uid ?? undefined;
  if (key === undefined) {
    for await (const page of users.pages()) yield page.map((account) => recordOf(account));
    return;
  }
  const [account] = await users.inDirectory([key]);
  if (!account || account.uid !== (uid ?? account.uid)) return;
  // A shadow look-up is always by name, so no other needs to wait for the directory.
  yield [recordOf(account, peer === ROOT && userName ? await hashOf(account) : undefined)];
}

/** Without a hash the record is still whole, so that a key or a ticket passes PAM's account check. */
export async function hashOf({ name, isInactive }: DirectoryAccount): Promise<string> {
  if (isInactive) return LOCKED;
  const answer = await askDirectory("user.hash", { name: textOf(name) }, HASH_SECONDS).catch(() => undefined);
  return v.is(Hashed, answer) && !whyNot("password hash", answer.hash) ? answer.hash : LOCKED;
}

export function gecosOf(account: DirectoryAccount): string {
  return [account.full_name, account.office, account.phone, account.home_phone].join().replace(/,+$/, "");
}

function recordOf(account: DirectoryAccount, hash?: string): object {
  const record = {
    userName: textOf(account.name),
    uid: account.uid,
    gid: account.gid,
    realName: gecosOf(account) || undefined,
    homeDirectory: textOf(account.home),
    shell: textOf(account.shell),
    locked: account.isInactive,
    notAfterUSec: account.expires && account.expires * 1e6,
    service: USERDB_SERVICE,
    disposition: "regular",
    privileged: hash === undefined ? undefined : { hashedPassword: [hash] },
  };
  return { record, incomplete: hash === undefined };
}
