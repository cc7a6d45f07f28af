// Only a few hosts make a long read at once, or they would take every connection of a pooler from those that need a moment.
import { sql } from "kysely";
import type { Db } from "../engine.ts";
import type { LongRead, TakeTurn } from "../mirror.ts";

/** Both kinds of long read together then leave room in PgBouncer's default pool of 20. */
const POOLED_AT_ONCE = 8;
const DIRECT_AT_ONCE = 100;
/** The first key of an advisory lock. The second is the number of the turn. */
const QUEUES: Readonly<Record<LongRead, { pooled: number; direct: number }>> = {
  "take a snapshot": { pooled: 0x6f706401, direct: 0x6f706402 },
  "read a long journal": { pooled: 0x6f706403, direct: 0x6f706404 },
};

export class NoTurn extends Error {}

/** A turn is a lock that ends with its transaction. Nobody waits on the server for one. */
export class Turns {
  readonly #atOnce: number | undefined;
  #awaited: LongRead | undefined;

  constructor(atOnce: number | undefined) {
    this.#atOnce = atOnce;
  }

  /** To be called as a transaction begins. A host that was turned away asks first, so that waiting costs little. */
  async within(site: Db, isPooled: boolean): Promise<TakeTurn> {
    const held = this.#awaited;
    if (held) await this.#take(site, held, isPooled);
    return async (read) => (read === held ? undefined : this.#take(site, read, isPooled));
  }

  async #take(site: Db, read: LongRead, isPooled: boolean): Promise<void> {
    const atOnce = this.#atOnce ?? (isPooled ? POOLED_AT_ONCE : DIRECT_AT_ONCE);
    const queue = QUEUES[read][isPooled ? "pooled" : "direct"];
    const { rows } = await sql`select from generate_series(1, ${sql.lit(atOnce)}) turn
      where pg_try_advisory_xact_lock(${sql.lit(queue)}, turn) limit 1`.execute(site);
    this.#awaited = rows.length > 0 ? undefined : read;
    if (this.#awaited) throw new NoTurn(`this host is behind the database, and waits for its turn to ${read}`);
  }
}
