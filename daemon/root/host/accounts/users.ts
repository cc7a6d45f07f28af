// Who a user is, when the host's databases and the directory are read together. The host's names and uids always win.

import type { User } from "../../../../policy/identity.ts";
import type { Gid } from "../../../../policy/ids.ts";
import { type Refusal, refusal } from "../../../../policy/refusal.ts";
import type { Bytes } from "../../../../policy/text/bytes.ts";
import { quoted } from "../../../../policy/text/printable.ts";
import { extended } from "../../../system/extended.ts";
import { findUsers } from "../../../system/names.ts";
import { reservedIds } from "../../../system/reserved-ids.ts";
import type { CachedAccount, Standing } from "../cache/cached-accounts.ts";
import type { Groups } from "./groups.ts";

export type Account = User & Standing;
export type DirectoryAccount = Account & CachedAccount;

type Key = Bytes | number;

const PAGE = 200;

export function inactive({ name, expires = Infinity }: Account): Refusal {
  if (expires <= Date.now() / 1000)
    return refusal(`the account ${quoted(name)} has expired; ask its delegate or a full administrator to extend it`);
  return refusal(`the account ${quoted(name)} is inactive; ask its delegate or a full administrator to reactivate it`);
}

export class Users {
  readonly #groups: Groups;

  constructor(groups: Groups) {
    this.#groups = groups;
  }

  /** By name or uid. A store that cannot be read has no accounts. */
  async find(keys: readonly Key[]): Promise<(Account | undefined)[]> {
    const hosts = await this.withStanding(await findUsers(keys));
    const managed = await this.inDirectory(keys.filter((_, index) => !hosts[index])).catch(() => []);
    const byKey = new Map<Key, Account>();
    for (const account of managed) byKey.set(account.name, account).set(account.uid, account);
    return keys.map((key, index) => hosts[index] ?? byKey.get(key));
  }

  /** For a uid that the host has been asked about already. One that it knows costs no trip to another thread. */
  async ofCaller(uid: number, hosts: User | undefined): Promise<Account | undefined> {
    return (await (hosts ? this.withStanding([hosts]) : this.inDirectory([uid])))[0];
  }

  /** The directory has no say below the floor, and a store that cannot be read locks nobody out. */
  async withStanding(users: readonly (User | undefined)[]): Promise<(Account | undefined)[]> {
    const { cache, settings } = this.#groups;
    const standings = await cache
      .read(({ accounts }) =>
        users.map((user) => (user && user.uid >= settings.directory.id_floor ? accounts.standing(user) : {})),
      )
      .catch(() => []);
    return users.map((user, index) => {
      const { isInactive, expires, passwordRevision } = standings[index] ?? {};
      return user && extended(user, { isInactive, expires, passwordRevision });
    });
  }

  /** Those of these that only the directory has, and that count on this host. Throws if it cannot tell. */
  async inDirectory(keys: readonly Key[]): Promise<DirectoryAccount[]> {
    return this.#trusted(
      await this.#groups.cache.read(({ accounts }) => keys.flatMap((key) => accounts.find(key) ?? [])),
    );
  }

  /** All such accounts, a page at a time. */
  async *pages(): AsyncGenerator<DirectoryAccount[]> {
    for (let after: number | undefined = -1; after !== undefined; ) {
      const from: number = after;
      const page = await this.#groups.cache.read(({ accounts }) => accounts.after(from, PAGE));
      yield await this.#trusted(page);
      after = page.at(-1)?.uid;
    }
  }

  async #trusted(rows: readonly CachedAccount[]): Promise<DirectoryAccount[]> {
    if (rows.length === 0) return [];
    const { cache, settings } = this.#groups;
    const reserved = reservedIds("uid", settings);
    const defaults = await cache.read((directory) =>
      [...new Set(rows.map(({ gid }) => gid))].flatMap((gid) => directory.find(gid) ?? []),
    );
    const [hosts, groups] = await Promise.all([
      findUsers(rows.flatMap(({ name, uid }) => [name, uid])),
      this.#groups.trusted(defaults),
    ]);
    const gids = new Set<number>(groups.map(({ gid }) => gid));
    const kept = rows.filter(
      ({ uid, gid }, index) => !reserved(uid) && gids.has(gid) && !hosts[2 * index] && !hosts[2 * index + 1],
    );
    return cache.read(({ accounts }) =>
      kept.flatMap((row) => {
        const standing = accounts.standing(row);
        const home_phone = settings.gash.publish_home_phone ? row.home_phone : "";
        // It may have gone while the host was being asked.
        return standing.isInactive === undefined ? [] : { ...row, home_phone, gid: row.gid as Gid, ...standing };
      }),
    );
  }
}
