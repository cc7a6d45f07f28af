// A kind's fields as options, and back.

import type { Field, ListEdit } from "../../policy/gash/fields.ts";
import type { Kind } from "../../policy/gash/model.ts";
import { itemsIn } from "../../policy/gash/spelling.ts";
import { HIGHEST_ID } from "../../policy/ids.ts";
import { flag, hyphenated, option, optional, type Parameter, type Value } from "../cli/command.ts";
import { UsageError } from "../cli/usage-error.ts";
import { choice, listOf, wholeNumber, word } from "../cli/values.ts";
import { choicesFor, type Given } from "./records.ts";

export type Fields = readonly (readonly [string, Field])[];

export const NUMBER: Value<number> = wholeNumber("NUMBER", 0, HIGHEST_ID);
export const AS: Parameter<string | undefined> = optional(
  option(nameOf("admin", "ADMIN"), "act as this delegate (full administrators only)"),
);

// An unset shell variable must not wipe a field.
const EMPTY = "the value is empty; to empty a field, name it after --clear";

export function nameOf(kind: Kind, placeholder = "NAME"): Value<string> {
  return word(placeholder, (search) => choicesFor(kind, { search }));
}

export function canBeEmpty(key: string, { type, required, only }: Field): boolean {
  return (
    !required &&
    !only &&
    type !== "password" &&
    !["volume", "shell", "room", "type", "interfaces", "locations"].includes(key)
  );
}

export function emptyValue({ type }: Field): Given[string] {
  return type === "list" ? [] : type === "flag" ? false : "";
}

function typedAs({ type, choices }: Field): Value<unknown> {
  if (type === "number") return NUMBER;
  const offers = (search: string): Promise<readonly string[]> => choicesFor(choices, { search });
  function read(text: string): string | string[] {
    const value = type === "list" ? itemsIn(text) : text;
    if (value.length === 0) throw new UsageError(EMPTY);
    return value;
  }
  if (type === "list") return { ...listOf(word("ITEM")), placeholder: "LIST", offers, read };
  return {
    placeholder: typeof choices === "string" ? choices.toUpperCase() : (choices?.join("|") ?? "TEXT"),
    offers,
    read,
  };
}

function editKey(action: "add" | "remove", key: string): string {
  return action + key.replace(/^./, (first) => first.toUpperCase());
}

export function flagsFor(fields: Fields, verb: "create" | "modify"): Record<string, Parameter> {
  const flags: Record<string, Parameter> = {};
  for (const [key, field] of fields) {
    const about = field.required && verb === "create" ? `${field.about} (required)` : field.about;
    if (field.type === "password") flags[key] = flag("ask for a password, or read it from standard input");
    else flags[key] = field.type === "flag" ? flag(about) : optional(option(typedAs(field), about));
    if (field.type !== "list" || verb === "create") continue;
    flags[editKey("add", key)] = optional(option(typedAs(field), "add to them"));
    flags[editKey("remove", key)] = optional(option(typedAs(field), "remove from them"));
  }
  const clearable = fields.filter(([key, field]) => canBeEmpty(key, field)).map(([key]) => hyphenated(key));
  if (clearable.length === 0) return flags;
  const names = listOf({ ...choice(...clearable), placeholder: "FIELD" });
  return { ...flags, clear: optional(option(names, "empty these fields, named as their options are")) };
}

/** A password is only `true` so far. */
export function valuesIn(fields: Fields, flags: Readonly<Record<string, unknown>>): Given {
  const cleared: readonly unknown[] = Array.isArray(flags.clear) ? flags.clear : [];
  const values: Given = {};
  for (const [key, field] of fields) {
    const name = hyphenated(key);
    const [add, remove] = [flags[editKey("add", key)], flags[editKey("remove", key)]];
    const ways: [string, unknown][] = [
      [`--${name}`, flags[key]],
      [`--${add ? "add" : "remove"}-${name}`, (add ?? remove) && ({ add, remove } as ListEdit)],
      [`--clear ${name}`, cleared.includes(name) ? emptyValue(field) : undefined],
    ];
    const [first, second] = ways.filter(([, value]) => value !== undefined);
    if (first && second) throw new UsageError(`${first[0]} and ${second[0]} do not go together; give one`);
    if (first) values[key] = first[1] as Given[string];
  }
  return values;
}
