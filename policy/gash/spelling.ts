// Records and their fields, as a person reads and types them.

/** A field as forms, results, the history and mail call it: `full name` for `fullName`. */
export function labelOf(key: string): string {
  return key.replace(/[A-Z]/g, " $&").toLowerCase();
}

/** A value of any field, as a person would type it. */
export function spellValue(value: unknown): string {
  if (Array.isArray(value)) return value.map(spellValue).join(", ");
  if (typeof value === "boolean") return value ? "yes" : "no";
  return typeof value === "object"
    ? Object.values(value ?? {})
        .flat()
        .filter(Boolean)
        .join(" ")
    : String(value);
}

/** The same, with a long list cut short. */
export function spellBriefly(value: unknown, mostItems: number): string {
  if (!Array.isArray(value) || value.length <= mostItems) return spellValue(value);
  return `${spellValue(value.slice(0, mostItems))} and ${value.length - mostItems} more`;
}

/** Commas or lines separate them. Repeats stay, since `auto,auto` asks for two interfaces. */
export function itemsIn(text = ""): string[] {
  return text
    .split(/[\n,]/)
    .map((item) => item.trim())
    .filter(Boolean);
}

/** For a kind that is known only at run time. Null if the record has no such field. */
export function fieldOf(record: object | undefined, key: string): unknown {
  return Reflect.get(record ?? {}, key) ?? null;
}
