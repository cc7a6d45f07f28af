import { type GroupFileParts, type GroupLines, groupFilesInParts, groupLines } from "../groups/group-files.ts";
import type { Db } from "../store/engine.ts";
import type { RowChange } from "../store/journal.ts";
import { inPages } from "../store/pages.ts";
import { rowOf } from "../store/tables.ts";

/** One scope's group files, of which only the lines that can have changed are made anew. */
export class LatestGroups {
  readonly #scope: string;
  #lines: readonly GroupLines[] = [];
  #files = groupFilesInParts([]);
  #madeAt = Number.POSITIVE_INFINITY;

  constructor(scope: string) {
    this.#scope = scope;
  }

  /** When they will be out of date with no change made. */
  get until(): number {
    return this.#lines.reduce((first, { until }) => Math.min(first, until), Number.POSITIVE_INFINITY);
  }

  /** `changes` are those since the last call, if they are known. */
  async load(db: Db, now: number, changes: readonly RowChange[] | undefined): Promise<GroupFileParts> {
    // The clock may have been set back.
    const stale = changes && now >= this.#madeAt ? await groupsShowing(db, changes) : undefined;
    for (const { id, until } of this.#lines) if (until <= now) stale?.add(id);
    if (stale?.size === 0) return this.#files;
    const { lines } = await groupLines(db, this.#scope, now, { only: stale && [...stale] });
    this.#lines = stale ? [...this.#lines.filter(({ id }) => !stale.has(id)), ...lines] : lines;
    this.#madeAt = now;
    this.#files = groupFilesInParts(this.#lines);
    return this.#files;
  }
}

async function groupsShowing(db: Db, changes: readonly RowChange[]): Promise<Set<number>> {
  const groups = new Set<number>();
  const renamed: number[] = [];
  for (const { table, before, after } of changes) {
    for (const values of [before ?? [], after ?? []].filter(({ length }) => length > 0)) {
      if (table === "cps") groups.add(rowOf(table, values).group_id);
      if (table === "groups" || table === "principals") groups.add(rowOf(table, values).id);
      if (table === "principals") renamed.push(rowOf(table, values).id);
    }
  }
  const theirs = db.selectFrom("cps").select("group_id");
  for (const row of await inPages(renamed, (page) => theirs.where("member_id", "in", page).execute()))
    groups.add(row.group_id);
  return groups;
}
