// What a caller is shown of the records.

import { readEther } from "../../../policy/gash/addresses.ts";
import { type AllRecords, CONTROL_KINDS, type Kind, type Records } from "../../../policy/gash/model.ts";
import type { Listed, SiteQuery } from "../../wire/operations.ts";
import { hiddenFromActor } from "../groups/acls.ts";
import { namesOf } from "../groups/principals.ts";
import { byName } from "../request/by-name.ts";
import type { Context } from "../request/context.ts";
import { type Authority, authorityOf, hasCommands } from "./authority.ts";
import { find } from "./editing.ts";
import { RULES } from "./kinds/table.ts";
import { LOADERS, loadDomain, loadRecords, withoutId } from "./load/records.ts";
import { withoutOthersDetails } from "./personal.ts";

const ALWAYS_LISTED: readonly Kind[] = ["volume", ...CONTROL_KINDS];

export function isEditable<K extends Kind>(authority: Authority, kind: K, record: Records[K]): boolean {
  return (
    authority === "supergash" ||
    (authority !== "none" && hasCommands(authority, kind) && RULES[kind].mayEdit(authority, record))
  );
}

/** Without what access lists hide, others' personal details, and the privileges of those who are not the caller's to edit. */
export async function veiled(context: Context, authority: Authority, records: AllRecords): Promise<AllRecords> {
  if (authority === "supergash") return records;
  const ids = [...(await hiddenFromActor(context, "r")), ...(await hiddenFromActor(context, "l"))];
  const hidden = new Set([...(await namesOf(context.db, ids))].map(([id, name]) => (id < 0 ? `%${name}` : name)));
  const self = authority === "none" ? context.actor.name : authority.name;
  const { user: users, alias } = withoutOthersDetails(context, authority, records);
  return {
    ...records,
    alias,
    user: users.map((user) => ({
      ...user,
      groups: hidden.has(user.name) ? [] : user.groups.filter((name) => !hidden.has(`%${name}`)),
    })),
    group: records.group.filter((group) => !hidden.has(`%${group.name}`) || isEditable(authority, "group", group)),
    admin: records.admin.filter((delegate) => delegate.name === self || isEditable(authority, "admin", delegate)),
  };
}

export async function visibleRecords(context: Context, authority: Authority): Promise<AllRecords> {
  return veiled(context, authority, await loadRecords(context.db));
}

export async function list<K extends Kind>(
  context: Context,
  kind: K,
  { name, search = "", all, as }: SiteQuery,
): Promise<Listed<K>[]> {
  const { db } = context;
  const authority = await authorityOf(context, as);
  const spelled = name === undefined ? undefined : (RULES[kind].spell?.(name, (await loadDomain(db)).name) ?? name);
  const stored = spelled === undefined ? await LOADERS[kind](db) : [await find(db, kind, spelled)];
  const records = await veiled(context, authority, {
    ...(await loadRecords(db, [])),
    [kind]: stored.sort(byName).map(withoutId),
  });
  const words = search.toLowerCase().split(/\s+/).filter(Boolean);
  const ofKind: readonly Records[K][] = records[kind];
  return ofKind
    .filter((record) => words.length === 0 || hasWords(record, words))
    .map((record) => ({ ...record, editable: isEditable(authority, kind, record) }))
    .filter(({ editable }) => editable || all || name !== undefined || ALWAYS_LISTED.includes(kind));
}

function hasWords(record: object, words: readonly string[]): boolean {
  const textOf = (value: unknown): string =>
    typeof value === "object"
      ? Object.values(value ?? {})
          .map(textOf)
          .join("\n")
      : typeof value === "boolean"
        ? ""
        : String(value);
  const text = textOf(record).toLowerCase();
  return words.every((word) => text.includes(word) || text.includes(readEther(word) ?? word));
}
