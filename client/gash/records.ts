// The directory's operations, for a kind that is known only at run time.
import { callDirectory } from "../../daemon/wire/call.ts";
import type { SiteChanged, SiteEdit, SiteQuery } from "../../daemon/wire/operations.ts";
import type { Field, ListEdit } from "../../policy/gash/fields.ts";
import type { Kind } from "../../policy/gash/model.ts";

export type Verb = "create" | "modify" | "inactivate";
export type Given = Record<string, string | number | boolean | ListEdit | undefined>;

export interface ListedRecord {
  readonly name: string;
  readonly editable: boolean;
  readonly active?: boolean;
}

export interface Target {
  readonly kind: Kind;
  readonly name: string;
  readonly as?: string;
  /** The one that is being modified. */
  readonly record?: ListedRecord;
}

export function listRecords(kind: Kind, query: SiteQuery): Promise<readonly ListedRecord[]> {
  return callDirectory(`${kind}.list`, query);
}

export function change(kind: Kind, verb: Verb, edit: SiteEdit, values: Given): Promise<SiteChanged> {
  return callDirectory(`${kind}.${verb}`, { ...values, ...edit });
}

/** The names that the caller may edit, or else all, since a record can be usable without being editable. */
export async function choicesFor(choices: Field["choices"], query: SiteQuery = {}): Promise<readonly string[]> {
  if (typeof choices !== "string") return choices ?? [];
  const all = await listRecords(choices, { ...query, all: true });
  const own = choices === "volume" ? [] : all.filter(({ editable }) => editable);
  return (own.length > 0 ? own : all).map(({ name }) => name);
}
