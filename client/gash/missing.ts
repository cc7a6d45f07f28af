// What a command lacks is asked for on a terminal, and is an error elsewhere.
import { callDirectory } from "../../daemon/wire/call.ts";
import { fieldsOf } from "../../policy/gash/fields.ts";
import type { Kind } from "../../policy/gash/model.ts";
import { hyphenated, type Session } from "../cli/command.ts";
import { UsageError } from "../cli/usage-error.ts";
import type { Fields } from "./flags.ts";
import { choicesFor, type Given, listRecords, type Target, type Verb } from "./records.ts";

export async function missingName({ ask }: Session, kind: Kind, verb: Verb, as: string | undefined): Promise<string> {
  if (kind === "domain") return (await listRecords(kind, {}))[0]?.name ?? "";
  const offers = verb === "create" ? undefined : (search: string) => choicesFor(kind, { search, as });
  const name = (await ask?.({ prompt: `${kind} to ${verb}: `, offers }))?.trim();
  if (!name) throw new UsageError(`${kind} ${verb} needs NAME`);
  return name;
}

/** With no field given, all are asked for; otherwise only those that it cannot do without. */
export async function missingToCreate({ ask }: Session, target: Target, given: Given): Promise<Fields> {
  const absent = fieldsOf(target.kind, "create").filter(([key]) => !(key in given));
  if (!ask) {
    const flags = absent.filter(([, { required }]) => required).map(([key]) => `--${hyphenated(key)}`);
    if (flags.length > 0) throw new UsageError(`${target.kind} create needs ${flags.join(" and ")}`);
    return [];
  }
  const { isSupergash, admin } = await callDirectory("site.whoami", { as: target.as });
  // Before a whole form is typed in vain.
  if (!isSupergash && !admin?.commands.some((set) => set === target.kind))
    throw new Error(`you have no right to the ${target.kind} commands; \`gash whoami\` shows those that you have`);
  const needed = await alsoNeeded(target, given, isSupergash);
  return absent
    .map(([key, field]) => [key, needed.includes(key) ? { ...field, required: true as const } : field] as const)
    .filter(
      ([key, { required }]) =>
        required || (Object.keys(given).length === 0 && isWorthAsking(target.kind, key, isSupergash)),
    );
}

function isWorthAsking(kind: Kind, key: string, isSupergash: boolean): boolean {
  return key === "uid" || key === "gid" ? isSupergash : !(kind === "netgroup" && key === "type");
}

/** Fields that are optional only when something else settles them. */
async function alsoNeeded({ kind, name }: Target, given: Given, isSupergash: boolean): Promise<string[]> {
  if (kind === "netgroup") return /-[us]$/.test(name) || !isSupergash ? [] : ["type"];
  if (kind === "user")
    return (await choicesFor("volume")).length > (Object.keys(given).length > 0 ? 1 : 0) ? ["volume"] : [];
  if (kind !== "system" || given.interfaces) return [];
  return (await choicesFor("room")).length > 0 && (await choicesFor("type")).length > 0 ? ["room", "type"] : [];
}

/** With no field given, each is offered with its current value. */
export function missingToModify({ ask }: Session, { kind, name, record }: Target, given: Given): Fields {
  if (Object.keys(given).length > 0) return [];
  if (!ask) throw new UsageError(`say what to change; \`gash help ${kind} modify\` lists the options`);
  if (!record?.editable) throw new Error(`the ${kind} ${name} is not yours to change; \`gash whoami\` shows what is`);
  const all = fieldsOf(kind, "modify").map(([key, field]) => [key, { ...field, required: undefined }] as const);
  const reactivating = record.active === false ? all.filter(([key]) => key === "reactivate") : [];
  return [...reactivating, ...all.filter(([key]) => key !== "reactivate" && key !== "transfer")];
}
