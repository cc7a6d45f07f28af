// From gash's table of fields to a form, and from the form back to an operation's input.

import { type Field, fieldsOf } from "../../../policy/gash/fields.ts";
import type { Kind } from "../../../policy/gash/model.ts";
import { fieldOf, itemsIn, spellValue } from "../../../policy/gash/spelling.ts";
import { UsageError } from "../../cli/usage-error.ts";
import { audienceOf } from "../parts/audience.ts";
import type { Content } from "../parts/layout.ts";
import { checkbox, field, unlessRefused } from "../parts/widgets.ts";
import type { Visit } from "../visit.ts";
import { labelOf } from "./record-kinds.ts";

const MOST_CHOICES = 300;
/** A longer list is not shown, and is changed by adding and removing. */
const MOST_LINES = 200;
/** Those in which the order means something. */
const ORDERED = ["includes", "managers", "locations", "networks", "interfaces", "nameServers"];
/** Of a group's page. */
const ON_OTHER_TABS = ["members", "owners"];

export type Verb = "create" | "modify";

/** The fields of a form as text. `was-KEY` holds what a field had, so that only what was edited is sent. */
export type FormTexts = Record<string, string | undefined>;

export function textsOfRecord(kind: Kind, record: object): FormTexts {
  return Object.fromEntries(
    fieldsOf(kind, "modify").flatMap(([key, { type }]) => {
      if (kind === "group" && ON_OTHER_TABS.includes(key)) return [];
      const value = fieldOf(record, key === "rename" ? "name" : key);
      if (Array.isArray(value) && value.length > MOST_LINES)
        return [
          [`add-${key}`, ""],
          [`remove-${key}`, ""],
        ];
      const shown =
        key === "interfaces" && Array.isArray(value)
          ? value.map((one) => ({
              ...one,
              name: one.name ?? (one.aliases.length > 0 ? fieldOf(record, "name") : null),
            }))
          : value;
      const text = Array.isArray(shown)
        ? shown.map(spellValue).join("\n")
        : type === "flag"
          ? value
            ? "yes"
            : ""
          : spellValue(value);
      return [
        [key, text],
        [`was-${key}`, text],
      ];
    }),
  );
}

export function textsOfForm(visit: Visit, kind: Kind, verb: Verb): FormTexts {
  const keys = fieldsOf(kind, verb).flatMap(([key, { type }]) =>
    type === "password" ? [] : [key, `was-${key}`, `add-${key}`, `remove-${key}`],
  );
  return Object.fromEntries([...keys, "set-password"].map((key) => [key, visit.raw(key)?.replaceAll("\r", "").trim()]));
}

export function inputOf(kind: Kind, verb: Verb, texts: FormTexts): Record<string, unknown> {
  return Object.fromEntries(
    fieldsOf(kind, verb).flatMap(([key, { type }]): [string, unknown][] => {
      const [text = "", was = ""] = [texts[key], texts[`was-${key}`]];
      if (texts[`add-${key}`] || texts[`remove-${key}`])
        return [[key, { add: itemsIn(texts[`add-${key}`]), remove: itemsIn(texts[`remove-${key}`]) }]];
      if (text === was) return [];
      if (type === "number" && !/^\d+$/.test(text)) throw new UsageError(`${labelOf(key)} takes a whole number`);
      if (type !== "list") return [[key, type === "number" ? Number(text) : type === "flag" ? text === "yes" : text]];
      const [now, before] = [itemsIn(text), itemsIn(was)];
      // Not the whole list, which would undo what someone else has done since the form was opened.
      const change = {
        add: now.filter((item) => !before.includes(item)),
        remove: before.filter((item) => !now.includes(item)),
      };
      return [[key, ORDERED.includes(key) || verb === "create" ? now : change]];
    }),
  );
}

async function choicesFor({ ask }: Visit, { choices }: Field): Promise<readonly string[] | undefined> {
  if (typeof choices !== "string") return choices;
  if (choices === "user") return undefined;
  const records: readonly { readonly name: string }[] | undefined = await ask(`${choices}.list`, {}).catch(
    unlessRefused,
  );
  return records?.slice(0, MOST_CHOICES).map(({ name }) => name);
}

export async function controls(
  visit: Visit,
  kind: Kind,
  verb: Verb,
  texts: FormTexts,
  isActive: boolean,
): Promise<Content[]> {
  const shown: Content[] = [];
  for (const [key, spec] of fieldsOf(kind, verb)) {
    const [label, about] = [
      key === "rename" ? "Name" : labelOf(key),
      audienceOf(visit, kind, key) ?? spec.about.charAt(0).toUpperCase() + spec.about.slice(1),
    ];
    const value = texts[key];
    if (kind === "group" && verb === "modify" && ON_OTHER_TABS.includes(key)) continue;
    if ((key === "reactivate" && isActive) || (/^[ug]id$/.test(key) && !visit.me.isSupergash)) continue;
    if (spec.type === "password")
      shown.push(checkbox("set-password", "Set a password, in the next step", texts["set-password"] === "yes"));
    else if (spec.type === "flag") shown.push(checkbox(key, about, value === "yes"));
    else if (texts[`add-${key}`] !== undefined) {
      for (const how of ["add", "remove"])
        shown.push(
          field(`${how}-${key}`, `${label} to ${how}`, { type: "lines", value: texts[`${how}-${key}`], hint: about }),
        );
    } else if (spec.type === "list") {
      const words = typeof spec.choices === "object" ? `: ${spec.choices.join(", ")}` : "";
      shown.push(
        field(key, label, {
          type: "lines",
          value,
          required: spec.required && verb === "create",
          hint: `${about}${words}. One on each line.`,
        }),
      );
    } else {
      const required = spec.required && verb === "create";
      shown.push(
        field(key, label, {
          type: spec.type,
          value,
          required,
          hint: key === "rename" ? "Change it to rename" : about,
          choices: await choicesFor(visit, spec),
        }),
      );
    }
  }
  return shown;
}
