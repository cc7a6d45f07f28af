// Asks a person for fields, one by one.

import type { Field } from "../../policy/gash/fields.ts";
import type { Kind } from "../../policy/gash/model.ts";
import { fieldOf, itemsIn, spellValue } from "../../policy/gash/spelling.ts";
import { shown } from "../../policy/groups/names.ts";
import { type Ask, hyphenated } from "../cli/command.ts";
import { printAside } from "../cli/output.ts";
import { aligned } from "../cli/table.ts";
import { suggestion, UsageError } from "../cli/usage-error.ts";
import { YES_OR_NO } from "../cli/values.ts";
import { brief } from "./display.ts";
import { canBeEmpty, emptyValue, type Fields, NUMBER } from "./flags.ts";
import { askNewPassword } from "./passwords.ts";
import { choicesFor, type Given, type ListedRecord, listRecords } from "./records.ts";
import { toggle } from "./toggle.ts";

export interface Form {
  readonly ask: Ask;
  readonly kind: Kind;
  readonly as?: string;
  /** The one that is being modified. */
  readonly record?: ListedRecord;
}

const [EMPTY, EXPLAIN, FINISH] = ["-", "?", "."];
const FINISHED = Symbol();
/** Other choices are only suggestions: a manager may be an account of the host, and a shell may be unlisted. */
const CLOSED_CHOICES: readonly Field["choices"][] = ["group", "volume", "room", "type"];

/** Gives only what was answered, or has a default. */
export async function fillIn(form: Form, fields: Fields): Promise<Given> {
  const isNeeded = (field: Field): boolean => !form.record && field.required === true;
  if (fields.some(([, field]) => !isNeeded(field))) {
    printAside(
      `Enter keeps what is in brackets, ${EMPTY} empties it, ${EXPLAIN} explains, ${FINISH} skips the rest, ^C cancels.\n`,
    );
    if (form.record && fields.some(([, { type }]) => type === "list"))
      printAside("In a list, what you type is added, or removed if it is there. Put commas between items.\n");
  }
  const values: Given = {};
  let isFinished = false;
  for (const [key, field] of fields) {
    if (isFinished && !isNeeded(field)) continue;
    const value = await askField(form, key, field, isNeeded(field));
    if (value === FINISHED) isFinished = true;
    else if (value !== undefined) values[key] = value;
  }
  return values;
}

async function askField(
  form: Form,
  key: string,
  field: Field,
  isNeeded: boolean,
): Promise<Given[string] | typeof FINISHED> {
  const { ask, record, as } = form;
  if (field.type === "password") return (await askNewPassword(ask, "new password (Enter for none): ")) || undefined;
  const choices = await choicesFor(field.choices, { as });
  const fallback = isNeeded && choices.length === 1 ? choices[0] : undefined;
  const current = record ? fieldOf(record, key === "rename" ? "name" : key) : (fallback ?? null);
  const inBrackets = brief(current ?? (field.type === "flag" ? false : null));
  const label = `${hyphenated(key).replaceAll("-", " ")}${choices.length > (fallback ? 1 : 0) && field.choices !== "user" ? ` (${brief(choices)})` : ""}`;
  const prompt = `${aligned([[inBrackets ? `${label} [${inBrackets}]` : label]]).trimEnd()}: `;
  for (;;) {
    const text = (await ask({ prompt, offers: () => choices })).trim() || fallback;
    if (text === EXPLAIN) {
      const facts = [
        ["now", spellValue(current ?? null)],
        ["choices", choices.join(", ")],
      ].filter(([, fact]) => fact);
      printAside(aligned([["about", field.about], ...facts]));
      continue;
    }
    try {
      if (text !== undefined && text !== FINISH) return await readAnswer(form, key, field, text);
      if (isNeeded) throw new UsageError(`this is needed: ${field.about}`);
      return text === FINISH ? FINISHED : undefined;
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      printAside(`${error.message}\n`);
    }
  }
}

async function readAnswer({ kind, record, as }: Form, key: string, field: Field, text: string): Promise<Given[string]> {
  if (text === EMPTY) {
    if (canBeEmpty(key, field)) return emptyValue(field);
    throw new UsageError("this cannot be empty");
  }
  if (field.type === "number") return NUMBER.read(text);
  if (field.type === "flag") return YES_OR_NO.read(text.replace(/^y$/i, "yes").replace(/^n$/i, "no"));
  if (field.type === "list") {
    const current = record && fieldOf(record, key);
    if (!record || !Array.isArray(current)) return itemsIn(text);
    const holdsHosts =
      kind === "netgroup"
        ? fieldOf(record, "type") === "system"
        : ["system", "volume", "domain"].includes(kind) && key !== "managers";
    const [domain] = holdsHosts ? await listRecords("domain", {}) : [];
    return toggle(key, current.map(spellValue), itemsIn(text), domain?.name);
  }
  const { choices } = field;
  if (typeof choices === "string" && CLOSED_CHOICES.includes(choices)) {
    const names = (await listRecords(choices, { as, all: true })).map(({ name }) => name);
    if (!names.includes(text))
      throw new UsageError(
        `there is no ${choices} ${shown(text)}${suggestion(text, names, `; ${EXPLAIN} lists them`)}`,
      );
  }
  return text;
}
