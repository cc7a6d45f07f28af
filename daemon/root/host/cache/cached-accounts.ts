// The directory's accounts and netgroups, as the cache has them. A row that is not well formed is not there.
import { normalize } from "node:path";
import * as v from "valibot";
import { type Form, whyNot } from "../../../../policy/gash/syntax.ts";
import { whyBadName } from "../../../../policy/groups/names.ts";
import type { User } from "../../../../policy/identity.ts";
import { HIGHEST_ID, type Uid } from "../../../../policy/ids.ts";
import { type Bytes, bytesOf, textOf } from "../../../../policy/text/bytes.ts";

const field = (form: Form) =>
  v.pipe(
    v.string(),
    v.check((text) => whyNot(form, text) === undefined),
  );
// systemd rejects a whole record for a path with // or .. in it.
const Path = v.pipe(field("path"), v.transform(normalize), v.transform(bytesOf));
const Name = v.pipe(field("user name"), v.transform(bytesOf));
const Member = v.object({ name: v.pipe(v.string(), v.nonEmpty(), v.transform(bytesOf)) });
const Detail = field("personal detail");
const CachedAccount = v.object({
  name: Name,
  uid: v.pipe(
    v.number(),
    v.integer(),
    v.minValue(0),
    v.maxValue(HIGHEST_ID),
    v.transform((id) => id as Uid),
  ),
  gid: v.number(),
  home: Path,
  shell: Path,
  full_name: Detail,
  office: Detail,
  phone: Detail,
  home_phone: Detail,
});
export type CachedAccount = v.InferOutput<typeof CachedAccount>;

/** What the directory says of an account that it has under the same name and uid. */
export interface Standing {
  /** It has been inactivated, or has expired. */
  readonly isInactive?: boolean;
  /** In seconds since 1970. */
  readonly expires?: number;
  /** Changes with the password, and so at every inactivation. */
  readonly passwordRevision?: number;
}

const NAMED = "accounts a join principals p on p.id = a.id and p.kind = 'user'";
const ACCOUNTS = `select p.name, a.uid, g.gid, coalesce(a.home, '/home/' || p.name) as home, a.shell,
  a.full_name, a.office, a.phone, a.home_phone from ${NAMED} join groups g on g.id = a.group_id`;
const STANDING = `select a.*, exists (select 1 from inactive where principal_id = a.id) as inactive
  from ${NAMED} where a.uid = :uid and p.name = :name`;
const isActive = (id: string): string => `not exists (select 1 from inactive where netgroup_id = ${id})`;
const reachOf = (type: "user" | "system"): string => `with recursive reach (id) as (
    select id from netgroups where name = :netgroup and type = '${type}' and ${isActive("netgroups.id")}
    union select n.member_id from reach join netgroup_netgroups n on n.netgroup_id = reach.id where ${isActive("n.member_id")})`;
const NETGROUP_USERS = `${reachOf("user")} select distinct p.name from reach join netgroup_users u on u.netgroup_id = reach.id
  join principals p on p.id = u.member_id and p.kind = 'user'`;

const NETGROUP_TYPE = `select type from netgroups where name = :netgroup and ${isActive("netgroups.id")}`;
const NETGROUP_HOSTS = `${reachOf("system")} select distinct s.name from reach
  join netgroup_systems m on m.netgroup_id = reach.id join systems s on s.id = m.member_id`;

/** A member of a netgroup. One of the two is `-`. */
export interface Triple {
  readonly host: string;
  readonly user: string;
}

/** A stale cache has no accounts and no netgroups, but those who were inactive stay so. */
export class CachedAccounts {
  readonly #rows: (query: string, values: object) => unknown[];
  readonly #isStale: () => boolean;

  constructor(rows: (query: string, values: object) => unknown[], isStale: () => boolean) {
    this.#rows = rows;
    this.#isStale = isStale;
  }

  find(key: Bytes | number): CachedAccount | undefined {
    return typeof key === "number"
      ? this.#granting(CachedAccount, `${ACCOUNTS} where a.uid = :key`, { key })[0]
      : this.#granting(CachedAccount, `${ACCOUNTS} where p.name = :key`, { key: textOf(key) })[0];
  }

  after(uid: number, count: number): CachedAccount[] {
    return this.#granting(CachedAccount, `${ACCOUNTS} where a.uid > :uid order by a.uid limit :count`, { uid, count });
  }

  standing({ name, uid }: Pick<User, "name" | "uid">): Standing {
    const [row] = this.#rows(STANDING, { uid, name: textOf(name) }) as Record<string, unknown>[];
    if (!row) return {};
    // A store that is yet to be migrated has no such column.
    const expires = typeof row.expires === "number" ? row.expires : undefined;
    const isInactive = row.inactive !== 0 || (expires ?? Infinity) <= Date.now() / 1000;
    return { isInactive, expires, passwordRevision: Number(row.password_revision) };
  }

  /** The users of an active netgroup at any depth, or only this one of them. */
  inNetgroup(netgroup: Bytes, user?: Bytes): Bytes[] {
    const query = user === undefined ? NETGROUP_USERS : `${NETGROUP_USERS} where p.name = :user`;
    return this.#granting(Member, query, { netgroup: textOf(netgroup), user: user && textOf(user) }).map(
      ({ name }) => name,
    );
  }

  /** The active members of an active netgroup of either type, at any depth. Undefined if there is no such netgroup. */
  triplesOf(netgroup: Bytes): Triple[] | undefined {
    const values = { netgroup: textOf(netgroup) };
    if (whyNot("name", values.netgroup)) return undefined;
    const [found] = this.#granting(v.object({ type: v.string() }), NETGROUP_TYPE, values);
    if (found?.type === "system") {
      const hosts = this.#granting(v.object({ name: field("host name") }), NETGROUP_HOSTS, values);
      return hosts.map(({ name }) => ({ host: name, user: "-" }));
    }
    if (!found) return undefined;
    const query = `${NETGROUP_USERS} where not exists (select 1 from inactive where principal_id = p.id)`;
    const users = this.#granting(Member, query, values).filter(({ name }) => !whyBadName("user", textOf(name)));
    return users.map(({ name }) => ({ host: "-", user: name }));
  }

  #granting<S extends v.GenericSchema>(schema: S, query: string, values: object): v.InferOutput<S>[] {
    return (this.#isStale() ? [] : this.#rows(query, values)).flatMap((row) => {
      const parsed = v.safeParse(schema, row);
      return parsed.success ? [parsed.output] : [];
    });
  }
}
