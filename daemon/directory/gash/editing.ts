// What the rules of each kind are given, and must give.

import type { ListEdit, Values } from "../../../policy/gash/fields.ts";
import type { Kind, Records } from "../../../policy/gash/model.ts";
import { type Form, whyNot } from "../../../policy/gash/syntax.ts";
import { shown } from "../../../policy/groups/names.ts";
import { closest } from "../../../policy/text/suggest.ts";
import { nextNumber, setNextNumber } from "../groups/principals.ts";
import type { ChangeContext } from "../request/context.ts";
import { Refused, refuseIfAny } from "../request/refused.ts";
import type { Db } from "../store/engine.ts";
import type { Delegate } from "./authority.ts";
import { LOADERS } from "./load/records.ts";
import type { Stored } from "./load/rows.ts";

export interface Editing extends ChangeContext {
  /** Undefined for supergash. */
  readonly delegate: Delegate | undefined;
  readonly domain: string;
  /** Whom the change concerns, besides those that its event is routed to. */
  readonly concerned: Set<string>;
}

export interface Rules<K extends Kind> {
  /** The stored spelling of a name. */
  spell?(name: string, domain: string): string;
  /** For a delegate who has this kind's commands. */
  mayEdit(delegate: Delegate, record: Records[K]): boolean;
  /** `typed` is the name before it was spelt. */
  create(edit: Editing, name: string, values: Values<K>, typed: string): Promise<void>;
  modify(edit: Editing, record: Stored<Records[K]>, values: Values<K>): Promise<void>;
  inactivate(edit: Editing, record: Stored<Records[K]>, days: number): Promise<void>;
}

export async function find<K extends Kind>(db: Db, kind: K, name: string): Promise<Stored<Records[K]>> {
  const [record] = await LOADERS[kind](db, name);
  if (record) return record;
  const near = closest(
    name,
    (await LOADERS[kind](db)).map((one) => one.name),
  );
  throw new Refused(
    `there is no ${kind} ${shown(name)}; ${near ? `did you mean ${near}?` : `see \`gash ${kind} list --all\``}`,
  );
}

export async function requireFree(db: Db, kind: Kind, name: string): Promise<void> {
  if ((await LOADERS[kind](db, name)).length > 0)
    throw new Refused(`the ${kind} name ${shown(name)} is taken; choose another`);
}

export function checked<Text extends string | undefined>(form: Form, text: Text, label?: string): Text {
  const why = text === undefined ? undefined : whyNot(form, text, label);
  if (why) throw new Refused(why);
  return text;
}

/** For a column that can be empty: undefined leaves it as it is. */
export function checkedOrNull(form: Form, text: string | undefined): string | null | undefined {
  return text === "" ? null : checked(form, text);
}

export interface Edited {
  readonly next: readonly string[];
  readonly added: readonly string[];
  readonly removed: readonly string[];
  /** Those to add that were there already. */
  readonly repeated: readonly string[];
}

export function edited(
  current: readonly string[],
  change: ListEdit = {},
  spell: (item: string) => string = String,
): Edited {
  const had = new Set(current);
  const spelled = (items: readonly string[] = []): string[] =>
    items.map((item) => (had.has(item) ? item : spell(item)));
  const [kept, add, remove] =
    "length" in change ? [[], spelled(change), []] : [current, spelled(change.add), spelled(change.remove)];
  refuseIfAny(
    remove.filter((item) => !had.has(item)).map((item) => `${shown(item)} is not in the list, so it cannot be removed`),
  );
  const going = new Set(remove);
  const next = new Set([...kept.filter((item) => !going.has(item)), ...add]);
  return {
    next: [...next],
    added: [...next].filter((item) => !had.has(item)),
    removed: current.filter((item) => !next.has(item)),
    repeated: add.filter((item) => had.has(item)),
  };
}

export function isEmptyEdit(values: object): boolean {
  return Object.values(values).every((value) => value === undefined);
}

/** The first of so many new ids. */
export async function newIds(db: Db, count = 1): Promise<number> {
  const first = await nextNumber(db, "site");
  await setNextNumber(db, "site", first + count);
  return first;
}
