import { hostname } from "node:os";
import { messageOf } from "../../system/errors.ts";
import type { PostgresEngine } from "./postgres/engine.ts";
import { noteThisWriter } from "./postgres/writer-hosts.ts";
import { reportSecret } from "./report-key.ts";

/** It shows that the host is alive, and brings back a report that was retired by mistake. */
const REPEAT_MS = 300_000;

/** Tells the site's database which names this host's policy trusts. */
export class Reporter {
  readonly #site: PostgresEngine;
  readonly #folder: string;
  readonly #warn: (text: string) => void;
  #names: string | undefined;
  #sent: { readonly names: string; readonly at: number } | undefined;
  #complaint = "";

  constructor(site: PostgresEngine, folder: string, warn: (text: string) => void) {
    this.#site = site;
    this.#folder = folder;
    this.#warn = warn;
  }

  update(names: string): void {
    this.#names = names;
  }

  /** For when the database may have been restored or replaced. */
  forget(): void {
    this.#sent = undefined;
  }

  /** A failure is logged, and does not keep the host from following the site. */
  async sendIfDue(isOnStandby: boolean, mayWrite: boolean): Promise<void> {
    const names = this.#names;
    if (names === undefined || (names === this.#sent?.names && performance.now() - this.#sent.at < REPEAT_MS)) return;
    try {
      if (isOnStandby) throw new Error("only a standby answers");
      await this.#site.report(reportSecret(this.#folder), hostname(), names);
      this.#sent = { names, at: performance.now() };
      this.#complaint = "";
      // Retiring a report takes this away too. It is only a hint, so a failure can wait for the next report.
      if (mayWrite) await this.#site.outOfTurn(noteThisWriter).catch(() => {});
    } catch (error) {
      const complaint = `other hosts cannot be told the names that this host's policy trusts: ${messageOf(error)}`;
      if (complaint !== this.#complaint) this.#warn(complaint);
      this.#complaint = complaint;
    }
  }
}
