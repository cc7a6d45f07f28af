import { messageOf } from "../system/errors.ts";
import type { Settings } from "../system/settings.ts";
import { acceptRelayed } from "./asking/relay.ts";
import { applyChange } from "./change.ts";
import { NOBODY } from "./request/nobody.ts";
import { Refused } from "./request/refused.ts";
import type { Db, Engine } from "./store/engine.ts";
import type { Schema } from "./store/schema.ts";
import type { Store, StoreEvents } from "./store/store.ts";
import { DAY } from "./store/time.ts";

type Row = Schema["relayed"];

/** These have to see all that was sent before them. */
const AFTER_COLLECTING = ["request", "withdraw", "requests", "approve", "decline"];

/** On a host that may write, takes in the requests that the site's read-only hosts have passed on. */
export class Collector {
  readonly #store: Store;
  readonly #settings: Settings;
  readonly #note: StoreEvents["note"];
  readonly #posted: () => void;
  #last: Promise<unknown> = Promise.resolve();
  #next: Promise<void> | undefined;
  #complaint = "";

  constructor(store: Store, settings: Settings, note: StoreEvents["note"], posted: () => void) {
    this.#store = store;
    this.#settings = settings;
    this.#note = note;
    this.#posted = posted;
  }

  async before(operation: string): Promise<void> {
    if (AFTER_COLLECTING.includes(operation)) await this.collect();
  }

  /** Settles after a round that began after this call. What fails stays in the queue for the next. */
  collect(): Promise<void> {
    this.#next ??= this.#last.then(() => {
      this.#next = undefined;
      const round = this.#round().catch((error) => this.#complain(messageOf(error)));
      this.#last = round;
      return round;
    });
    return this.#next;
  }

  #complain(text: string): void {
    if (text !== this.#complaint) this.#note("warning", `requests from read-only hosts cannot be collected: ${text}`);
    this.#complaint = text;
  }

  async #round(): Promise<void> {
    const site = this.#store.outOfTurn;
    const database = site && (await this.#store.state()).database;
    if (!site || !database?.mayWrite || database.error) return;
    const dayAgo = Date.now() - DAY * 1000;
    const rows = await site((db) =>
      db
        .selectFrom("relayed")
        .selectAll()
        .where((is) => is("collected", "=", 0).or("sent_ms", "<", dayAgo))
        .orderBy("sent_ms")
        .execute(),
    );
    if (rows.length === 0) return;
    const engine = await this.#store.authority();
    let revision = 0;
    for (const row of rows.filter(({ collected }) => !collected))
      revision = (await this.#accept(engine, row)) ?? revision;
    await site((db) => db.deleteFrom("relayed").where("collected", "=", 1).where("sent_ms", "<", dayAgo).execute());
    if (revision === 0) return;
    this.#posted();
    await this.#store.catchUp(revision);
  }

  async #accept(engine: Engine, row: Row): Promise<number | null> {
    const actor = { name: row.user_name, isAdministrator: false };
    const session = { engine, settings: this.#settings, actor, conversation: NOBODY };
    try {
      const { revision, summary } = await applyChange(
        session,
        { operation: row.reason === null ? "withdraw" : "request" },
        async (context) => ((await markCollected(context.db, row)) ? acceptRelayed(context, row) : { summary: "" }),
      );
      if (revision !== null) this.#note("info", `revision ${revision}: ${summary}`);
      return revision;
    } catch (error) {
      if (!(error instanceof Refused)) throw error;
      if (await engine.write((db) => markCollected(db, row), { isBrief: true }))
        this.#note(
          "warning",
          `dropped a request from the read-only host ${row.host}: ${messageOf(error)}`.slice(0, 2000),
        );
      return null;
    }
  }
}

/** False if another host was quicker. */
async function markCollected(db: Db, { slot, sent_ms }: Row): Promise<boolean> {
  const marked = await db
    .updateTable("relayed")
    .set({ collected: 1, reason: null })
    .where((is) => is.and({ slot, sent_ms, collected: 0 }))
    .executeTakeFirst();
  return marked.numUpdatedRows > 0n;
}
