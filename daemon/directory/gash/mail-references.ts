// Addresses that are stored as text, and so must be kept in step with the names and hosts in them.
import { isInDomain } from "../../../policy/gash/dns.ts";
import type { ListEdit } from "../../../policy/gash/fields.ts";
import type { AliasRecord } from "../../../policy/gash/model.ts";
import { hostOfAddress, qualified } from "../../../policy/gash/syntax.ts";
import { append } from "../../../policy/multimap.ts";
import type { ChangeContext } from "../request/context.ts";
import { onHost } from "../request/host-names.ts";
import type { Db } from "../store/engine.ts";
import type { Editing } from "./editing.ts";
import { loadAliases } from "./load/mail.ts";
import { loadDomain } from "./load/records.ts";
import { wordsOf } from "./load/rows.ts";
import { mayKnow } from "./personal.ts";
import { raiseAllSerials } from "./zones.ts";

export interface Reference {
  readonly kind: "alias" | "admin" | "route" | "domain" | "reminder";
  /** The record that holds it. */
  readonly name: string;
  readonly address: string;
  /** It is where a user's mail goes. */
  readonly isForwarding?: boolean;
  /** With nothing, it is removed. */
  replace(address: string | undefined): Promise<unknown>;
}

/** `Ann+lists@hub` has the name `ann`, the extension `+lists` and the host `hub.DOMAIN`. A bare name is at the domain. */
export function partsOf(address: string, domain: string): { name: string; extension: string; host: string } {
  const [, name = "", extension = "", host = domain] = /^([^@+]*)([^@]*)(?:@(.*))?$/s.exec(address) ?? [];
  return {
    name: name.toLowerCase(),
    extension,
    host: host.toLowerCase() === domain ? domain : qualified(host, domain),
  };
}

/** Those of the aliases are many, so only the ones that contain `text`, in lowercase, are given. */
export async function referencesWith(db: Db, text: string): Promise<Reference[]> {
  const found: Reference[] = [];
  const targets = await db
    .selectFrom("alias_targets")
    .innerJoin("aliases", "aliases.id", "alias_id")
    .select(["name", "type", "alias_id", "position", "address"])
    // Many targets are other aliases, and this passes over them sooner.
    .where("address", "is not", null)
    .where((row) => row(row.fn<string>("lower", ["address"]), "like", `%${text}%`))
    .execute();
  for (const { name, type, alias_id, position, address } of targets) {
    async function replace(to: string | undefined): Promise<void> {
      await db.deleteFrom("alias_targets").where("alias_id", "=", alias_id).where("position", "=", position).execute();
      const others = db.selectFrom("alias_targets").select("position").where("alias_id", "=", alias_id);
      if (!to || (await others.where("address", "=", to).executeTakeFirst())) return;
      await db
        .insertInto("alias_targets")
        .values({ alias_id, position, address: to, host: hostOfAddress(to) })
        .execute();
    }
    if (address) found.push({ kind: "alias", name, address, isForwarding: type === "user", replace });
  }
  for (const { event, target } of await db.selectFrom("routes").selectAll().execute()) {
    async function replace(to: string | undefined): Promise<void> {
      await db.deleteFrom("routes").where("event", "=", event).where("target", "=", target).execute();
      if (to)
        await db
          .insertInto("routes")
          .values({ event, target: to })
          .onConflict((on) => on.doNothing())
          .execute();
    }
    found.push({ kind: "route", name: event, address: target, replace });
  }
  const delegates = db.selectFrom("admins").innerJoin("principals", "principals.id", "admins.id");
  for (const { id, name, email } of await delegates.select(["admins.id", "name", "email"]).execute()) {
    const replace: Reference["replace"] = (to) =>
      db
        .updateTable("admins")
        .set({ email: to ?? null })
        .where("id", "=", id)
        .execute();
    if (email) found.push({ kind: "admin", name, address: email, replace });
  }
  const { name, hostmaster } = await loadDomain(db);
  const replace: Reference["replace"] = (to) =>
    db
      .updateTable("domain")
      .set({ hostmaster: to ?? null })
      .execute();
  if (hostmaster) found.push({ kind: "domain", name, address: hostmaster, replace });
  const pending = db.selectFrom("inactive").select(["id", "notify"]);
  for (const { id, notify } of await pending
    .where((row) => row(row.fn<string>("lower", ["notify"]), "like", `%${text}%`))
    .execute()) {
    const told = new Set(wordsOf(notify));
    for (const address of wordsOf(notify)) {
      async function replace(to: string | undefined): Promise<void> {
        told.delete(address);
        if (to) told.add(to);
        await db
          .updateTable("inactive")
          .set({ notify: [...told].join() })
          .where("id", "=", id)
          .execute();
      }
      found.push({ kind: "reminder", name: "", address, replace });
    }
  }
  return found;
}

async function move(context: ChangeContext, reference: Reference, to: string | undefined): Promise<void> {
  if (to === reference.address) return;
  await reference.replace(to);
  // The zones' SOA records hold it.
  if (reference.kind === "domain") await raiseAllSerials(context, reference.name);
}

/** Whether it is a personal detail that whoever is acting may not know. */
export function isWithheld(context: ChangeContext & Partial<Editing>, { isForwarding, name }: Reference): boolean {
  return isForwarding === true && !mayKnow(context, context.delegate ?? "supergash", "alias", name);
}

function leave(context: ChangeContext, reference: Reference): void {
  const { kind, name, address } = reference;
  // Who may not see a delegate's record is not told of it.
  const holder = kind === "admin" ? "a delegate's email" : `the ${kind} ${name}`;
  if (isWithheld(context, reference))
    context.notes.push("warning: a user's forwarding still has the old name; a full administrator can change that");
  else if (kind !== "reminder")
    context.notes.push(`warning: ${holder} still has ${address}; change that if it should have followed`);
}

export async function isSiteHost(db: Db, host: string): Promise<boolean> {
  return (await db.selectFrom("host_names").select("name").where("name", "=", host).executeTakeFirst()) !== undefined;
}

/** For one of an alias's names, which gives way to another or to none. */
export async function followName(
  context: ChangeContext,
  alias: AliasRecord,
  from: string,
  to: string | undefined,
): Promise<void> {
  const { db } = context;
  const domain = (await loadDomain(db)).name;
  const old = from.toLowerCase();
  // An account is on every host of the site, while a list may share its name with something that one host has.
  const isAccount = alias.type === "user" && from === alias.name;
  const outlivesAlias = !isAccount && (await onHost("user", [old]))[0] !== undefined;
  // A user's other name could also be a mailbox that one host has, so no delegate may point that at the user.
  const isUsersName = alias.type === "user" && !outlivesAlias && (to === undefined || context.isFullAdministrator);
  for (const reference of await referencesWith(db, old)) {
    const { name, extension, host } = partsOf(reference.address, domain);
    const isWhole = `${name}${extension}`.toLowerCase() === old;
    if (name !== old && !isWhole) continue;
    // A list's own name among its targets asks for delivery to a mailbox.
    if (!isAccount && reference.kind === "alias" && reference.name === alias.name && from === alias.name) continue;
    const at = /@.*/.exec(reference.address)?.[0] ?? "";
    const isThis =
      host === domain ? !(outlivesAlias && at) : (isAccount || isUsersName) && (await isSiteHost(db, host));
    if (isThis) await move(context, reference, to && `${to}${isWhole ? "" : extension}${at}`);
    else if (isInDomain(host, domain)) leave(context, reference);
  }
}

/** For an alias that is going. The database sees to the lists that name it with no host. */
export async function forgetAlias(context: ChangeContext, alias: AliasRecord): Promise<void> {
  for (const name of [alias.name, ...alias.aliases]) await followName(context, alias, name, undefined);
}

/** Those at a host, under its full or its short name. */
export async function referencesAt(db: Db, host: string, domain: string): Promise<Reference[]> {
  const found = await referencesWith(db, `@${host.split(".")[0]}`);
  return found.filter(({ address }) => address.includes("@") && partsOf(address, domain).host === host);
}

const withHost = (address: string, host: string): string => address.replace(/@.*/, `@${host}`);

/** With no new name, the system is going. */
export async function followHost(edit: Editing, from: string, to: string | undefined): Promise<void> {
  for (const reference of await referencesAt(edit.db, from, edit.domain))
    await move(edit, reference, to && withHost(reference.address, to));
}

/** Systems keep their names, so a short one is written out. Only an address of someone known moves to the new domain. */
export async function followDomain(edit: Editing, to: string): Promise<void> {
  const { db, domain } = edit;
  for (const reference of (await referencesWith(db, "@")).filter(({ address }) => address.includes("@"))) {
    const { name, host } = partsOf(reference.address, domain);
    if (host !== domain) {
      if (host !== hostOfAddress(reference.address) && (await isSiteHost(db, host)))
        await reference.replace(withHost(reference.address, host));
    } else if ((await loadAliases(db, name)).length > 0 || (await onHost("user", [name]))[0])
      await reference.replace(withHost(reference.address, to));
    else leave(edit, reference);
  }
}

/** The same change, with each target to remove spelt in all the ways in which the list has it. */
export async function asListed(
  { db, domain }: Editing,
  listed: readonly string[],
  change: ListEdit = {},
): Promise<ListEdit> {
  if ("length" in change || !change.remove?.length) return change;
  async function meaning(target: string): Promise<string> {
    const { name, extension, host } = partsOf(target, domain);
    const held = db
      .selectFrom("mail_names")
      .select("alias_id")
      .where("name", "=", name + extension);
    const alias = host === domain ? await held.executeTakeFirst() : undefined;
    return `${alias?.alias_id ?? `${name}${extension}@${host}`}`;
  }
  const spellings = new Map<string, string[]>();
  for (const target of listed) append(spellings, await meaning(target), target);
  const remove: string[] = [];
  for (const target of change.remove) remove.push(...(spellings.get(await meaning(target)) ?? [target]));
  return { ...change, remove };
}
