import type { Parts } from "../../system/files/replace.ts";
import type { Settings } from "../../system/settings.ts";
import { type Password, shadowFile, shadowTimes } from "../formats/gash-writers/accounts.ts";
import { Remembered } from "../formats/gash-writers/remembering.ts";
import { loadPasswords } from "../gash/files.ts";
import type { Ids, Stored } from "../gash/load/rows.ts";
import { revisionOf } from "../store/engine.ts";
import type { Store } from "../store/store.ts";
import { patched } from "./patched.ts";

/** With more users than this to ask about, all are asked for. */
const MOST_STALE = 5000;

/** The shadow file. Asking for hashes costs a connection to the site's database, so only the changed users' are asked for. */
export class LatestShadow {
  /** Undefined on a host that may not read them. */
  #passwords: readonly Stored<Password>[] | undefined;
  readonly #earlier = new Remembered();
  /** Undefined stands for all. */
  #stale: Ids;

  /** When it will be out of date with no change made. */
  until(now: number): number {
    const ends = shadowTimes(this.#passwords ?? []);
    return ends.reduce((first, end) => (end > now ? Math.min(first, end) : first), Number.POSITIVE_INFINITY);
  }

  /** `users` are those who can have changed since the last call, even if that failed. */
  async load(store: Store, settings: Settings, users: Ids, now: number): Promise<{ shadow?: Parts }> {
    const stale = this.#stale && users && [...new Set([...this.#stale, ...users])];
    this.#stale = stale && stale.length <= MOST_STALE ? stale : undefined;
    if (this.#stale?.length !== 0) {
      const ids = this.#passwords && this.#stale;
      const { revision } = await store.state();
      const fresh = await (await store.authority()).read(async (db) => {
        if ((await revisionOf(db)) < revision) throw new Error("the server that has the hashes is behind this host");
        return loadPasswords(db, settings, ids);
      });
      this.#passwords = fresh && patched(this.#passwords ?? [], ids, fresh);
      this.#stale = [];
    }
    const passwords = this.#passwords;
    if (!passwords) return {};
    return {
      shadow: this.#earlier.of("shadow", { passwords, until: this.until(now) }, () => shadowFile(passwords, now)),
    };
  }
}
