import { setTimeout as sleep } from "node:timers/promises";
import { Kysely, PostgresDialect, type PostgresPoolClient } from "kysely";
import pg from "pg";
import type { DatabaseAddress, Server } from "../../../system/database-address.ts";
import { codeOf } from "../../../system/errors.ts";
import type { Db } from "../engine.ts";
import { UnknownOutcome, Unreplicated } from "../unknown-outcome.ts";
import { clientFor, destroy, logIn } from "./client.ts";
import { describeFailure, Objection } from "./failure.ts";
import { beginPooled, committing, isOfKind, type Session, startSession } from "./session.ts";

const CONNECT_MS = 3000;
const SUSPECT_MS = 1500;
/** A busy pooler keeps logins and statements waiting, and a new connection from each host would only add to that. */
const POOLED_SUSPECT_MS = 10_000;
/** A commit waits this long for a synchronous standby, and as long again as its transaction took. */
const STANDBY_MS = 4000;
/** If the wait cannot be called off, the connection is given up this much later. */
const LAST_RESORT_MS = 10_000;
// With track_activities off, the state is never "active".
const AT_WORK = `select from pg_stat_activity
  where pid = $1 and (state = 'active' or wait_event is distinct from 'ClientRead')`;
// No timeout of PostgreSQL's ends this wait, and a session that is left in it keeps the site's lock.
const CALL_OFF = `select pg_cancel_backend(pid) from pg_stat_activity where pid = $1 and wait_event = 'SyncRep'`;

/** The database cannot be reached, or no connection to it can be used. The message has no credentials. */
export class Unreachable extends Error {}

interface Open {
  readonly client: pg.Client;
  readonly server: Server;
  readonly since: number;
  session: Session;
}

/** Why a host should ask the database what is new. */
export type Prompt = "announced" | "lost";

interface Waiting {
  isOver: boolean;
  /** When a commit stops waiting for a synchronous standby. */
  readonly callOffAt: number;
}

/** One connection, made when it is needed, to the server that the address prefers: by default the primary, or else a standby. */
export class Connection {
  readonly #address: DatabaseAddress;
  readonly #onNews: ((prompt: Prompt) => void) | undefined;
  #open: Open | undefined;
  #isPooled = false;
  #outages = 0;
  #failure: Unreachable | undefined;
  #turn: Promise<unknown> = Promise.resolve();

  /** Neither a standby nor a pooler announces changes. */
  constructor(address: DatabaseAddress, onNews?: (prompt: Prompt) => void) {
    this.#address = address;
    this.#onNews = onNews;
  }

  get isStandby(): boolean {
    return this.#open?.session.isStandby ?? false;
  }

  /** While there is no connection, this is about the last one. */
  get isPooled(): boolean {
    return this.#isPooled;
  }

  get isOpen(): boolean {
    return this.#open !== undefined;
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
      } finally {
        if (open.session.isPooled) open.session = { ...open.session, backend: undefined };
      }
    });
    this.#turn = outcome.catch(() => {});
    return outcome;
  }

  /** One statement, with no transaction around it. It gives no rows unless a server is connected and answers. */
  ask<Row>(statement: pg.QueryConfig): Promise<Row[]> {
    const outcome = this.#turn.then(async () => {
      // A name prepares the statement for the whole session.
      const name = this.#isPooled ? undefined : statement.name;
      return this.#open ? (await this.#query(this.#open, { ...statement, name })).rows : [];
    });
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
      await this.#query(open, committing(open.session, statement), undefined, performance.now() + patienceMs);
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
        if (open.session.isPooled) open.session = await beginPooled((text) => this.#query(open, text), statement);
        else await this.#query(open, statement);
        this.#requireFit(open);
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

  #requireFit({ client, server, session }: Open): void {
    const target = this.#address.options.target_session_attrs ?? "any";
    if (isOfKind(session, target)) return;
    destroy(client);
    throw this.#unreachable(new Objection(`${server.host}:${server.port} does not fit target_session_attrs=${target}`));
  }

  async #connect(): Promise<Open> {
    const attempts = this.#address.servers.map((server) => this.#connectTo(server));
    const fitting = attempts.map(async (attempt) => {
      const open = await attempt;
      this.#requireFit(open);
      return open;
    });
    const wantsStandby = this.#address.options.target_session_attrs === "prefer-standby";
    const preferred = Promise.any(
      fitting.map(async (attempt) => ((await attempt).session.isStandby === wantsStandby ? attempt : Promise.reject())),
    );
    try {
      const open = await preferred.catch(() => Promise.any(fitting));
      for (const attempt of attempts) attempt.then((other) => other === open || destroy(other.client)).catch(() => {});
      this.#open = open;
      this.#isPooled = open.session.isPooled;
      open.client.on("notification", () => this.#onNews?.("announced")).on("error", () => this.#lose(open));
      if (this.#onNews && !open.session.isStandby && !open.session.isPooled) await this.#query(open, "listen opd");
      return open;
    } catch (error) {
      throw error instanceof AggregateError ? this.#unreachable(error.errors[0]) : error;
    }
  }

  async #connectTo(server: Server): Promise<Open> {
    const client = clientFor(this.#address, server);
    const usual = this.#isPooled ? POOLED_SUSPECT_MS : CONNECT_MS;
    const limit = 1000 * Number(this.#address.options.connect_timeout ?? 0) || usual;
    const timer = setTimeout(() => destroy(client, new Error("it does not answer")), limit);
    try {
      await logIn(client, this.#address);
      return { client, server, session: await startSession(client), since: performance.now() };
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
    const mayQueue = open.session.isPooled && callOffAt === Number.POSITIVE_INFINITY;
    const timer = setTimeout(() => this.#watch(open, waiting), mayQueue ? POOLED_SUSPECT_MS : SUSPECT_MS);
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
    const { backend } = open.session;
    if (backend === undefined) return destroy(open.client, new Error("its pooler has not answered"));
    for (let idleLooks = 0; !waiting.isOver; await sleep(SUSPECT_MS)) {
      try {
        const { client } = await this.#connectTo(open.server);
        const timer = setTimeout(() => destroy(client), CONNECT_MS);
        const look = async (): Promise<pg.QueryResult> => {
          if (!waiting.isOver && performance.now() >= waiting.callOffAt) await client.query(CALL_OFF, [backend]);
          return client.query(AT_WORK, [backend]);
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
    this.#onNews?.("lost");
  }

  #unreachable(cause: unknown): Unreachable {
    return cause instanceof Unreachable ? cause : new Unreachable(describeFailure(this.#address, cause));
  }
}
