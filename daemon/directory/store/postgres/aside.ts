// A long change writes its rows before it takes its turn, while other writers go on. Nobody sees them until it commits.
//
// Its rows and the journal hold its revision and its new ids, so it has to choose them at the start. It takes numbers far
// enough ahead that others will not reach them. Temporary tables and a view hide the real `state`, `counters` and `journal`
// from its connection, so the operation and the triggers run as they always do.
import { type KyselyPlugin, sql } from "kysely";
import type { DatabaseAddress } from "../../../system/database-address.ts";
import { codeOf } from "../../../system/errors.ts";
import { STORE_VERSION } from "../../../system/store-version.ts";
import type { Db } from "../engine.ts";
import { GaveWay } from "../gave-way.ts";
import { changesIn, type Mark, markOf } from "../recent.ts";
import { rowOf } from "../tables.ts";
import { Connection, Unreachable } from "./connection.ts";
import { PostgresEngine } from "./engine.ts";

/** How many revisions, and how many ids of each kind, are left to others. */
const HEADROOM = 20_000;
/** With more changed rows than this to look through, other writers would wait too long. */
export const MOST_MEANWHILE = 50_000;
const JOURNAL_HEADROOM = 1_000_000_000;
/** Ids may have gaps. Gids are seen, so they are not taken ahead. */
const ID_COUNTERS = "'user', 'group', 'acl'";
const LOOK_EVERY_MS = 200;
/** Well under the second after which PostgreSQL looks for a deadlock, and might end the other writer. */
const LOCK_TIMEOUT = "300ms";
const WAIT_FOR_TURN_MS = 60_000;
const LOCK_NOT_AVAILABLE = "55P03";
/** A clash with another's row, a deadlock, a lock that was not to be had, or a server that has become a standby. */
const CLASH = /^(23|40|55P03|25006)/;

/** For one change. It has a connection of its own, so that this host's other writers do not queue behind it. */
export class AsideEngine extends PostgresEngine {
  readonly #connection: Connection;
  /** Where the real tables are. */
  #schema = "";
  #start: Mark | undefined;
  #hasTurn = false;

  constructor(address: DatabaseAddress) {
    super(address);
    this.#connection = new Connection(address);
  }

  /** The state before any of its reading. */
  get start(): Mark | undefined {
    return this.#start;
  }

  /** `work` must call `takeTurn` before it returns. */
  override async write<T>(work: (db: Db) => Promise<T>): Promise<T> {
    const aside = async (db: Db): Promise<T> => {
      await this.#stepAside(db);
      const outcome = await work(db.withPlugin(this.#makingWay(db)));
      if (!this.#hasTurn) throw new Error("a change was about to be made out of turn");
      await this.#takeNumbers(db);
      return outcome;
    };
    try {
      return await this.#connection.transaction("begin isolation level read committed", aside, "notify opd; commit");
    } catch (error) {
      if (error instanceof Unreachable) throw new Error(`${error.message}; nothing was changed`);
      throw CLASH.test(codeOf(error) ?? "") ? new GaveWay() : error;
    } finally {
      // With it go the temporary tables.
      this.#connection.drop();
    }
  }

  async changedMeanwhile(db: Db): Promise<ReadonlySet<number>> {
    if (this.#hasTurn || !this.#start) return new Set();
    const { revision } = this.#start;
    const changes = await changesIn(db, revision + 1, revision + HEADROOM, MOST_MEANWHILE);
    if (!changes) throw new GaveWay();
    return new Set(
      changes.flatMap(({ table, before, after }) =>
        table === "cps" ? rowOf(table, after ?? before ?? []).member_id : [],
      ),
    );
  }

  /** From here on no other writer runs. Gives the revision that they have reached. */
  async takeTurn(db: Db): Promise<number> {
    const revision = await this.#lockState(db);
    this.#hasTurn = true;
    await this.#requireCurrent(db);
    const { rows } = await sql
      .raw(`select from state where revision <= ${revision}
        union all select from journal_id_seq ids, taken where ids.last_value >= taken.journal_id
        union all select from ${this.#schema}.counters shared join first_counters f using (name) join counters own using (name)
          where own.next <> f.next and shared.next > f.next`)
      .execute(db);
    if (rows.length > 0) throw new GaveWay();
    return revision;
  }

  async #stepAside(db: Db): Promise<void> {
    // Two would choose the same numbers. This mode stops no reader and no other kind of writer.
    await sql.raw("set local lock_timeout = 0; lock table writer_hosts in share update exclusive mode").execute(db);
    await this.#requireCurrent(db);
    const { rows } = await sql<{ name: string }>`select quote_ident(current_schema()) as name`.execute(db);
    const real = rows[0]?.name ?? "";
    this.#schema = real;
    this.#start = await markOf(db);
    await sql
      .raw(`set local lock_timeout = '${LOCK_TIMEOUT}';
        create temporary table state as select ${this.#start.revision + HEADROOM}::bigint as revision;
        create temporary table first_counters as
          select name, next + case when name in (${ID_COUNTERS}) then ${HEADROOM} else 0 end as next from ${real}.counters;
        create temporary table counters as table first_counters;
        create temporary table taken as select last_value + ${JOURNAL_HEADROOM} as journal_id from journal_id_seq;
        create temporary sequence own_journal_ids;
        select setval('own_journal_ids', journal_id) from taken;
        create temporary view journal as select * from ${real}.journal;
        alter view journal alter column id set default nextval('own_journal_ids')`)
      .execute(db);
  }

  async #takeNumbers(db: Db): Promise<void> {
    const real = this.#schema;
    await sql
      .raw(`update ${real}.counters shared set next = own.next from counters own join first_counters f using (name)
          where shared.name = own.name and own.next <> f.next;
        update ${real}.state set revision = (select revision from state);
        select setval('journal_id_seq', nextval('own_journal_ids'))`)
      .execute(db);
  }

  /** An ordinary change will say what is wrong. */
  async #requireCurrent(db: Db): Promise<void> {
    if ((await this.version(db)) !== STORE_VERSION) throw new GaveWay();
    await this.requireWhole(db);
  }

  /** In short waits, since whoever has the turn may be waiting for one of this change's rows. */
  async #lockState(db: Db): Promise<number> {
    const lock = sql.raw<{ revision: number }>(`select revision from ${this.#schema}.state for update`);
    await sql`savepoint turn`.execute(db);
    for (const began = performance.now(); ; ) {
      await giveWayIfAwaited(db);
      try {
        return (await lock.execute(db)).rows[0]?.revision ?? 0;
      } catch (error) {
        if (codeOf(error) !== LOCK_NOT_AVAILABLE || performance.now() - began > WAIT_FOR_TURN_MS) throw error;
        await sql`rollback to savepoint turn`.execute(db);
      }
    }
  }

  /** Looks between statements for a writer that is held up. */
  #makingWay(db: Db): KyselyPlugin {
    let looked = performance.now();
    return {
      transformQuery: ({ node }) => node,
      transformResult: async ({ result }) => {
        if (this.#hasTurn || performance.now() - looked < LOOK_EVERY_MS) return result;
        await giveWayIfAwaited(db);
        looked = performance.now();
        return result;
      },
    };
  }
}

async function giveWayIfAwaited(db: Db): Promise<void> {
  const waiting = sql`select from pg_locks where not granted and relation is distinct from 'writer_hosts'::regclass
    and pg_backend_pid() = any (pg_blocking_pids(pid))`;
  if ((await waiting.execute(db)).rows.length > 0) throw new GaveWay();
}
