import { setTimeout as sleep } from "node:timers/promises";
import { messageOf } from "../../../system/errors.ts";
import type { Settings } from "../../../system/settings.ts";
import type { Db, Engine } from "../../store/engine.ts";
import { type Store, writableAuthority } from "../../store/store.ts";
import { nowInSeconds } from "../../store/time.ts";
import { Unreplicated } from "../../store/unknown-outcome.ts";
import { loadDomain } from "../load/records.ts";
import { claim, type Failure, LEASE_SECONDS, nextInLine, type Row, renew, settle } from "./outbox.ts";
import { runOp } from "./run-op.ts";

/** Another host may have posted something and died. */
const LOOK_AGAIN_MS = 60_000;
const STOPPING_MS = 1000;
const SETTLE_AGAIN_MS = 2000;

/** Delivers the outbox's rows of one kind, one at a time. No change waits for it. */
export class Courier {
  readonly #kind: Row["kind"];
  readonly #store: Store;
  readonly #settings: Settings;
  readonly #warn: (text: string) => void;
  #round: Promise<void> | undefined;
  #isDue = false;
  #isStopped = false;
  #timer: NodeJS.Timeout | undefined;
  #complaint = "";

  constructor(kind: Row["kind"], store: Store, settings: Settings, warn: (text: string) => void) {
    this.#kind = kind;
    this.#store = store;
    this.#settings = settings;
    this.#warn = warn;
  }

  get isBusy(): boolean {
    return this.#round !== undefined;
  }

  /** When its next row is due, in milliseconds since 1970. */
  async nextDuty(db: Db): Promise<number> {
    return ((await nextInLine(db, this.#kind))?.next_try ?? Number.POSITIVE_INFINITY) * 1000;
  }

  wake(): void {
    this.#isDue = true;
    if (!this.#isStopped) this.#round ??= this.#run();
  }

  /** A delivery that outlasts this is made again when its lease ends. */
  async stop(): Promise<void> {
    this.#isStopped = true;
    await Promise.race([this.#round, sleep(STOPPING_MS)]);
    clearTimeout(this.#timer);
  }

  async #run(): Promise<void> {
    clearTimeout(this.#timer);
    let pause = 0;
    do {
      // So that a change is answered first.
      await sleep(1);
      this.#isDue = false;
      pause = await this.#deliverNext().catch((error) => {
        this.#complain(`the outbox cannot be used: ${messageOf(error)}`);
        return LOOK_AGAIN_MS;
      });
    } while ((this.#isDue || pause <= 0) && !this.#isStopped);
    this.#round = undefined;
    this.#timer = setTimeout(() => this.wake(), Math.min(LOOK_AGAIN_MS, pause));
  }

  /** Gives the milliseconds until there is more to do. */
  async #deliverNext(): Promise<number> {
    // The directory itself reports a store that does not open.
    const engine = await writableAuthority(this.#store).catch(() => undefined);
    const next = await engine?.read((db) => nextInLine(db, this.#kind));
    if (!engine || !next || this.#isStopped) return LOOK_AGAIN_MS;
    if (next.next_try > nowInSeconds()) return next.next_try * 1000 - Date.now();
    const row = await briefly(engine, (db) => claim(db, this.#kind, nowInSeconds()));
    if (!row) return 0;

    const renewing = setInterval(
      () => briefly(engine, (db) => renew(db, row, nowInSeconds())).catch(() => {}),
      (LEASE_SECONDS * 1000) / 4,
    );
    const failure = await this.#deliver(engine, row).catch((error): Failure => ({ error: messageOf(error) }));
    clearInterval(renewing);
    await this.#settle(row, failure);
    if (failure)
      this.#complain(`${this.#kind} failed, and is kept for another try (see \`gash pending\`): ${failure.error}`);
    else this.#complaint = "";
    return 0;
  }

  async #deliver(engine: Engine, { id, time, content }: Row): Promise<Failure | undefined> {
    if (this.#kind === "op") return runOp(JSON.parse(content));
    const { sendMail } = await import("./send-mail.ts");
    const { name: domain } = await engine.read(loadDomain);
    return sendMail(JSON.parse(content), { id, time, domain, server: this.#settings.gash.smtp });
  }

  /** It insists, since what is delivered and not settled is delivered again. */
  async #settle(row: Row, failure: Failure | undefined): Promise<void> {
    for (let left = (LEASE_SECONDS * 1000) / SETTLE_AGAIN_MS; ; left--) {
      try {
        return await briefly(await this.#store.authority(), (db) => settle(db, row, failure, nowInSeconds()));
      } catch (error) {
        // The primary has it, and each further try would hold up the other writers.
        if (error instanceof Unreplicated) return;
        if (left === 0 || this.#isStopped) throw error;
        await sleep(SETTLE_AGAIN_MS);
      }
    }
  }

  /** A mail server that is down is worth one line of the log, not one for each message. */
  #complain(text: string): void {
    if (text !== this.#complaint) this.#warn(text.slice(0, 2000));
    this.#complaint = text;
  }
}

function briefly<T>(engine: Engine, work: (db: Db) => Promise<T>): Promise<T> {
  return engine.write(work, { isBrief: true });
}
