import { databaseOf, type Settings } from "../system/settings.ts";
import type { Errand } from "../wire/directory-messages.ts";
import { Collector } from "./collector.ts";
import { isHoldingAlertsBack } from "./gash/upkeep/alerts.ts";
import { Courier } from "./gash/upkeep/courier.ts";
import type { Line } from "./line.ts";
import { perform } from "./perform.ts";
import { Publisher } from "./publisher.ts";
import { Refused } from "./request/refused.ts";
import { Alone } from "./store/alone.ts";
import { revisionOf } from "./store/engine.ts";
import { pruneJournal } from "./store/prune.ts";
import { describeStoreError, type Store, type StoreEvents } from "./store/store.ts";
import { UnknownOutcome, Unreplicated } from "./store/unknown-outcome.ts";

const LOOK_AGAIN_MS = 2000;

/** Only a site has other hosts to report to. */
type ReportingStore = Store & { report?(trustedNames: string): void };

/** What the daemon needs in order to start the next process in time. */
export interface Duties {
  readonly revision: number;
  /** In milliseconds since 1970, or infinite. */
  readonly next: number;
}

/** The running directory, once the daemon has given it the settings. */
export class Directory {
  readonly #store: ReportingStore;
  readonly #settings: Settings;
  readonly #control: Line;
  readonly #publisher: Publisher;
  readonly #collector: Collector;
  /** One for mail and one for op, so that neither waits for the other. */
  readonly #couriers: readonly Courier[];
  readonly #looking: NodeJS.Timeout;
  #reported = "";
  #revision: number | undefined;

  static async start(settings: Settings, control: Line): Promise<Directory> {
    const address = databaseOf(settings);
    if (!address) return new Directory(settings, control, () => new Alone());
    const { Replica } = await import("./store/replica.ts");
    const { max_stale_seconds, snapshots_at_once } = settings.directory;
    return new Directory(
      settings,
      control,
      (events) => new Replica(address, max_stale_seconds, events, { snapshotsAtOnce: snapshots_at_once }),
    );
  }

  private constructor(settings: Settings, control: Line, openStore: (events: StoreEvents) => Store) {
    this.#store = openStore({
      note: (severity, text) => control.send({ kind: "note", severity, text }),
      changed: (content) => void this.#observe(content).then(() => this.#collector.collect()),
    });
    this.#settings = settings;
    this.#control = control;
    this.#publisher = new Publisher(this.#store, settings, (text) =>
      control.send({ kind: "note", severity: "error", text }),
    );
    this.#collector = new Collector(
      this.#store,
      settings,
      (severity, text) => control.send({ kind: "note", severity, text }),
      () => this.#wakeCouriers(),
    );
    const warn = (text: string): void => void control.send({ kind: "note", severity: "warning", text });
    this.#couriers = (["mail", "op"] as const).map((kind) => new Courier(kind, this.#store, settings, warn));
    this.#wakeCouriers();
    void this.#observe();
    // A restore changes the store from another process.
    this.#looking = setInterval(() => this.#observe(), LOOK_AGAIN_MS);
  }

  async serve(errand: Errand, line: Line): Promise<void> {
    try {
      await this.#collector.before(errand.operation);
      const { result, change, mayHavePosted } = await perform(this.#store, this.#settings, errand, line);
      if (mayHavePosted) this.#wakeCouriers();
      if (change) {
        line.send({ kind: "changed", ...change });
        await this.#store.catchUp(change.revision);
        await this.#observe();
      }
      line.tellClient({ kind: "result", value: result });
      line.send({ kind: "end" });
      if (change) await this.#prune();
    } catch (error) {
      this.#store.noteFailure(error);
      if (error instanceof UnknownOutcome) await this.#noteUnknown(errand, error);
      const { reason, status = 1 } = error instanceof Refused ? error.refusal : { reason: describeStoreError(error) };
      line.send({ kind: "refused", reason: reason.slice(0, 100_000), status: status === 2 ? 2 : 1 });
    }
  }

  report(trustedNames: string): void {
    this.#store.report?.(trustedNames);
  }

  /** Following a site and keeping published files current never end. */
  get isBusy(): boolean {
    const { directory, publish } = this.#settings;
    if (directory.database || publish.folder) return true;
    return this.#couriers.some((courier) => courier.isBusy) || isHoldingAlertsBack();
  }

  /** All that is done at a set time must be counted here. It is read from the store, which a restore may have changed. */
  async duties(): Promise<Duties> {
    return (await this.#store.local()).read(async (db) => ({
      revision: await revisionOf(db),
      next: Math.min(...(await Promise.all(this.#couriers.map((courier) => courier.nextDuty(db))))),
    }));
  }

  async stop(): Promise<void> {
    clearInterval(this.#looking);
    await Promise.all(this.#couriers.map((courier) => courier.stop()));
    await this.#store.close();
  }

  async #noteUnknown({ actor, operation }: Errand, outcome: UnknownOutcome): Promise<void> {
    const { change } = outcome;
    const what = change ? ` as revision ${change.revision}: ${change.summary.slice(0, 2000)}` : "";
    const text = `outcome unknown: ${operation} by ${actor.principal ?? actor.name} may have been made${what}`;
    this.#control.send({ kind: "note", severity: "warning", text });
    // It may be a removal, which has to hold here by the time that the caller is answered.
    if (outcome instanceof Unreplicated) await this.#store.catchUp(change?.revision ?? 0).catch(() => {});
    await this.#observe();
  }

  /** After the caller has been answered, so that it can neither delay a change nor make one fail. */
  async #prune(): Promise<void> {
    const kept = this.#settings.directory.journal_revisions;
    try {
      if (kept) await pruneJournal(await this.#store.authority(), kept);
    } catch (error) {
      const text = `the journal could not be cut back to journal_revisions: ${describeStoreError(error)}`;
      this.#control.send({ kind: "note", severity: "warning", text });
    }
  }

  #wakeCouriers(): void {
    for (const courier of this.#couriers) courier.wake();
  }

  /** Tells the daemon and the publisher when the store's state has changed. */
  async #observe(hasNewContent = false): Promise<void> {
    const state = await this.#store.state().then(
      (found) => ({ ...found, pid: process.pid }),
      (error) => ({ error: describeStoreError(error) }),
    );
    const revision = "error" in state ? undefined : state.revision;
    if (revision !== undefined && (hasNewContent || revision !== this.#revision)) this.#publisher.wake();
    this.#revision = revision;
    if (JSON.stringify(state) === this.#reported) return;
    this.#reported = JSON.stringify(state);
    this.#control.send({ kind: "state", state });
    if ("error" in state) this.#control.send({ kind: "note", severity: "error", text: state.error });
  }
}
