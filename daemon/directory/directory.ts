import type { Errand } from "../forward/forward.ts";
import type { Settings } from "../settings.ts";
import type { Line } from "./line.ts";
import { perform } from "./perform.ts";
import { Publisher } from "./publisher.ts";
import { Refused } from "./refused.ts";
import { revisionOf } from "./store/engine.ts";
import { describeStoreError, Store } from "./store/store.ts";

const LOOK_AGAIN_MS = 2000;

/** The running directory, once the daemon has given it the settings. */
export class Directory {
  readonly #store = new Store();
  readonly #settings: Settings;
  readonly #control: Line;
  readonly #publisher: Publisher;
  #reported = "";

  constructor(settings: Settings, control: Line) {
    this.#settings = settings;
    this.#control = control;
    this.#publisher = new Publisher(this.#store, settings, (text) =>
      control.send({ kind: "note", severity: "error", text }),
    );
    void this.#observe();
    // A restore changes the store from another process.
    setInterval(() => this.#observe(), LOOK_AGAIN_MS);
  }

  async serve(errand: Errand, line: Line): Promise<void> {
    try {
      const { result, change } = await perform(this.#store, this.#settings, errand, line);
      if (change) {
        line.send({ kind: "changed", ...change });
        await this.#observe();
      }
      line.tellClient({ kind: "result", value: result });
      line.send({ kind: "end" });
    } catch (error) {
      const { reason, status = 1 } = error instanceof Refused ? error.refusal : { reason: describeStoreError(error) };
      line.send({ kind: "refused", reason: reason.slice(0, 100_000), status });
    }
  }

  async stop(): Promise<void> {
    await this.#store.close();
  }

  /** Tells the daemon and the publisher when the store's state has changed. */
  async #observe(): Promise<void> {
    const state = await this.#store
      .engine()
      .then(async (engine) => ({ revision: await engine.read(revisionOf), pid: process.pid }))
      .catch((error) => ({ error: describeStoreError(error) }));
    if (JSON.stringify(state) === this.#reported) return;
    this.#reported = JSON.stringify(state);
    this.#control.send({ kind: "state", state });
    if ("error" in state) this.#control.send({ kind: "note", severity: "error", text: state.error });
    else this.#publisher.wake();
  }
}
