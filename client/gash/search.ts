// Searching a list by field.
import { readEther } from "../../policy/gash/addresses.ts";
import { FIELDS, type Field } from "../../policy/gash/fields.ts";
import type { Kind } from "../../policy/gash/model.ts";
import { fieldOf, labelOf, spellValue } from "../../policy/gash/spelling.ts";
import { flag, option, optional, type Parameter } from "../cli/command.ts";
import { choice, listOf, word } from "../cli/values.ts";
import { isRetirable } from "./kinds.ts";
import { choicesFor, type ListedRecord, listRecords } from "./records.ts";

/** Those that gash fills in itself. */
const DERIVED: Readonly<Partial<Record<Kind, readonly string[]>>> = { user: ["gid", "home"], alias: ["code"] };

export function searchOptions(kind: Kind): Record<string, Parameter> {
  const options: Record<string, Parameter> = {};
  const about = (key: string): string => `only those with this in their ${labelOf(key)}`;
  for (const [key, { type, only, choices }] of Object.entries<Field>(FIELDS[kind])) {
    if (only === "modify" || type === "password") continue;
    const text = word("TEXT", (search) => choicesFor(choices, { search }));
    if (type === "flag") options[key] = flag(`only those with ${labelOf(key)}`);
    else options[key] = optional(option<unknown>(type === "list" ? listOf(text) : text, about(key)));
  }
  for (const key of DERIVED[kind] ?? []) options[key] = optional(option(word("TEXT"), about(key)));
  if (isRetirable(kind)) options.active = optional(option(choice("yes", "no"), "only the active, or the inactive"));
  return options;
}

/** Whole words in any case, so that biolab does not find biolab2. A host may lack the domain, and * is any text. */
function patternFor(text: string, domain: string): RegExp {
  const literal = (part: string): string => part.replace(/[\\^$.+?()[\]{}|]/g, "\\$&");
  const wanted = text.split(/\*+/).map(literal).join(".*");
  return new RegExp(`(^|[\\s=,]|:(?=/))${wanted}(\\.${literal(domain)})?($|[\\s=,]|:/)`, "iu");
}

export async function withFields(
  records: readonly ListedRecord[],
  wanted: Readonly<Record<string, unknown>>,
): Promise<readonly ListedRecord[]> {
  if (Object.keys(wanted).length === 0) return records;
  const [domain] = await listRecords("domain", {});
  const tests = Object.entries(wanted).flatMap(([key, value]) =>
    [value]
      .flat()
      .map(spellValue)
      .map((text) => (key === "interfaces" && readEther(text)) || text)
      .map((text) => ({ key, pattern: patternFor(text, domain?.name ?? "") })),
  );
  return records.filter((record) =>
    tests.every(({ key, pattern }) =>
      [fieldOf(record, key)]
        .flat()
        .map(spellValue)
        .filter(Boolean)
        .some((item) => pattern.test(item)),
    ),
  );
}
