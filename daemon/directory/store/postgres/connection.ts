import { setTimeout as sleep } from "node:timers/promises";
import { Kysely, PostgresDialect, type PostgresPoolClient } from "kysely";
import pg from "pg";
import type { DatabaseAddress, Server } from "../../../system/database-address.ts";
import { codeOf, messageOf } from "../../../system/errors.ts";
import type { Db } from "../engine.ts";
import { UnknownOutcome, Unreplicated } from "../unknown-outcome.ts";
import { clientFor, destroy, KEEP_ALIVE_SECONDS, logIn } from "./client.ts";

const CONNECT_MS = 3000;
const SUSPECT_MS = 1500;
/** A commit waits this long for a synchronous standby, and as long again as its transaction took. */
const STANDBY_MS = 4000;
/** If the wait cannot be called off, the connection is given up this much later. */
const LAST_RESORT_MS = 10_000;
// A writer that vanishes must not keep its lock: between statements the first timeout ends it, and within one TCP's do.
// The planner's statistics know nothing of rows added in this transaction.
const SESSION = `set idle_in_transaction_session_timeout = '60s'; set lock_timeout = '15s'; set synchronous_commit = on;
  set tcp_keepalives_idle = ${KEEP_ALIVE_SECONDS}; set tcp_keepalives_interval = 10; set tcp_keepalives_count = 3;
  set tcp_user_timeout = '60s'; set jit = off; set enable_seqscan = off; set client_min_messages = warning`;
// With track_activities off, the state is never "active".
const AT_WORK = `select from pg_stat_activity
  where pid = $1 and (state = 'active' or wait_event is distinct from 'ClientRead')`;
// No timeout of PostgreSQL's ends this wait, and a session that is left in it keeps the site's lock.
const CALL_OFF = `select pg_cancel_backend(pid) from pg_stat_activity where pid = $1 and wait_event = 'SyncRep'`;
const ABOUT_SESSION = `select pg_backend_pid() as backend, pg_is_in_recovery() as "isStandby",
  current_setting('transaction_read_only')::boolean as "isReadOnly"`;

/** The database cannot be reached. The message has no credentials. */
export class Unreachable extends Error {}

interface Open {
  readonly client: pg.Client;
  readonly server: Server;
  readonly backend: number;
  readonly isStandby: boolean;
  readonly isReadOnly: boolean;
  readonly since: number;
}

interface Waiting {
  isOver: boolean;
  /** When a commit stops waiting for a synchronous standby. */
  readonly callOffAt: number;
}

/** One connection, made when it is needed, to the server that the address prefers: by default the primary, or else a standby. */
export class Connection {
  readonly #address: DatabaseAddress;
  readonly #onNews: (() => void) | undefined;
  #open: Open | undefined;
  #outages = 0;
  #failure: Unreachable | undefined;
  #turn: Promise<unknown> = Promise.resolve();

  /** `onNews` is called when a change is announced, and when the connection is lost. */
  constructor(address: DatabaseAddress, onNews?: () => void) {
    this.#address = address;
    this.#onNews = onNews;
  }

  get isStandby(): boolean {
    return this.#open?.isStandby ?? false;
  }

  get openMs(): number {
    return this.#open ? performance.now() - this.#open.since : 0;
  }

  /** One at a time. A throw undoes it. */
  transaction<T>(begin: string, work: (db: Db) => Promise<T>, commit = "commit"): Promise<T> {
    const outage = this.#outages;
    const outcome = this.#turn.then(async () => {
      // Or each call in the queue would wait out the same failure.
      if (this.#outages !== outage && this.#failure) throw this.#failure;
      const open = await this.#begin(begin);
      const began = performance.now();
      const query = (text: string, values?: readonly unknown[]): Promise<pg.QueryResult> =>
        this.#query(open, text, values);
      const client = { query, release() {} } as unknown as PostgresPoolClient;
      try {
        const result = await work(
          new Kysely({ dialect: new PostgresDialect({ pool: { connect: async () => client, end: async () => {} } }) }),
        );
        await this.#commit(open, commit, STANDBY_MS + performance.now() - began);
        return result;
      } catch (error) {
        if (this.#open === open) await query("rollback").catch(() => this.drop());
        throw error;
      }
    });
    this.#turn = outcome.catch(() => {});
    return outcome;
  }

  /** One prepared statement, with no transaction around it. It gives no rows unless a primary is connected and answers. */
  askPrimary<Row>(statement: pg.QueryConfig): Promise<Row[]> {
    const outcome = this.#turn.then(async () =>
      this.#open && !this.#open.isStandby ? (await this.#query(this.#open, statement)).rows : [],
    );
    this.#turn = outcome.catch(() => {});
    return outcome.catch(() => []);
  }

  drop(): void {
    if (this.#open) destroy(this.#open.client);
    this.#open = undefined;
  }

  async #commit(open: Open, statement: string, patienceMs: number): Promise<void> {
    let isUnreplicated = false;
    // Whoever calls off the wait, the commit succeeds with only a warning, in the server's language.
    const onNotice = ({ routine }: { readonly routine?: string }): void => {
      isUnreplicated ||= routine === "SyncRepWaitForLSN";
    };
    const giveUp = (): void => destroy(open.client, new Error("it has not confirmed the commit"));
    const timer = setTimeout(giveUp, patienceMs + LAST_RESORT_MS);
    open.client.on("notice", onNotice);
    try {
      await this.#query(open, statement, undefined, performance.now() + patienceMs);
    } catch (error) {
      if (statement === "commit" || !(error instanceof Unreachable)) throw error;
      throw new UnknownOutcome(
        `${error.message}; the change may or may not have been made, and \`grpadmin history\` will show`,
      );
    } finally {
      clearTimeout(timer);
      open.client.off("notice", onNotice);
    }
    if (!isUnreplicated) return;
    const why = `no synchronous standby of the database ${this.#address.place} answers`;
    this.#outages++;
    this.#failure = new Unreachable(why);
    throw new Unreplicated(
      `${why}; the change may have been made, but a failover may undo it; see \`grpadmin history\` before you repeat it`,
    );
  }

  /** A connection that was kept may have died unnoticed, so that one gets a second try. */
  async #begin(statement: string): Promise<Open> {
    for (let wasKept = this.#open !== undefined; ; wasKept = false) {
      try {
        const open = this.#open ?? (await this.#connect());
        await this.#query(open, statement);
        this.#failure = undefined;
        return open;
      } catch (error) {
        this.drop();
        if (!(error instanceof Unreachable)) throw error;
        if (wasKept) continue;
        this.#outages++;
        this.#failure = error;
        throw error;
      }
    }
  }

  async #connect(): Promise<Open> {
    const target = this.#address.options.target_session_attrs ?? "any";
    const attempts = this.#address.servers.map((server) => this.#connectTo(server));
    const fitting = attempts.map(async (attempt) => {
      const open = await attempt;
      if (isOfKind(open, target)) return open;
      destroy(open.client);
      throw new Error(`${open.server.host}:${open.server.port} does not fit target_session_attrs=${target}`);
    });
    const wantsStandby = target === "prefer-standby";
    const preferred = Promise.any(
      fitting.map(async (attempt) => ((await attempt).isStandby === wantsStandby ? attempt : Promise.reject())),
    );
    try {
      const open = await preferred.catch(() => Promise.any(fitting));
      for (const attempt of attempts) attempt.then((other) => other === open || destroy(other.client)).catch(() => {});
      this.#open = open;
      open.client.on("notification", () => this.#onNews?.()).on("error", () => this.#lose(open));
      if (this.#onNews && !open.isStandby) await this.#query(open, "listen opd");
      return open;
    } catch (error) {
      throw error instanceof AggregateError ? this.#unreachable(error.errors[0]) : error;
    }
  }

  async #connectTo(server: Server): Promise<Open> {
    const client = clientFor(this.#address, server);
    const limit = 1000 * Number(this.#address.options.connect_timeout ?? 0) || CONNECT_MS;
    const timer = setTimeout(() => destroy(client, new Error("it does not answer")), limit);
    try {
      await logIn(client, this.#address);
      await client.query(SESSION);
      const { rows } = await client.query(ABOUT_SESSION);
      return { client, server, since: performance.now(), ...rows[0] };
    } catch (error) {
      destroy(client);
      throw error;
    } finally {
      clearTimeout(timer);
    }
  }

  async #query(
    open: Open,
    text: string | pg.QueryConfig,
    values?: readonly unknown[],
    callOffAt = Number.POSITIVE_INFINITY,
  ): Promise<pg.QueryResult> {
    const waiting: Waiting = { isOver: false, callOffAt };
    const timer = setTimeout(() => this.#watch(open, waiting), SUSPECT_MS);
    try {
      return await open.client.query(text, values?.length ? [...values] : undefined);
    } catch (error) {
      // Classes 08 and 57 are the server going away; any other of its codes is about the statement.
      if (error instanceof pg.DatabaseError && !/^(08|57P|25P03)/.test(codeOf(error) ?? "")) throw error;
      this.#lose(open);
      throw this.#unreachable(error);
    } finally {
      waiting.isOver = true;
      clearTimeout(timer);
    }
  }

  /** A long statement and a cut line look alike, so a second connection asks whether the server is still at work. */
  async #watch(open: Open, waiting: Readonly<Waiting>): Promise<void> {
    for (let idleLooks = 0; !waiting.isOver; await sleep(SUSPECT_MS)) {
      try {
        const { client } = await this.#connectTo(open.server);
        const timer = setTimeout(() => destroy(client), CONNECT_MS);
        const look = async (): Promise<pg.QueryResult> => {
          if (!waiting.isOver && performance.now() >= waiting.callOffAt) await client.query(CALL_OFF, [open.backend]);
          return client.query(AT_WORK, [open.backend]);
        };
        const { rows } = await look().finally(() => {
          clearTimeout(timer);
          destroy(client);
        });
        idleLooks = rows.length > 0 ? 0 : idleLooks + 1;
      } catch (error) {
        // A server with no connection to spare is alive.
        if (codeOf(error) !== "53300") idleLooks = Number.POSITIVE_INFINITY;
      }
      if (idleLooks >= 2 && !waiting.isOver) destroy(open.client, new Error("it has stopped answering"));
    }
  }

  #lose(open: Open): void {
    if (this.#open !== open) return;
    this.drop();
    this.#onNews?.();
  }

  #unreachable(cause: unknown): Unreachable {
    const why = messageOf(cause) || (codeOf(cause) ?? "no connection");
    const mend = /SSL|certificate/i.test(why) ? " (TLS is verified unless the address says sslmode=disable)" : "";
    return new Unreachable(`the database ${this.#address.place} cannot be reached: ${why}${mend}`);
  }
}

function isOfKind({ isStandby, isReadOnly }: Open, target: string): boolean {
  if (target === "primary" || target === "standby") return isStandby === (target === "standby");
  if (target === "read-write" || target === "read-only") return isReadOnly === (target === "read-only");
  return true;
}
