// The names and targets of aliases, which users, lists and netgroups share.

import type { ListEdit } from "../../../policy/gash/fields.ts";
import type { AliasRecord } from "../../../policy/gash/model.ts";
import { hostOfAddress } from "../../../policy/gash/syntax.ts";
import { shown } from "../../../policy/groups/names.ts";
import { isRoleName } from "../formats/gash-readers/aliases.ts";
import { idsOf } from "../groups/principals.ts";
import { onHost } from "../request/host-names.ts";
import { Refused } from "../request/refused.ts";
import type { Db } from "../store/engine.ts";
import type { Schema } from "../store/schema.ts";
import { checked, type Editing, edited, find, newIds } from "./editing.ts";
import { loadAliases } from "./load/mail.ts";
import type { Stored } from "./load/rows.ts";
import {
  asListed,
  followName,
  isSiteHost,
  isWithheld,
  partsOf,
  type Reference,
  referencesWith,
} from "./mail-references.ts";

type Alias = Stored<AliasRecord>;

async function refuseIfHeld(db: Db, name: string): Promise<void> {
  const [holder] = await loadAliases(db, name);
  if (holder) throw new Refused(`${shown(name)} is the mail name of ${holder.name} already; choose another`);
}

async function claimName(
  edit: Editing,
  alias: Pick<Alias, "id" | "type">,
  written: string,
  isOwnName = false,
): Promise<void> {
  const isAccounts = isOwnName && alias.type === "user";
  const { db, delegate } = edit;
  const name = checked("alias name", written).toLowerCase();
  if ((await loadAliases(db, name))[0]?.id === alias.id) return;
  await refuseIfHeld(db, name);
  const references: Reference[] = [];
  for (const one of await referencesWith(db, name)) {
    const { name: start, extension, host } = partsOf(one.address, edit.domain);
    const isHere = host === edit.domain || (alias.type === "user" && (await isSiteHost(db, host)));
    if (isHere && [start, start + extension.toLowerCase()].includes(name)) references.push(one);
  }
  if (delegate) {
    // Mail ignores case and accounts do not, so the account Ann has no claim to the mail of ann.
    const others = [name, written].filter((one) => !isAccounts || one !== written);
    const isSomeones = (await idsOf(db, "user", others)).size > 0 || (await onHost("user", others)).some(Boolean);
    const getsNotices = references.some(
      (one) => ["route", "domain", "admin"].includes(one.kind) && !(one.kind === "admin" && one.name === delegate.name),
    );
    // It may be a mailbox that only that host has, and the address would follow the account's renaming or removal.
    const isAtHost = references.some(
      (one) => one.kind === "alias" && partsOf(one.address, edit.domain).host !== edit.domain,
    );
    if (isAtHost || isRoleName(name) || name.includes("+") || isSomeones || getsNotices)
      throw new Refused(`only a full administrator may take the mail of ${shown(name)}; choose another name`);
  }
  for (const one of references.filter(({ kind }) => kind === "alias"))
    edit.notes.push(
      isWithheld(edit, one)
        ? `a user forwards mail to ${name} already`
        : `the alias ${one.name} sends mail to ${one.address} already`,
    );
  await db.insertInto("mail_names").values({ name, alias_id: alias.id }).execute();
}

export async function addAlias(
  edit: Editing,
  row: Pick<Schema["aliases"], "name" | "type"> & Partial<Schema["aliases"]>,
): Promise<Alias> {
  const id = await newIds(edit.db);
  await refuseIfHeld(edit.db, row.name);
  await edit.db
    .insertInto("aliases")
    .values({ ...row, id })
    .execute();
  await claimName(edit, { id, type: row.type }, row.name, true);
  return { id, name: row.name, type: row.type, code: row.code ?? null, aliases: [], signature: null, targets: [] };
}

/** Gives it as it then is. */
export async function renameAlias(edit: Editing, alias: Alias, name: string, old: "keep" | "drop"): Promise<Alias> {
  const { db } = edit;
  await claimName(edit, alias, name, true);
  await followName(edit, alias, alias.name, name);
  await db.updateTable("aliases").set({ name }).where("id", "=", alias.id).execute();
  if (old === "drop" && alias.name.toLowerCase() !== name.toLowerCase())
    await db.deleteFrom("mail_names").where("name", "=", alias.name.toLowerCase()).execute();
  return find(db, "alias", name);
}

export interface MailEdit {
  readonly aliases?: ListEdit;
  readonly signature?: string;
  readonly targets?: ListEdit;
}

export async function editAlias(edit: Editing, alias: Alias, values: MailEdit): Promise<void> {
  const { db } = edit;
  const own = alias.name.toLowerCase();
  // First, since the targets follow any name that goes.
  if (values.targets)
    await setTargets(db, alias, edited(alias.targets, await asListed(edit, alias.targets, values.targets)).next);
  const names = edited(alias.aliases, values.aliases, (name) => name.toLowerCase());
  for (const name of names.removed) {
    await db.deleteFrom("mail_names").where("name", "=", name).execute();
    await followName(edit, alias, name, alias.name);
  }
  for (const name of names.added) await claimName(edit, alias, name);
  const wanted = values.signature?.toLowerCase() ?? alias.signature ?? "";
  const isNew = wanted !== (alias.signature ?? "");
  if (wanted && isNew) await claimName(edit, alias, wanted);
  const signature = wanted && wanted !== own && (isNew || names.next.includes(wanted)) ? wanted : null;
  await db.updateTable("aliases").set({ signature }).where("id", "=", alias.id).execute();
}

/** Any name of another alias is stored as that alias, so it follows renames and goes when the alias does. */
export async function setTargets(db: Db, alias: Alias, targets: readonly string[]): Promise<void> {
  if (targets.join() === alias.targets.join()) return;
  await db.deleteFrom("alias_targets").where("alias_id", "=", alias.id).execute();
  const seen = new Set<number>();
  for (const [position, target] of targets.entries()) {
    // An import can leave a host's own account, such as root, among the targets.
    const isLocal =
      !target.includes("@") && alias.targets.includes(target) && (await loadAliases(db, target)).length === 0;
    const other = isLocal || target.includes("@") ? undefined : await find(db, "alias", checked("alias name", target));
    if (other?.id === alias.id)
      throw new Refused(`${alias.name} cannot be its own target; give an address with a host`);
    if (other && seen.has(other.id)) continue;
    if (other) seen.add(other.id);
    const where = other
      ? { target_id: other.id }
      : isLocal
        ? { address: target }
        : { address: checked("mail address", target), host: hostOfAddress(target) };
    await db
      .insertInto("alias_targets")
      .values({ alias_id: alias.id, position, ...where })
      .execute();
  }
}
