import { databaseOf, type Settings } from "../system/settings.ts";
import type { Errand } from "../wire/directory-messages.ts";
import { Collector } from "./collector.ts";
import { Courier } from "./gash/upkeep/courier.ts";
import type { Line } from "./line.ts";
import { perform } from "./perform.ts";
import { Publisher } from "./publisher.ts";
import { Refused } from "./request/refused.ts";
import { Alone } from "./store/alone.ts";
import { describeStoreError, type Store, type StoreEvents } from "./store/store.ts";
import { UnknownOutcome, Unreplicated } from "./store/unknown-outcome.ts";

const LOOK_AGAIN_MS = 2000;

/** Only a site has other hosts to report to. */
type ReportingStore = Store & { report?(trustedNames: string): void };

/** The running directory, once the daemon has given it the settings. */
export class Directory {
  readonly #store: ReportingStore;
  readonly #settings: Settings;
  readonly #control: Line;
  readonly #publisher: Publisher;
  readonly #collector: Collector;
  /** One for mail and one for op, so that neither waits for the other. */
  readonly #couriers: readonly Courier[];
  #reported = "";
  #revision: number | undefined;

  static async start(settings: Settings, control: Line): Promise<Directory> {
    const address = databaseOf(settings);
    if (!address) return new Directory(settings, control, () => new Alone());
    const { Replica } = await import("./store/replica.ts");
    return new Directory(
      settings,
      control,
      (events) => new Replica(address, settings.directory.max_stale_seconds, events),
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
    setInterval(() => this.#observe(), LOOK_AGAIN_MS);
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

  async stop(): Promise<void> {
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
