import { readFileSync } from "node:fs";
import Database from "better-sqlite3";
import { withDatabase } from "../host/postgres.ts";
import { SiteHost } from "../host/site.ts";

/** A host of the site, with a view into its cache that costs the host nothing. */
export class Follower extends SiteHost {
  #cache: Database.Database | undefined;

  constructor(name: string, address: string) {
    super(name, withDatabase("[directory]\nuserdb = false\n", address));
  }

  /** The daemon and its children. */
  get pids(): number[] {
    const { pid } = this;
    return [pid, ...readFileSync(`/proc/${pid}/task/${pid}/children`, "utf8").split(" ").filter(Boolean).map(Number)];
  }

  hasLoaded(): boolean {
    return this.count("mirror where contact > 0") > 0;
  }

  count(rows: string): number {
    this.#cache ??= new Database(this.store, { readonly: true });
    return Number(this.#cache.prepare(`select count(*) from ${rows}`).pluck().get());
  }

  override async stop(): Promise<void> {
    this.#cache?.close();
    this.#cache = undefined;
    await super.stop();
  }
}
