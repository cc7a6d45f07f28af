// Records and changes, for a person to read.

import type { SiteChanged } from "../../daemon/wire/operations.ts";
import type { Difference } from "../../policy/gash/differences.ts";
import type { Kind } from "../../policy/gash/model.ts";
import { fieldOf, spellBriefly, spellValue } from "../../policy/gash/spelling.ts";
import { hyphenated } from "../cli/command.ts";
import { aligned, table } from "../cli/table.ts";
import { PRESENTATION } from "./kinds.ts";
import type { ListedRecord } from "./records.ts";

const MOST_ITEMS = 8;

/** A long list is cut short. */
export function brief(value: unknown): string {
  return spellBriefly(value, MOST_ITEMS);
}

export function overview(kind: Kind, records: readonly ListedRecord[]): string {
  const keys = ["name", ...PRESENTATION[kind].columns];
  const isMixed = new Set(records.map(({ editable }) => editable)).size > 1;
  if (isMixed) keys.splice(1, 0, "editable");
  return table(
    keys.map((key) => hyphenated(key).toUpperCase()),
    records.map((record) => keys.map((key) => brief(fieldOf(record, key)))),
  );
}

/** Every field that has a value, with a line for each item of a list. */
export function details(record: object): string {
  const { name, ...fields }: Record<string, unknown> = { ...record };
  return aligned(
    Object.entries({ name, ...fields }).flatMap(([key, value]) =>
      [value]
        .flat()
        .map(spellValue)
        .filter(Boolean)
        .map((item, index) => [index === 0 ? hyphenated(key) : "", item]),
    ),
  );
}

export function describeChange({ summary, changes = [] }: SiteChanged): string {
  const lines = changes.flatMap(({ action, kind, name, fields }) => [
    `  ${action} ${kind} ${name}`,
    ...fields.map((one) => `    ${hyphenated(one.field)}: ${transition(one)}`),
  ]);
  return aligned([summary, ...lines].map((line) => [line]));
}

function transition({ before, after }: Difference["fields"][number]): string {
  if (Array.isArray(before) && Array.isArray(after)) {
    const [went, came] = [before.map(spellValue), after.map(spellValue)];
    const isReordered = went.toSorted().join() === came.toSorted().join();
    if (!isReordered) return [...went.map((item) => `-${item}`), ...came.map((item) => `+${item}`)].join(", ");
  }
  const [old, now] = [spellValue(before), spellValue(after) || "(none)"];
  return old ? `${old} -> ${now}` : now;
}
