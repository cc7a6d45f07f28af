import { type RawBuilder, sql } from "kysely";
import type { DatabaseAddress } from "../../../system/database-address.ts";
import { codeOf } from "../../../system/errors.ts";
import { newerStore, STORE_VERSION } from "../../../system/store-version.ts";
import { type Db, type Engine, migrate, type WriteOptions } from "../engine.ts";
import type { Table } from "../schema.ts";
import { JOURNALED, SECRET, TABLE_NAMES, TABLES, type Value } from "../tables.ts";
import { Unreplicated } from "../unknown-outcome.ts";
import { Connection, type Prompt, Unreachable } from "./connection.ts";
import { glance, type News, newsAfter } from "./news.ts";
import { createRelayFunction, RELAY_FUNCTION } from "./relay-function.ts";
import { ReplicationWatch } from "./replication-watch.ts";
import { createReportFunction, LARGEST_REPORT, REPORT_FUNCTION, TOO_LARGE } from "./report-function.ts";
import { type Standby, standbyOf } from "./standby.ts";
import { forgetWriter, noteThisWriter, otherWriters } from "./writer-hosts.ts";

const READER_ROLE = "opd_reader";
const CREATING_SCHEMA = 0x6f7064;
const IDLE_MS = 30_000;
const SEEK_PRIMARY_MS = 60_000;

/** The site's authority. One connection stays open to follow it; another is made for changes and long reads. */
export class PostgresEngine implements Engine {
  readonly place: string;
  readonly spelling = { clustered: "", serial: "bigserial primary key" };
  readonly replication: ReplicationWatch;
  readonly #follower: Connection;
  readonly #worker: Connection;
  #idle: NodeJS.Timeout | undefined;
  #working = 0;

  constructor(address: DatabaseAddress, onNews?: (prompt: Prompt) => void) {
    this.place = `the database ${address.place}`;
    this.replication = new ReplicationWatch(address);
    this.#follower = new Connection(address, onNews);
    this.#worker = new Connection(address);
  }

  /** Creates or migrates the schema if this host may, and says whether it may write. */
  async prepare(): Promise<boolean> {
    const query = sql<{ may: boolean }>`select not pg_is_in_recovery() and coalesce(
      has_table_privilege(to_regclass('state'), 'update'), has_schema_privilege(current_schema(), 'create')) as may`;
    if (!(await this.follow((db) => query.execute(db))).rows[0]?.may) return false;
    await migrate(this);
    await this.write(async (db) => {
      await sql.raw(WITHOUT_STANDBY).execute(db);
      await sql`create table if not exists writer_hosts (name text primary key)`.execute(db);
      await noteThisWriter(db);
      await createReportFunction(db);
      await createRelayFunction(db);
      if ((await sql`select from pg_roles where rolname = ${READER_ROLE}`.execute(db)).rows.length === 0) return;
      const readable = [...TABLE_NAMES.filter((table) => !SECRET.includes(table)), "format", "writer_hosts"];
      await sql.raw(`grant select on ${readable.join()} to ${READER_ROLE}`).execute(db);
      await sql.raw(`grant execute on function ${REPORT_FUNCTION}, ${RELAY_FUNCTION} to ${READER_ROLE}`).execute(db);
    });
    return true;
  }

  /** A dump is loaded table by table, and its triggers come after all of its rows. */
  async requireWhole(db: Db): Promise<void> {
    const triggers = sql`select from pg_trigger where tgname = 'journal_update'`;
    if ((await triggers.execute(db)).rows.length < JOURNALED.length)
      throw new Error(`${this.place} is only partly restored; let the restore finish, or run it again`);
  }

  /** A read on the connection that listens. A standby is kept only while it serves, and then for a minute at a time. */
  async follow<T>(work: (db: Db, standby: Standby | undefined) => Promise<T>): Promise<T> {
    let serves = false;
    try {
      return await this.#follower.transaction(SNAPSHOT, async (db) => {
        const standby = this.#follower.isStandby ? await standbyOf(db) : undefined;
        const outcome = await work(db, standby);
        serves = standby?.age !== undefined;
        return outcome;
      });
    } finally {
      if (!serves || this.#follower.openMs > SEEK_PRIMARY_MS) this.leaveStandby();
    }
  }

  /** It takes no turn among the writers, and makes no revision. */
  async report(secret: string, host: string, trustedNames: string): Promise<void> {
    const names = Buffer.byteLength(trustedNames) > LARGEST_REPORT ? TOO_LARGE : trustedNames;
    await this.#follower.transaction(REPORT, (db) =>
      sql`select report_trusted_names(${secret}, ${host}, ${names})`.execute(db),
    );
  }

  readonly forgetWriter = forgetWriter;

  outOfTurn<T>(work: (db: Db) => Promise<T>): Promise<T> {
    return this.#follower.transaction(REPORT, work);
  }

  /** So that the next read looks for the primary. */
  leaveStandby(): void {
    if (this.#follower.isStandby) this.#follower.drop();
  }

  /** The state of the connection that follows. */
  get line(): Pick<Connection, "isOpen" | "isPooled"> {
    return this.#follower;
  }

  glance(): Promise<number | undefined> {
    return glance(this.#follower);
  }

  newsAfter(revision: number, token: string): Promise<News | undefined> {
    return newsAfter(this.#follower, revision, token);
  }

  read<T>(work: (db: Db) => Promise<T>): Promise<T> {
    return this.#work(() => this.#worker.transaction(SNAPSHOT, work));
  }

  /** Writers on all hosts take turns on the one row of `state`, and each then sees all that came before. */
  async write<T>(work: (db: Db) => Promise<T>, { isBrief }: WriteOptions = {}): Promise<T> {
    const inTurn = async (db: Db): Promise<T> => {
      const version = await this.#takeTurn(db);
      if (version > STORE_VERSION) throw newerStore(this.place, version);
      if (version === STORE_VERSION) await this.requireWhole(db);
      return work(db);
    };
    try {
      return await this.#work(() =>
        this.#worker.transaction(isBrief ? BRIEF_CHANGE : CHANGE, inTurn, "notify opd; commit"),
      );
    } catch (error) {
      if (error instanceof Unreplicated) this.replication.noteUnconfirmed();
      throw await this.#explained(error);
    }
  }

  async version(db: Db): Promise<number> {
    // Not to_regclass, whose cache can miss a table made while this transaction waited.
    const { rows } =
      await sql`select from pg_tables where schemaname = current_schema() and tablename = 'format'`.execute(db);
    return rows.length === 0
      ? 0
      : ((await sql<{ version: number }>`select version from format`.execute(db)).rows[0]?.version ?? 0);
  }

  async setVersion(db: Db, version: number): Promise<void> {
    await sql
      .raw(
        `create table if not exists format (version bigint not null); delete from format; insert into format values (${version})`,
      )
      .execute(db);
  }

  async setJournaling(db: Db, on: boolean): Promise<void> {
    for (const table of JOURNALED) {
      await sql.raw(`drop function if exists journal_${table} cascade`).execute(db);
      if (on) await sql.raw(triggersFor(table)).execute(db);
    }
    // A copy brings its own ids. The sequence never goes back, since a rollback would not undo that.
    const next = sql`greatest(nextval('journal_id_seq'), (select max(id) + 1 from journal))`;
    if (on) await sql`select setval('journal_id_seq', ${next}, false)`.execute(db);
  }

  async insertMany(db: Db, table: Table, rows: readonly (readonly Value[])[]): Promise<void> {
    if (rows.length > 0)
      await sql`insert into ${sql.table(table)} ${unnested(TABLES[table].columns.length, rows)}`.execute(db);
  }

  async deleteMany(db: Db, table: Table, keys: readonly (readonly Value[])[]): Promise<void> {
    const { columns, key } = TABLES[table];
    const names = sql.join(columns.slice(0, key).map((name) => sql.ref(name)));
    if (keys.length > 0)
      await sql`delete from ${sql.table(table)} where (${names}) in (${unnested(key, keys)})`.execute(db);
  }

  async close(): Promise<void> {
    clearTimeout(this.#idle);
    this.#follower.drop();
    this.#worker.drop();
    this.replication.close();
  }

  /** Gives the version, which the writer before may have changed. */
  async #takeTurn(db: Db): Promise<number> {
    if ((await this.version(db)) === 0) {
      // The read-only role could take an advisory lock too, so that serves only until there is a row.
      await sql`select pg_advisory_xact_lock(${CREATING_SCHEMA})`.execute(db);
      if ((await this.version(db)) === 0) return 0;
    }
    await sql`select from state for update`.execute(db);
    return this.version(db);
  }

  async #work<T>(transaction: () => Promise<T>): Promise<T> {
    clearTimeout(this.#idle);
    this.#working++;
    try {
      return await transaction();
    } finally {
      if (--this.#working === 0)
        this.#idle = setTimeout(() => this.#working || this.#worker.drop(), this.#worker.isStandby ? 0 : IDLE_MS);
    }
  }

  async #explained(error: unknown): Promise<unknown> {
    if (error instanceof Unreachable) return new Error(`${error.message}; nothing was changed`);
    const code = codeOf(error);
    if (code === "55P03")
      return new Error("another host is in the middle of a long change, and nothing was changed; try again");
    if (code === "25006") return new Error(`${this.place} has only a standby at the moment, and nothing was changed`);
    if (code !== "42501") return error;
    const names = await this.read(otherWriters).catch(() => []);
    return new Error(
      `this host may only read the directory; make changes on ${names.join(", ") || "a host that has the role opd_writer"}`,
    );
  }
}

const CHANGE = "begin isolation level read committed";
// Less than lock_timeout, so that other writers outwait a host that was cut off while it held the lock.
const BRIEF_CHANGE = `${CHANGE}; set local idle_in_transaction_session_timeout = '10s'`;
// For what a host writes again after a failover. It must go on following while a synchronous standby is down.
const WITHOUT_STANDBY = "set local synchronous_commit = local";
// The host does not follow the site while it waits.
const REPORT = `${BRIEF_CHANGE}; set local lock_timeout = '1s'; ${WITHOUT_STANDBY}`;
const SNAPSHOT = "begin isolation level repeatable read read only";

function unnested(width: number, rows: readonly (readonly Value[])[]): RawBuilder<unknown> {
  const columns = Array.from({ length: width }, (_, index) => rows.map((row) => row[index] ?? null));
  const arrays = columns.map(
    (values) => sql`${values}::${sql.raw(values.some((value) => typeof value === "string") ? "text" : "bigint")}[]`,
  );
  return sql`select * from unnest(${sql.join(arrays)})`;
}

/** Once for each statement, which is many times quicker than once for each row. An update is a removal and an addition. */
function triggersFor(table: Table): string {
  const row = `json_build_array(${TABLES[table].columns.map((name) => `changed."${name}"`)})::text`;
  const log = (column: string, rows: string): string =>
    `insert into journal (revision, table_name, ${column}) select state.revision, '${table}', ${row} from state, (${rows}) changed;`;
  const trigger = (event: string, tables: string): string =>
    `create trigger journal_${event} after ${event} on ${table} referencing ${tables} for each statement execute function journal_${table}();`;
  return `create function journal_${table}() returns trigger language plpgsql as $$ begin
      if tg_op = 'INSERT' then ${log("new_row", "table added")}
      elsif tg_op = 'DELETE' then ${log("old_row", "table removed")}
      else ${log("old_row", "table removed except table added")} ${log("new_row", "table added except table removed")}
      end if;
      return null;
    end $$;
    ${trigger("insert", "new table as added")}
    ${trigger("delete", "old table as removed")}
    ${trigger("update", "old table as removed new table as added")}`;
}
