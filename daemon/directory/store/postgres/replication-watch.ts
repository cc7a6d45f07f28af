import { sql } from "kysely";
import type { DatabaseAddress } from "../../../system/database-address.ts";
import type { Db } from "../engine.ts";
import { Connection } from "./connection.ts";

const LOOK_AGAIN_MS = 4000;

// Any role may see the standbys' names, but not how far they have got.
const STANDBYS = sql<{ setting: string; connected: string[] }>`select
  current_setting('synchronous_standby_names') as setting,
  array(select application_name from pg_stat_replication) as connected`;
// A commit waits for the standbys only if it has written to the log. This does, and touches no table.
const PROBE = sql`select pg_logical_emit_message(true, 'opd', '')`;

/** Knows whether the primary's synchronous standbys can confirm a change. */
export class ReplicationWatch {
  readonly #place: string;
  /** Its own, so that neither changes nor following wait behind a probe. */
  readonly #prober: Connection;
  #unconfirmed = 0;
  #confirmed = 0;
  #isProbing = false;
  #areTooFew = false;
  #lookedAt = Number.NEGATIVE_INFINITY;

  constructor(address: DatabaseAddress) {
    this.#place = address.place;
    this.#prober = new Connection(address);
  }

  get complaint(): string | undefined {
    if (this.#confirmed < this.#unconfirmed)
      return `no synchronous standby of the database ${this.#place} has confirmed a change that may have been made; start the standby, or change synchronous_standby_names`;
    return this.#areTooFew
      ? `a synchronous standby of the database ${this.#place} is not connected, so no change can be confirmed; start it, or change synchronous_standby_names`
      : undefined;
  }

  noteUnconfirmed(): void {
    this.#unconfirmed++;
  }

  async lookIfDue(read: (work: (db: Db) => Promise<void>) => Promise<void>): Promise<void> {
    if (this.#confirmed < this.#unconfirmed && !this.#isProbing) void this.#probe();
    if (performance.now() - this.#lookedAt < LOOK_AGAIN_MS) return;
    this.#lookedAt = performance.now();
    await read(async (db) => {
      const [row] = (await STANDBYS.execute(db)).rows;
      this.#areTooFew = row !== undefined && areTooFew(row.setting, row.connected);
    });
  }

  close(): void {
    this.#prober.drop();
  }

  /** The log is replicated in order, so a standby that confirms this has all that came before. */
  async #probe(): Promise<void> {
    const covered = this.#unconfirmed;
    this.#isProbing = true;
    try {
      await this.#prober.transaction("begin", (db) => PROBE.execute(db));
      this.#confirmed = covered;
    } catch {
      // The complaint stands.
    } finally {
      this.#prober.drop();
      this.#isProbing = false;
    }
  }
}

/** The setting is `a, b`, or `[FIRST|ANY] 2 (a, "b", *)`. Names match in any case. */
export function areTooFew(setting: string, connected: readonly string[]): boolean {
  const [, needed = "1", list = setting] = /^\s*(?:first|any)?\s*(\d+)\s*\((.*)\)\s*$/is.exec(setting) ?? [];
  const names = (list.toLowerCase().match(/"(?:[^"]|"")*"|[^\s,]+/g) ?? []).map((name) =>
    name.replace(/^"|"$/g, "").replaceAll('""', '"'),
  );
  const present = connected.filter((name) => names.includes("*") || names.includes(name.toLowerCase()));
  return names.length > 0 && present.length < Number(needed);
}
