import { labelOf } from "../../../../policy/gash/spelling.ts";
import type { Place, Report } from "../../formats/gash-readers/lines.ts";
import type { Principal } from "../../groups/principals.ts";
import type { ChangeContext } from "../../request/context.ts";
import { insertAll } from "../../store/rows.ts";
import type { Schema, Table } from "../../store/schema.ts";
import { TABLE_NAMES, type Value, valuesOf } from "../../store/tables.ts";

/** Each step leaves out what it reports, so the later ones can run and every conflict is found in one go. */
export interface Importing extends ChangeContext {
  readonly domain: string;
  readonly report: Report;
  readonly rows: NewRows;
}

export interface KnownGroup extends Principal {
  /** Whether an active account can have it as its default group. */
  readonly isOpen: boolean;
}

/** Rows on their way to the database, in bulk. */
export class NewRows {
  readonly counts = new Map<Table, number>();
  private readonly waiting = new Map<Table, Value[][]>();
  private readonly context: ChangeContext;
  /** The next of the counter `site`. */
  nextId: number;

  constructor(context: ChangeContext, nextId: number) {
    this.context = context;
    this.nextId = nextId;
  }

  add<Name extends Table>(table: Name, row: Schema[Name]): void {
    const rows = this.waiting.get(table) ?? [];
    rows.push(valuesOf(table, row));
    this.waiting.set(table, rows);
    this.counts.set(table, (this.counts.get(table) ?? 0) + 1);
  }

  /** With no date of removal, which the files do not give. An import is a full administrator's word. */
  addInactive(principal_id: number): void {
    const pending = { due: null, remind_at: null, notify: "", error: null };
    this.add("inactive", { id: this.nextId++, principal_id, netgroup_id: null, firm: 1, ...pending });
  }

  async write(): Promise<void> {
    for (const table of TABLE_NAMES) await insertAll(this.context, table, this.waiting.get(table) ?? []);
    this.waiting.clear();
  }
}

/** What is there already stays as it is, since a stale file must not undo later changes. */
export function noteDifferences<Key extends string>(
  report: Report,
  at: Place,
  what: string,
  keys: readonly Key[],
  ours: Readonly<Record<Key, unknown>>,
  theirs: Readonly<Record<Key, unknown>>,
): void {
  const differing = keys.filter((key) => JSON.stringify(ours[key]) !== JSON.stringify(theirs[key]));
  if (differing.length > 0)
    report.skip(at, what, `the directory has it already, and keeps its ${differing.map(labelOf).join(", ")}`);
}
