import { existsSync } from "node:fs";
import { dirname } from "node:path";
import type { DatabaseAddress } from "../../system/database-address.ts";
import { messageOf } from "../../system/errors.ts";
import { isStale, LOST, NEVER_LOADED } from "../../system/freshness.ts";
import { STORE_FILE } from "../../system/paths.ts";
import { newerStore, STORE_VERSION } from "../../system/store-version.ts";
import type { DatabaseState } from "../../wire/protocol.ts";
import { type Db, type Engine, revisionOf, tokenAt } from "./engine.ts";
import { BEFORE_SITE, unmovedStores } from "./kept-stores.ts";
import {
  applyChanges,
  catchUp,
  contactOf,
  holdsSite,
  isMirror,
  makeMirror,
  type Outcome,
  setContact,
} from "./mirror.ts";
import { Pace } from "./pace.ts";
import { PostgresEngine } from "./postgres/engine.ts";
import type { Standby } from "./postgres/standby.ts";
import { NoTurn, Turns } from "./postgres/turns.ts";
import { Reporter } from "./reporter.ts";
import { withReserve } from "./reserve.ts";
import { removeWithLog, type SqliteEngine } from "./sqlite.ts";
import { SqliteFile } from "./sqlite-file.ts";
import { isDamage, keptName, openSqlite, putInPlace, type Store, type StoreEvents, sealing } from "./store.ts";
import { nowInSeconds, timeOf } from "./time.ts";

const LEAST_PAUSE_MS = 10;

interface Options {
  readonly snapshotsAtOnce?: number | undefined;
  /** Of the cache. */
  readonly path?: string;
}

/** PostgreSQL is the authority, and this host reads its own SQLite copy, which follows the journal. */
export class Replica implements Store {
  readonly #site: PostgresEngine;
  readonly #place: string;
  readonly #path: string;
  readonly #file: SqliteFile;
  readonly #maxStale: number | undefined;
  readonly #events: StoreEvents;
  readonly #reporter: Reporter;
  readonly #pace: Pace;
  readonly #turns: Turns;
  #syncing: Promise<void> = Promise.resolve();
  #next: Promise<void> | undefined;
  #replacing: Promise<void> | undefined;
  #timer: NodeJS.Timeout | undefined;
  #glanceTimer: NodeJS.Timeout | undefined;
  #mayWrite: boolean | undefined;
  #wasIdle = false;
  #wasOnStandby = false;
  #siteRevision = 0;
  #error: string | undefined;
  #loggedComplaint: string | undefined;
  #unmoved: readonly string[] | undefined;

  constructor(address: DatabaseAddress, maxStale: number | undefined, events: StoreEvents, options: Options = {}) {
    this.#site = new PostgresEngine(address, (prompt) =>
      this.#wakeIn(prompt === "lost" ? this.#pace.untilReconnect(this.#site.line.isPooled) : 0),
    );
    this.#path = options.path ?? STORE_FILE;
    this.#file = new SqliteFile(() => this.#openCache(), this.#path);
    this.#pace = new Pace(maxStale);
    this.#turns = new Turns(options.snapshotsAtOnce);
    this.#place = address.place;
    this.#maxStale = maxStale;
    this.#events = events;
    this.#reporter = new Reporter(this.#site, dirname(this.#path), (text) => events.note("warning", text));
    this.#wakeIn(0);
  }

  async local(): Promise<Engine> {
    const cache = await this.#file.engine();
    // An empty cache is no answer.
    if ((await cache.read(contactOf)) <= NEVER_LOADED) await this.#sync();
    return this.#file.engine();
  }

  async authority(): Promise<Engine> {
    if (this.#mayWrite === undefined)
      await this.#sync().catch((error) => Promise.reject(new Error(`${messageOf(error)}; nothing was changed`)));
    return this.#site;
  }

  async catchUp(revision: number): Promise<void> {
    try {
      await this.#sync();
      if (!this.#wasOnStandby || this.#siteRevision >= revision) return;
      this.#site.leaveStandby();
      await this.#sync();
      if (this.#siteRevision < revision) throw new Error("the server that answers does not have it");
    } catch (error) {
      throw new Error(
        `the change was made as revision ${revision}, but is not yet in this host's cache: ${messageOf(error)}`,
      );
    }
  }

  async state(): Promise<{ revision: number; database: DatabaseState }> {
    const [revision, contact] = await (await this.#file.engine()).read(async (db) => [
      await revisionOf(db),
      await contactOf(db),
    ]);
    const unmoved = this.#unmoved?.findLast((path) => existsSync(path));
    const database = {
      place: this.#place,
      lag: Math.max(0, this.#siteRevision - revision),
      lastContact: contact > 0 ? timeOf(contact) : null,
      isStale: isStale(contact, this.#maxStale),
      mayWrite: this.#mayWrite ?? false,
      error: this.#error ?? this.#complaint() ?? null,
      ...(unmoved && { unmoved }),
    };
    return { revision, database };
  }

  readonly outOfTurn: Store["outOfTurn"] = (work) => this.#site.outOfTurn(work);

  report(trustedNames: string): void {
    this.#reporter.update(trustedNames);
    this.#wakeIn(0);
  }

  noteFailure(error: unknown): void {
    if (isDamage(error))
      void this.#replaceDamaged().then(
        () => this.#wakeIn(0),
        () => {},
      );
  }

  async close(): Promise<void> {
    await this.#site.close();
    await this.#file.close();
  }

  #wakeIn(milliseconds: number): void {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#sync().catch(() => {}), milliseconds);
  }

  /**
   * A pooler passes on no announcement, so the host often asks for the revision alone. That is no contact: only a pass
   * finds out whether the server is still a primary, with the same history.
   */
  #glanceLater(): void {
    clearTimeout(this.#glanceTimer);
    this.#glanceTimer = setTimeout(async () => {
      if ((await this.#site.glance()) === this.#siteRevision) this.#glanceLater();
      else this.#wakeIn(this.#site.line.isOpen ? 0 : this.#pace.untilReconnect(true));
    }, this.#pace.untilGlance());
  }

  /** Settles after a pass that began after this call. Calls that arrive meanwhile share the next pass. */
  #sync(): Promise<void> {
    this.#next ??= this.#syncing.then(() => {
      this.#next = undefined;
      const pass = this.#pass();
      // Any role can send notifications, and a flood of them must not keep this host busy.
      this.#syncing = pass
        .catch(() => {})
        .then(() => new Promise((resolve) => setTimeout(resolve, this.#wasIdle ? LEAST_PAUSE_MS : 0)));
      return pass;
    });
    return this.#next;
  }

  async #pass(): Promise<void> {
    const { line } = this.#site;
    const wasPooled = line.isPooled;
    clearTimeout(this.#glanceTimer);
    this.#wakeIn(this.#pace.untilPoll(wasPooled));
    try {
      const cache = await this.#file.engine();
      if (this.#mayWrite === undefined) {
        // Making the tables anew would get in the way of a restore.
        if (await cache.read(holdsSite))
          await this.#site.follow(async (site) => {
            if ((await this.#site.version(site)) === 0) throw this.#emptied();
          });
        this.#mayWrite = await this.#site.prepare();
      }
      const began = nowInSeconds();
      // Any change of the site's may be a removal.
      const outcome = await withReserve(
        async () =>
          (await this.#followQuickly(cache, began)) ??
          this.#site.follow((site, standby) => cache.write((db) => this.#follow(site, cache, db, standby, began))),
      );
      this.#pace.noteSuccess();
      if (line.isPooled) this.#glanceLater();
      this.#wasIdle = outcome === "current";
      if (this.#wasIdle) cache.probe();
      if (outcome === "reloaded") this.#events.note("info", `took a fresh snapshot of revision ${this.#siteRevision}`);
      if (outcome === "reloaded" || this.#error) this.#reporter.forget();
      if (this.#error) this.#events.note("info", "in touch with the database again");
      this.#error = undefined;
      if (line.isPooled && !wasPooled)
        this.#events.note("info", "the database is behind a pooler, so this host asks for changes every second");
      if (outcome === "reloaded" || !this.#unmoved) this.#unmoved = unmovedStores(this.#path);
      if (this.#mayWrite) await this.#watchReplication();
      this.#events.changed(!this.#wasIdle);
      await this.#reporter.sendIfDue(this.#wasOnStandby, this.#mayWrite ?? false);
    } catch (error) {
      if (messageOf(error) !== this.#error) this.#events.note("warning", messageOf(error));
      this.#error = messageOf(error);
      clearTimeout(this.#glanceTimer);
      // What is there may be a restored or another database by the time it answers.
      if (!(error instanceof NoTurn)) this.#mayWrite = undefined;
      this.#wasIdle = true;
      if (isDamage(error)) await this.#replaceDamaged();
      this.#wakeIn(this.#pace.untilRetry(error instanceof NoTurn || line.isPooled));
      this.#events.changed(false);
      throw error;
    }
  }

  #complaint(): string | undefined {
    return this.#mayWrite ? this.#site.replication.complaint : undefined;
  }

  async #watchReplication(): Promise<void> {
    // A failure here must not hold back what was just followed. The next pass meets it too.
    await this.#site.replication.lookIfDue((work) => this.#site.follow(work)).catch(() => {});
    const complaint = this.#complaint();
    if (complaint === this.#loggedComplaint) return;
    this.#loggedComplaint = complaint;
    this.#events.note(complaint ? "warning" : "info", complaint ?? "the database can confirm changes again");
  }

  async #followQuickly(cache: Engine, began: number): Promise<Outcome | undefined> {
    if (this.#siteRevision === 0 || this.#error || this.#wasOnStandby) return undefined;
    return cache.write(async (db) => {
      const have = await revisionOf(db);
      const token = await tokenAt(db, have);
      const news = token && (await this.#site.newsAfter(have, token));
      if (!news) return undefined;
      this.#siteRevision = news.revision;
      await setContact(db, began);
      if (news.revision === have) return "current";
      await applyChanges(cache, db, news.changes);
      await db.updateTable("state").set({ revision: news.revision }).execute();
      return "followed";
    });
  }

  async #follow(site: Db, cache: Engine, db: Db, standby: Standby | undefined, began: number): Promise<Outcome> {
    // Writing hosts are few, and a change is not acknowledged until it is in its own host's cache.
    const takeTurn = this.#mayWrite ? undefined : await this.#turns.within(site, this.#site.line.isPooled);
    const version = await this.#site.version(site);
    if (version > STORE_VERSION) throw newerStore(this.#site.place, version);
    if (version < STORE_VERSION)
      throw new Error(`${this.#site.place} is not set up for this version; start opd on a host that may write`);
    await this.#site.requireWhole(site);
    this.#siteRevision = await revisionOf(site);
    if (this.#siteRevision === 0 && (await holdsSite(db))) throw this.#emptied();
    // What a standby said of this host's rights does not hold for a primary.
    if (this.#wasOnStandby && !standby) {
      this.#mayWrite = undefined;
      this.#wakeIn(0);
    }
    this.#wasOnStandby = standby !== undefined;
    // A standby may be behind the cache, and going back would return rights that were taken away.
    if (standby && this.#siteRevision < (await revisionOf(db)))
      throw new Error("only a standby answers, and it is behind this host");
    const outcome = await catchUp(site, cache, db, takeTurn);
    const age = standby ? (standby.age ?? Number.POSITIVE_INFINITY) : 0;
    await setContact(db, age === 0 ? began : Math.max(1, await contactOf(db), began - age));
    return outcome;
  }

  /** More likely a mistake than a wish for every group on every host to vanish. */
  #emptied(): Error {
    return new Error(
      `${this.#site.place} is empty, so this host keeps its cache; restore the database, or to start afresh stop opd and remove ${this.#path}*`,
    );
  }

  async #openCache(): Promise<SqliteEngine> {
    const cache = await openSqlite(this.#path, "cache").catch(async (error) => {
      if (!isDamage(error)) throw error;
      await this.#putEmptyCache();
      return openSqlite(this.#path, "cache");
    });
    if (await cache.read(isMirror)) return cache;
    if ((await cache.read(revisionOf)) > 0) {
      const kept = keptName(BEFORE_SITE, this.#path);
      await cache.copyTo(kept);
      this.#events.note(
        "warning",
        `this host had a directory of its own, which is kept as ${kept}; see opd migrate-store`,
      );
    }
    await cache.write((db) => makeMirror(cache, db, NEVER_LOADED));
    return cache;
  }

  async #replaceDamaged(): Promise<void> {
    await this.#file.close();
    await this.#putEmptyCache();
  }

  /** All who meet the damage at once share one replacement, or one would put another's unfinished draft in place. */
  #putEmptyCache(): Promise<void> {
    if (!this.#replacing) this.#events.note("warning", "the cache is damaged, and is being loaded afresh");
    this.#replacing ??= putLostCache(this.#path).finally(() => {
      this.#replacing = undefined;
    });
    return this.#replacing;
  }
}

/** Marked as lost, so that the daemon refuses until it is loaded, and does not take it for a site with no bans. */
async function putLostCache(path: string): Promise<void> {
  const draft = `${path}.new`;
  removeWithLog(draft);
  await sealing(await openSqlite(draft, "cache"), (empty) => empty.write((db) => makeMirror(empty, db, LOST)));
  putInPlace(draft, undefined, path);
}
