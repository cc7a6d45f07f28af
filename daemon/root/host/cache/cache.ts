import { lstatSync, type Stats } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import type Sqlite from "better-sqlite3";
import * as v from "valibot";
import { whyBadName } from "../../../../policy/groups/names.ts";
import { type Gid, HIGHEST_ID } from "../../../../policy/ids.ts";
import { type Bytes, bytesOf, textOf } from "../../../../policy/text/bytes.ts";
import { CUT_OFF, isCutOff } from "../../../system/cut-off.ts";
import { codeOf, messageOf } from "../../../system/errors.ts";
import { isStale, LOST, NEVER_LOADED } from "../../../system/freshness.ts";
import { STORE_FILE } from "../../../system/paths.ts";
import type { Settings } from "../../../system/settings.ts";
import { newerStore, ORPHANED_CACHE, STORE_VERSION } from "../../../system/store-version.ts";
import { CachedAccounts } from "./cached-accounts.ts";
import { CachedGraph } from "./cached-graph.ts";
import { MemberLists, type PackedMembers } from "./member-lists.ts";
import { bounded, openUntrusted, plainTablesOf } from "./untrusted-file.ts";

// The directory writes this file, and root does not trust it: a row that is not well formed is not there.
const Name = v.pipe(
  v.string(),
  v.check((name) => whyBadName("group", name) === undefined),
  v.transform(bytesOf),
);
const Flag = v.pipe(
  v.number(),
  v.transform((flag) => flag !== 0),
);
const Id = v.pipe(v.number(), v.integer(), v.minValue(0), v.maxValue(HIGHEST_ID));
const CachedGroup = v.object({
  id: v.number(),
  name: Name,
  gid: v.pipe(
    Id,
    v.transform((id) => id as Gid),
  ),
  scope: v.string(),
  mandatory: Flag,
});
export type CachedGroup = v.InferOutput<typeof CachedGroup>;

const GROUPS = "select g.id, p.name, g.gid, g.scope, g.mandatory from groups g join principals p on p.id = g.id";
const IS_USERS = "c.member_id = (select id from principals where kind = 'user' and name = :user)";
const IS_HERE = "c.scope in ('global', :scope)";
const IS_NOW = "c.since <= :now and (c.until is null or c.until > :now)";
const HOLDS = `${IS_USERS} and ${IS_HERE} and ${IS_NOW}`;
const BUSY_MS = 2000;

/** The directory's groups at one moment. With no store, it is empty. */
export class Snapshot {
  readonly accounts: CachedAccounts;
  readonly graph: CachedGraph;
  readonly isStale: () => boolean;
  readonly #rows: (query: string, values: object) => unknown[];
  readonly #here: { readonly scope: string; readonly now: number };
  readonly #lists: MemberLists;

  /** A stale cache grants nothing, and takes everyone to be in a group that they might be banned by. */
  constructor(
    rows: (query: string, values: object) => unknown[],
    scope: string,
    isStale: () => boolean,
    lists: MemberLists,
  ) {
    this.#lists = lists;
    this.isStale = isStale;
    this.#rows = rows;
    this.accounts = new CachedAccounts(rows, isStale);
    this.graph = new CachedGraph(rows);
    this.#here = { scope, now: Math.floor(Date.now() / 1000) };
  }

  /** Undefined with no store. */
  revision(): unknown {
    const [row] = this.#rows("select revision from state limit 1", {}) as { revision: unknown }[];
    return row?.revision;
  }

  find(key: Bytes | number): CachedGroup | undefined {
    return typeof key === "number"
      ? this.#groups(`${GROUPS} where g.gid = :key`, { key })[0]
      : this.#groups(`${GROUPS} where p.kind = 'group' and p.name = :key`, { key: textOf(key) })[0];
  }

  /** The names that a gid had before its group was renamed or deleted. */
  formerNames(gid: number): Bytes[] {
    const rows = this.#rows("select name from former_names where gid = :gid", { gid });
    return rows.map((row) => bytesOf(String((row as { name: unknown }).name)));
  }

  membership(user: Bytes, group: CachedGroup): "login" | "member" | undefined {
    const query = `select c.login from cps c where c.group_id = :group and ${HOLDS}`;
    const [row] = this.#rows(query, { ...this.#here, user: textOf(user), group: group.id });
    return row === undefined || this.isStale() ? undefined : (row as { login: unknown }).login ? "login" : "member";
  }

  /** In any scope, which is what counts for a ban. */
  isInAnywhere(user: Bytes, group: CachedGroup): boolean {
    const query = `select 1 from cps c where c.group_id = :group and ${IS_USERS} and ${IS_NOW}`;
    return this.#rows(query, { now: this.#here.now, user: textOf(user), group: group.id }).length > 0 || this.isStale();
  }

  members(group: CachedGroup, only?: "login"): string[] {
    if (this.isStale() && !group.mandatory) return [];
    const query = `select distinct p.name from cps c join principals p on p.id = c.member_id where c.group_id = :group ${only ? "and c.login" : ""} and ${IS_HERE} and ${IS_NOW}`;
    const names = this.#rows(query, { ...this.#here, group: group.id }).map((row) =>
      String((row as { name: unknown }).name),
    );
    return names.filter((name) => !whyBadName("user", name)).sort();
  }

  packedLoginMembers(group: CachedGroup): PackedMembers {
    if (this.isStale() && !group.mandatory) return { count: 0, names: "" };
    const { now } = this.#here;
    const nextChange = (): number => {
      const query = `select min(case when since > :now then since else until end) as time from cps
        where group_id = :group and (since > :now or until > :now)`;
      const [row] = this.#rows(query, { now, group: group.id }) as { time: unknown }[];
      return Number(row?.time ?? Number.POSITIVE_INFINITY);
    };
    const [store] = this.#rows("pragma data_version", {}) as { data_version: unknown }[];
    return this.#lists.get(group.id, store?.data_version, now, () => this.members(group, "login"), nextChange);
  }

  groupsAfter(gid: number, count: number): CachedGroup[] {
    return this.#groups(`${GROUPS} where g.gid > :gid order by g.gid limit :count`, { gid, count });
  }

  groupsOf(user: Bytes, only?: "login"): CachedGroup[] {
    const query = `${GROUPS} join cps c on c.group_id = g.id where ${HOLDS} ${only ? "and c.login" : ""}`;
    return this.#groups(query, { ...this.#here, user: textOf(user) }).filter(
      (group) => group.mandatory || !this.isStale(),
    );
  }

  #groups(query: string, values: object): CachedGroup[] {
    return this.#rows(query, values).flatMap((row) => {
      const parsed = v.safeParse(CachedGroup, row);
      return parsed.success ? parsed.output : [];
    });
  }
}

/** A read-only view of the store. It works while the directory is down or writing, and every call sees the store as it is. */
export class GroupCache {
  readonly #settings: Settings["directory"];
  #open: { readonly db: Sqlite.Database; readonly inode: number; size: number } | undefined;
  #schema: { readonly version: unknown; readonly isMirror: boolean } | undefined;
  #contact = NEVER_LOADED;
  readonly #statements = new Map<string, Sqlite.Statement>();
  readonly #lists = new MemberLists();

  constructor({ directory }: Settings) {
    this.#settings = directory;
  }

  /** Throws if the store cannot be read. It is not touched unless `look` asks something. */
  async read<T>(look: (snapshot: Snapshot) => T): Promise<T> {
    for (const began = performance.now(); ; await sleep(5)) {
      let db: Sqlite.Database | null | undefined;
      const rows = (query: string, values: object): unknown[] => {
        if (db === undefined) db = this.#begin();
        return db ? this.#prepared(db, query).all(values) : [];
      };
      const stale = (): boolean => {
        if (db === undefined) db = this.#begin();
        return this.#settings.database !== undefined && isStale(this.#contact, this.#settings.max_stale_seconds);
      };
      try {
        return bounded(() => {
          const seen = look(new Snapshot(rows, this.#settings.scope, stale, this.#lists));
          if (db) this.#prepared(db, "commit").run();
          return seen;
        });
      } catch (error) {
        this.#close();
        const isPassing = /^SQLITE_(BUSY|PROTOCOL)/.test(codeOf(error) ?? "") && performance.now() - began < BUSY_MS;
        if (!isPassing) throw new Error(`the directory's groups cannot be read: ${messageOf(error)}`);
      }
    }
  }

  /** Null when there is no store yet. */
  #begin(): Sqlite.Database | null {
    const file = lstatSync(STORE_FILE, { throwIfNoEntry: false });
    if (!file) {
      this.#close();
      return null;
    }
    const db = this.#connectionTo(file);
    this.#prepared(db, "begin").run();
    const version = Number(this.#prepared(db, "pragma user_version").pluck().get());
    if (version > STORE_VERSION) throw newerStore(STORE_FILE, version);
    if (version <= 0) throw cutOff();
    const isMirror = this.#isMirror(db);
    if (isMirror && !this.#settings.database) throw new Error(`${STORE_FILE} ${ORPHANED_CACHE}`);
    this.#contact = isMirror ? Number(this.#prepared(db, "select contact from mirror").pluck().get()) : NEVER_LOADED;
    if (this.#contact === LOST) throw new Error("the cache was damaged, and has not been loaded again yet");
    return db;
  }

  /** Looking means checking the whole schema, so it is done only when that has changed. */
  #isMirror(db: Sqlite.Database): boolean {
    const version = this.#prepared(db, "pragma schema_version").pluck().get();
    if (!this.#schema || this.#schema.version !== version) {
      const isMirror = plainTablesOf(db).includes("mirror");
      this.#schema = { version, isMirror };
    }
    return this.#schema.isMirror;
  }

  #connectionTo(file: Stats): Sqlite.Database {
    if (!file.isFile()) throw new Error(`${STORE_FILE} is not a regular file`);
    if (isCutOff(file.size)) throw cutOff();
    // An open connection would not notice that the file has lost its end.
    if (this.#open && (this.#open.inode !== file.ino || this.#open.size > file.size)) this.#close();
    this.#open ??= { db: openUntrusted(), inode: file.ino, size: file.size };
    this.#open.size = file.size;
    return this.#open.db;
  }

  #prepared(db: Sqlite.Database, query: string): Sqlite.Statement {
    const statement = this.#statements.get(query) ?? db.prepare(query);
    this.#statements.set(query, statement);
    return statement;
  }

  #close(): void {
    this.#statements.clear();
    this.#lists.clear(); // each connection counts versions in its own way
    this.#schema = undefined;
    this.#open?.db.close();
    this.#open = undefined;
  }
}

function cutOff(): Error {
  return new Error(`${STORE_FILE} is damaged (${CUT_OFF}); as root, run \`opd restore BACKUP\``);
}
