// A system's names, and all that refers to the system by one of them.
import { isInDomain } from "../../../../policy/gash/dns.ts";
import type { SystemRecord } from "../../../../policy/gash/model.ts";
import { Refused } from "../../request/refused.ts";
import type { Schema } from "../../store/schema.ts";
import { checked, type Editing } from "../editing.ts";
import { loadDomain } from "../load/records.ts";
import type { Stored } from "../load/rows.ts";
import { followHost, referencesAt } from "../mail-references.ts";
import { raiseAllSerials } from "../zones.ts";

type System = Stored<SystemRecord>;

// Clients look for these by name, and trust what they find.
const WELL_KNOWN = /^(localhost|wpad|isatap|kerberos(-\d+)?|autoconfig|autodiscover|puppet|salt)\./;

export function nameRows({ id, name, aliases, interfaces }: System): Schema["host_names"][] {
  const row = (host: string, address: string | null, is_alias: number): Schema["host_names"] => ({
    name: host,
    system_id: id,
    address,
    is_alias,
  });
  return [
    row(name, null, 0),
    ...aliases.map((alias) => row(alias, null, 1)),
    ...interfaces.flatMap((one) => [
      ...(one.name ? [row(one.name, one.address, 0)] : []),
      ...one.aliases.map((alias) => row(alias, one.address, 1)),
    ]),
  ];
}

export async function checkNames({ db, delegate, domain }: Editing, system: System): Promise<void> {
  const seen = new Set<string>();
  for (const { name, is_alias } of nameRows(system)) {
    const holder = await db
      .selectFrom("host_names")
      .select("system_id")
      .where("name", "=", checked("host name", name))
      .executeTakeFirst();
    if (seen.has(name) || (holder && holder.system_id !== system.id))
      throw new Refused(`the host name ${name} is taken; choose another`);
    seen.add(name);
    if (is_alias && name === domain) throw new Refused(`${domain} itself cannot be an alias; name an interface so`);
    if (delegate && !holder && (name === domain || !isInDomain(name, domain) || WELL_KNOWN.test(name)))
      throw new Refused(`only a full administrator may give the name ${name}; choose another in ${domain}`);
    if (delegate && !holder && (await referencesAt(db, name, domain)).length > 0)
      throw new Refused(`mail is forwarded to ${name} already, so only a full administrator may give that name`);
  }
}

export async function writeNames(edit: Editing, old: System | undefined, system: System): Promise<void> {
  const { db } = edit;
  const wanted = nameRows(system);
  if (old) {
    const staying = new Set(wanted.map(({ name }) => name).filter((name) => name !== system.name));
    for (const { name } of nameRows(old).filter((row) => row.name !== old.name && !staying.has(row.name))) {
      await db.updateTable("locations").set({ host: old.name }).where("host", "=", name).execute();
      await db.deleteFrom("host_names").where("name", "=", name).execute();
      await follow(edit, name, system.name);
    }
    if (old.name !== system.name) {
      await db.updateTable("host_names").set({ name: system.name }).where("name", "=", old.name).execute();
      await follow(edit, old.name, system.name);
    }
  }
  const { nameServers } = await loadDomain(db);
  for (const row of wanted) {
    if (row.is_alias && nameServers.includes(row.name))
      throw new Refused(`${row.name} is a name server of the domain, so it cannot be an alias`);
    await db
      .insertInto("host_names")
      .values(row)
      .onConflict((on) => on.column("name").doUpdateSet(row))
      .execute();
  }
}

/** With no new name, the system is going. */
export async function follow(edit: Editing, from: string, to: string | undefined): Promise<void> {
  const { db, domain } = edit;
  // Mail for the whole domain does not belong to the system that happens to bear its name.
  if (from !== domain) await followHost(edit, from, to);
  const { nameServers } = await loadDomain(db);
  if (from === to || !nameServers.includes(from)) return;
  if (!to) throw new Refused(`${from} is a name server of the domain; change that first with \`gash domain modify\``);
  await db
    .updateTable("domain")
    .set({ name_servers: [...new Set(nameServers.map((name) => (name === from ? to : name)))].join() })
    .execute();
  await raiseAllSerials(edit, domain);
}
