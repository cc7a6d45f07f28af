import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { Kysely, PostgresDialect, type PostgresPoolClient } from "kysely";
import pg from "pg";
import type { DatabaseAddress, Server } from "../../../system/database-address.ts";
import { codeOf, messageOf } from "../../../system/errors.ts";
import type { Db } from "../engine.ts";

const CONNECT_MS = 3000;
const SUSPECT_MS = 1500;
const INT8 = 20;
const KEEP_ALIVE_SECONDS = 30;
// A writer that vanishes must not keep its lock: between statements the first timeout ends it, and within one TCP's do.
// The planner's statistics know nothing of rows added in this transaction.
const SESSION = `set idle_in_transaction_session_timeout = '60s'; set lock_timeout = '15s'; set synchronous_commit = on;
  set tcp_keepalives_idle = ${KEEP_ALIVE_SECONDS}; set tcp_keepalives_interval = 10; set tcp_keepalives_count = 3;
  set tcp_user_timeout = '60s'; set jit = off; set enable_seqscan = off; set client_min_messages = warning`;
// With track_activities off, the state is never "active".
const AT_WORK = `select from pg_stat_activity
  where pid = $1 and (state = 'active' or wait_event is distinct from 'ClientRead')`;

/** The database cannot be reached. The message has no credentials. */
export class Unreachable extends Error {}

interface Open {
  readonly client: pg.Client;
  readonly server: Server;
  readonly backend: number;
  readonly isStandby: boolean;
  readonly since: number;
}

/** One connection, made when it is needed, to the primary among the address's servers or else to a standby. */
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
      const query = (text: string, values?: readonly unknown[]): Promise<pg.QueryResult> =>
        this.#query(open, text, values);
      const client = { query, release() {} } as unknown as PostgresPoolClient;
      try {
        const result = await work(
          new Kysely({ dialect: new PostgresDialect({ pool: { connect: async () => client, end: async () => {} } }) }),
        );
        await query(commit).catch((error) => {
          if (commit === "commit" || !(error instanceof Unreachable)) throw error;
          throw new Error(
            `${error.message}; the change may or may not have been made, and \`grpadmin history\` will show`,
          );
        });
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
    const attempts = this.#address.servers.map((server) => this.#connectTo(server));
    const primary = Promise.any(
      attempts.map(async (attempt) => ((await attempt).isStandby ? Promise.reject() : attempt)),
    );
    try {
      const open = await primary.catch(() => Promise.any(attempts));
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
    const { database, user, password, usesTls, files } = this.#address;
    const tls = Object.fromEntries(
      Object.entries(files).flatMap(([name, path]) => (path ? [[name, readFileSync(path)]] : [])),
    );
    const client = new pg.Client({
      ...server,
      database,
      user,
      password: () => password ?? "",
      ssl: usesTls && !server.host.startsWith("/") ? { ...tls, host: server.host, rejectUnauthorized: true } : false,
      application_name: "opd",
      keepAlive: true,
      keepAliveInitialDelayMillis: 1000 * KEEP_ALIVE_SECONDS,
      types: {
        getTypeParser: (type: number, format?: "text" | "binary") =>
          type === INT8 ? Number : pg.types.getTypeParser(type, format),
      },
    });
    const timer = setTimeout(() => destroy(client, new Error("it does not answer")), CONNECT_MS);
    try {
      await client.on("error", () => {}).connect();
      await client.query(SESSION);
      const { rows } = await client.query('select pg_backend_pid() as backend, pg_is_in_recovery() as "isStandby"');
      return { client, server, since: performance.now(), ...rows[0] };
    } catch (error) {
      destroy(client);
      throw error;
    } finally {
      clearTimeout(timer);
    }
  }

  async #query(open: Open, text: string | pg.QueryConfig, values?: readonly unknown[]): Promise<pg.QueryResult> {
    const waiting = { isOver: false };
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
  async #watch(open: Open, waiting: { readonly isOver: boolean }): Promise<void> {
    for (let idleLooks = 0; !waiting.isOver; await sleep(SUSPECT_MS)) {
      try {
        const { client } = await this.#connectTo(open.server);
        const timer = setTimeout(() => destroy(client), CONNECT_MS);
        const { rows } = await client.query(AT_WORK, [open.backend]).finally(() => {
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

/** `end()` would wait for a server that may never answer. */
function destroy(client: pg.Client, error?: Error): void {
  client.connection.stream.destroy(error);
}
