// One question of a form, and what its answer means.
import { type Field, fieldsOf } from "../../policy/gash/fields.ts";
import { fieldOf, itemsIn, labelOf, spellValue } from "../../policy/gash/spelling.ts";
import type { Ask } from "../cli/command.ts";
import { printAside } from "../cli/output.ts";
import { aligned } from "../cli/table.ts";
import { UsageError } from "../cli/usage-error.ts";
import { YES_OR_NO } from "../cli/values.ts";
import { fittingChoices } from "./choices.ts";
import { brief } from "./display.ts";
import { canBeEmpty, emptyValue, type Fields, NUMBER } from "./flags.ts";
import { withLogin } from "./login.ts";
import { askNewPassword } from "./passwords.ts";
import { type Given, listRecords, type Target } from "./records.ts";
import { toggle } from "./toggle.ts";

type Asking = Target & { readonly ask: Ask };

const [EMPTY, EXPLAIN, FINISH] = ["-", "?", "."];
export const FINISHED: unique symbol = Symbol();

export function printInstructions({ record }: Target, fields: Fields): void {
  if (fields.every(([, { required }]) => required)) return;
  printAside(
    `Enter keeps what is in brackets, ${EMPTY} empties it, ${EXPLAIN} explains, ${FINISH} skips the rest, ^C cancels.\n`,
  );
  if (record && fields.some(([, { type }]) => type === "list"))
    printAside("In a list, what you type is added, or removed if it is there. Put commas between items.\n");
}

async function askPassword(ask: Ask, isNeeded: boolean): Promise<string | undefined> {
  if (!isNeeded) return (await askNewPassword(ask, "new password (Enter for none): ")) || undefined;
  for (;;) {
    const password = await askNewPassword(ask);
    if (password) return password;
    printAside("the new password is missing; type it, or press ^C to cancel\n");
  }
}

/** Undefined if it is left as it is. */
export async function askField(
  form: Asking,
  answers: Given,
  key: string,
  field: Field,
): Promise<Given[string] | typeof FINISHED> {
  const { ask, record } = form;
  const isNeeded = field.required === true;
  if (field.type === "password") return askPassword(ask, isNeeded);
  const choices = await withLogin(ask, () => fittingChoices(form, answers, key, field));
  const fallback = isNeeded && choices.length === 1 ? choices[0] : undefined;
  const current = record ? fieldOf(record, key === "rename" ? "name" : key) : (fallback ?? null);
  const inBrackets = brief(current ?? (field.type === "flag" ? false : null));
  const showsChoices = choices.length > (fallback ? 1 : 0) && field.choices !== "user" && key !== "members";
  const label = `${labelOf(key)}${showsChoices ? ` (${brief(choices)})` : ""}`;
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
      if (text !== undefined && text !== FINISH) return await withLogin(ask, () => readAnswer(form, key, field, text));
      if (isNeeded) throw new UsageError(`this is needed: ${field.about}`);
      return text === FINISH ? FINISHED : undefined;
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      printAside(`${error.message}\n`);
    }
  }
}

async function readAnswer({ kind, record }: Target, key: string, field: Field, text: string): Promise<Given[string]> {
  if (text === EMPTY) {
    // A form to modify asks for nothing as required, but the record still needs it.
    if (canBeEmpty(key, { ...field, ...fieldsOf(kind, "modify").find(([one]) => one === key)?.[1] }))
      return emptyValue(field);
    throw new UsageError("this cannot be empty");
  }
  if (field.type === "number") return NUMBER.read(text);
  if (field.type === "flag") return YES_OR_NO.read(text.replace(/^y$/i, "yes").replace(/^n$/i, "no"));
  if (field.type !== "list") return text;
  const current = record && fieldOf(record, key);
  if (!record || !Array.isArray(current)) return itemsIn(text);
  const holdsHosts =
    kind === "netgroup"
      ? fieldOf(record, "type") === "system"
      : ["system", "volume", "domain"].includes(kind) && key !== "managers";
  const [domain] = holdsHosts ? await listRecords("domain", {}) : [];
  return toggle(key, current.map(spellValue), itemsIn(text), domain?.name);
}
