import { type AllRecords, KINDS, type Kind } from "./model.ts";
import { labelOf, spellValue } from "./spelling.ts";

export interface Difference {
  readonly kind: Kind;
  readonly name: string;
  readonly action: "add" | "change" | "remove";
  /** For a list, only the items that went and those that came, unless just their order changed. */
  readonly fields: readonly { readonly field: string; readonly before: unknown; readonly after: unknown }[];
}

/** Every record that one command has made different. A renamed one has its old name, and `name` among its fields. */
export function differences(before: AllRecords, after: AllRecords): Difference[] {
  return KINDS.flatMap((kind) => {
    const byName = (records: AllRecords): Map<string, object> => new Map(records[kind].map((one) => [one.name, one]));
    const [old, now] = [byName(before), byName(after)];
    const [went = "", ...alsoWent] = [...old.keys()].filter((name) => !now.has(name));
    const [came = "", ...alsoCame] = [...now.keys()].filter((name) => !old.has(name));
    // No command removes one record and adds another of its kind.
    const isRename = went !== "" && came !== "" && alsoWent.length + alsoCame.length === 0;
    return [...new Set([...old.keys(), ...now.keys()])].flatMap((name): Difference | [] => {
      const isRenamed = isRename && name === went;
      const [was, is] = [old.get(name), now.get(isRenamed ? came : name)];
      if ((isRename && name === came) || JSON.stringify(was) === JSON.stringify(is)) return [];
      if (!is) return { kind, name, action: "remove", fields: [] };
      const renaming = isRenamed ? [{ field: "name", before: went, after: came }] : [];
      return { kind, name, action: was ? "change" : "add", fields: [...renaming, ...fieldsChanged(was ?? {}, is)] };
    });
  });
}

export function fieldsChanged(was: object, is: object): Difference["fields"] {
  const old = new Map<string, unknown>(Object.entries(was));
  const isBlank = (value: unknown): boolean =>
    value === null || value === "" || (Array.isArray(value) && value.length === 0);
  // A list may be left out of a record once it is empty.
  const emptied = [...old].flatMap(([field, value]) => (Array.isArray(value) && !(field in is) ? [[field, []]] : []));
  return Object.entries({ ...is, ...Object.fromEntries(emptied) }).flatMap(([field, after]: [string, unknown]) => {
    const before = old.get(field) ?? null;
    if (field === "name" || JSON.stringify(before) === JSON.stringify(after) || (isBlank(before) && isBlank(after)))
      return [];
    if (!Array.isArray(before) || !Array.isArray(after)) return { field, before, after };
    const [went, came] = [without(before, after), without(after, before)];
    return went.length + came.length > 0 ? { field, before: went, after: came } : { field, before, after };
  });
}

function without(items: readonly unknown[], others: readonly unknown[]): unknown[] {
  const keys = new Set(others.map((item) => JSON.stringify(item)));
  return items.filter((item) => !keys.has(JSON.stringify(item)));
}

/** One phrase for each field. These go to the log and the history, so a personnel id's value is left out. */
export function describeFields(fields: Difference["fields"]): string[] {
  return fields.map(({ field, before, after }) => {
    const label = labelOf(field);
    if (field === "personnelId") return `${label} changed`;
    if (
      !Array.isArray(before) ||
      !Array.isArray(after) ||
      (before.length > 0 && spellValue(before.toSorted()) === spellValue(after.toSorted()))
    )
      return `${label} ${spellValue(after) || "cleared"}`;
    return `${label} ${[...after.map((item) => `+${spellValue(item)}`), ...before.map((item) => `-${spellValue(item)}`)].join(", ")}`;
  });
}
