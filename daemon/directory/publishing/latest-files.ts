import type { Parts } from "../../system/files/replace.ts";
import type { Settings } from "../../system/settings.ts";
import type { GashFiles } from "../formats/gash-writers/files.ts";
import type { Narrowing } from "../gash/load/records.ts";
import { recordsShowing } from "../gash/load/showing.ts";
import type { GroupFileParts } from "../groups/group-files.ts";
import type { Db } from "../store/engine.ts";
import type { RowChange } from "../store/journal.ts";
import { changesSince, type Mark, markOf } from "../store/recent.ts";
import type { Store } from "../store/store.ts";
import { nowInSeconds } from "../store/time.ts";
import { LatestGroups } from "./latest-groups.ts";
import { LatestRecords } from "./latest-records.ts";
import { LatestShadow } from "./latest-shadow.ts";

/** The text of all that is published. Making it from nothing takes a second on a large site, so each part is patched. */
export class LatestFiles {
  readonly #store: Store;
  readonly #settings: Settings;
  readonly #groups = new Map<string, LatestGroups>();
  readonly #records = new LatestRecords();
  readonly #shadow = new LatestShadow();
  /** The state that each part was last made from. */
  readonly #marks = new Map<object, Mark>();
  #shadowTime = 0;

  constructor(store: Store, settings: Settings) {
    this.#store = store;
    this.#settings = settings;
  }

  /** When a file will be out of date with no change made. */
  get until(): number {
    return Math.min(this.#shadow.until(this.#shadowTime), ...[...this.#groups.values()].map(({ until }) => until));
  }

  async groups(scope: string): Promise<GroupFileParts> {
    const groups = this.#groups.get(scope) ?? new LatestGroups(scope);
    this.#groups.set(scope, groups);
    return this.#patch(groups, (db, changes) => groups.load(db, nowInSeconds(), changes));
  }

  /** The shadow file may fail by itself, since it alone needs the authority. */
  async gash(): Promise<GashFiles<Parts> & { readonly shadow: PromiseSettledResult<{ shadow?: Parts }> }> {
    const { stale, generated } = await this.#patch(this.#records, async (db, changes) => {
      const stale: Narrowing = changes ? await recordsShowing(db, changes) : {};
      return { stale, generated: await this.#records.load(db, this.#settings, stale) };
    });
    this.#shadowTime = nowInSeconds();
    const [shadow] = await Promise.allSettled([
      this.#shadow.load(this.#store, this.#settings, stale.user, this.#shadowTime),
    ]);
    return { ...generated, shadow };
  }

  async #patch<T>(part: object, work: (db: Db, changes: readonly RowChange[] | undefined) => Promise<T>): Promise<T> {
    const local = await this.#store.local();
    const last = this.#marks.get(part);
    // After a failure it starts afresh.
    this.#marks.delete(part);
    return local.read(async (db) => {
      const mark = await markOf(db);
      const outcome = await work(db, last && (await changesSince(local, db, last, mark.revision)));
      this.#marks.set(part, mark);
      return outcome;
    });
  }
}
