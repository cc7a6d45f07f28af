import { chmodSync, chownSync, closeSync, constants, fchownSync, fstatSync, mkdirSync, openSync } from "node:fs";
import type { User } from "../../policy/identity.ts";
import { bytesOf } from "../../policy/text/bytes.ts";
import { findUser } from "./names.ts";
import { DIRECTORY_ACCOUNT, STATE_FOLDER, STORE_FILE } from "./paths.ts";

export async function directoryAccount(): Promise<User> {
  const account = await findUser(bytesOf(DIRECTORY_ACCOUNT));
  if (!account) {
    throw new Error(
      `the directory needs the account ${DIRECTORY_ACCOUNT}; as root, run \`opd setup\` or \`useradd --system --user-group ` +
        `--home-dir ${STATE_FOLDER} --shell /usr/sbin/nologin ${DIRECTORY_ACCOUNT}\``,
    );
  }
  if (account.uid === 0 || account.gid === 0)
    throw new Error(`the account ${DIRECTORY_ACCOUNT} must not have root's uid or gid`);
  return account;
}

export function prepareStateFolder({ uid, gid }: User): void {
  mkdirSync(STATE_FOLDER, { recursive: true, mode: 0o700 });
  chownSync(STATE_FOLDER, uid, gid);
  chmodSync(STATE_FOLDER, 0o700);
}

/** For a store that root has copied into place. Closing a file drops SQLite's locks, so call this before opening it. */
export function adoptStore({ uid, gid }: User): void {
  for (const suffix of ["", "-wal", "-shm"]) {
    let file: number;
    try {
      file = openSync(STORE_FILE + suffix, constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK);
    } catch {
      continue;
    }
    const stats = fstatSync(file);
    if (stats.isFile() && stats.nlink === 1 && stats.uid !== uid) fchownSync(file, uid, gid);
    closeSync(file);
  }
}
