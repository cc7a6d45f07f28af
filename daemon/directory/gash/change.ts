// The one path of every create, modify and inactivate: find the authority, apply the kind's rules, and tell of it.

import { describeFields, differences, fieldsChanged } from "../../../policy/gash/differences.ts";
import type { Values } from "../../../policy/gash/fields.ts";
import type { Kind } from "../../../policy/gash/model.ts";
import { fieldOf } from "../../../policy/gash/spelling.ts";
import type { SiteChanged, SiteEdit } from "../../wire/operations.ts";
import type { ChangeContext } from "../request/context.ts";
import { Refused } from "../request/refused.ts";
import { stakesIn } from "./audience.ts";
import { type Authority, authorityOf } from "./authority.ts";
import { type Editing, find } from "./editing.ts";
import { kindsReached, tellStakes, watch } from "./effects.ts";
import { RULES } from "./kinds/table.ts";
import { LOADERS, loadDomain, withoutId } from "./load/records.ts";
import { announce } from "./notices.ts";
import { rehearse } from "./rehearsal.ts";
import { isEditable, visibleRecords } from "./visible.ts";

export type Verb = "create" | "modify" | "inactivate";
export type Request<K extends Kind> = SiteEdit & { readonly values: Values<K>; readonly days?: number };

async function editingAs(context: ChangeContext, authority: Authority): Promise<Editing> {
  if (authority === "none") throw new Refused("you are neither a delegate nor a full administrator");
  const delegate = authority === "supergash" ? undefined : authority;
  const domain = (await loadDomain(context.db)).name;
  const concerned = new Set(delegate?.email ? [delegate.email] : []);
  return {
    ...context,
    actorId: delegate?.id ?? context.actorId,
    isFullAdministrator: !delegate,
    delegate,
    domain,
    concerned,
  };
}

export async function changeRecord<K extends Kind>(
  context: ChangeContext,
  kind: K,
  verb: Verb,
  { as, dryRun, values, days = context.settings.gash.removal_days, ...request }: Request<K>,
): Promise<Pick<SiteChanged, "summary" | "changes">> {
  const { db } = context;
  const rules = RULES[kind];
  const authority = await authorityOf(context, as);
  const edit = await editingAs(context, authority);
  const spell = (text: string): string => rules.spell?.(text, edit.domain) ?? text;
  const old = verb === "create" ? undefined : await find(db, kind, spell(request.name));
  const name = old?.name ?? spell(request.name);
  if (old && !isEditable(authority, kind, old))
    throw new Refused(`the ${kind} ${name} is not yours to change; \`gash ${kind} list\` shows those that are`);
  const before = dryRun ? await visibleRecords(context, authority) : undefined;
  function apply(editing: Editing): Promise<void> {
    if (!old) return rules.create(editing, name, values, request.name);
    return verb === "modify" ? rules.modify(editing, old, values) : rules.inactivate(editing, old, days);
  }
  const kinds = kindsReached(kind, verb, values);
  const effectsOf = await watch(context, authority, kinds, await rehearse(edit, kinds, apply));
  const stakes = await stakesIn(db, kind, name);
  await apply(edit);

  const newName = "rename" in values && typeof values.rename === "string" ? spell(values.rename) : name;
  const [record] = await LOADERS[kind](db, newName);
  const isLocked = kind === "user" && (verb === "inactivate" || "transfer" in values);
  const details = [
    ...(newName === name ? [] : [`renamed to ${newName}`]),
    ...(record ? describeFields(fieldsChanged(old ? withoutId(old) : {}, withoutId(record))) : []),
    ...("password" in values ? ["new password"] : isLocked ? ["password locked"] : []),
  ];
  const done = record ? verb : "remove";
  const headline = `${dryRun ? `would ${done}` : { create: "created", modify: "modified", inactivate: "inactivated", remove: "removed" }[done]} ${kind} ${name}`;
  const summary = `${headline}${as ? ` for ${as}` : ""}${details.length > 0 ? `: ${details.join("; ")}` : ""}`;
  const effects = await effectsOf(`${context.actor.name} ${headline}`, [{ kind, name }]);
  if (!dryRun) context.notes.push(...effects.map(({ text }) => text));
  // A group may be hidden from the notice's readers.
  details.push(...effects.filter((effect) => effect.kind !== "group").map(({ text }) => text));
  const removal =
    record && "removal" in record && record.removal ? `It will be removed on ${record.removal.slice(0, 10)}.\n` : "";
  await tellStakes(context, `${kind}.${verb}`, headline, stakes, await stakesIn(db, kind, newName), removal);
  // From now on, mail to the account no longer reaches the person who had it.
  if (old && "transfer" in values)
    for (const address of [fieldOf(old, "email")].flat()) edit.concerned.add(String(address));
  edit.concerned.delete(context.actor.name);
  await announce(
    context,
    `${kind}.${verb}`,
    headline,
    `${context.actor.name} ${headline}.\n\n${details.join("\n")}\n`,
    edit.concerned,
  );
  if (!before) return { summary };
  return { summary, changes: differences(before, await visibleRecords(context, authority)) };
}
