import { isOfNoCard } from "../../../../policy/gash/addresses.ts";
import { dnsRecords } from "../../../../policy/gash/dns.ts";
import type { Interface, SystemRecord } from "../../../../policy/gash/model.ts";
import { shown } from "../../../../policy/groups/names.ts";
import type { System } from "../../formats/gash-readers/hosts-info.ts";
import type { Place } from "../../formats/gash-readers/lines.ts";
import { nameRows } from "../kinds/system-names.ts";
import { loadSystems } from "../load/machines.ts";
import { raiseSerials } from "../zones.ts";
import { type Importing, noteDifferences } from "./importing.ts";
import type { People } from "./users.ts";

/** The system that each host name and address belongs to. An address has the name that leads to it. */
export type Hosts = ReadonlyMap<string, { readonly id: number; readonly name: string; readonly byName?: string }>;

export async function importSystems(context: Importing, systems: readonly System[], people: People): Promise<Hosts> {
  const { db, report, rows, domain } = context;
  // By name, address and Ethernet address, none of which can be spelled like another.
  const owners = new Map<string, { readonly id: number; readonly name: string }>();
  const stored = new Map((await loadSystems(db)).map((system) => [system.name, system]));
  for (const system of stored.values()) {
    for (const { name } of nameRows(system)) owners.set(name, system);
    for (const { address, ether } of system.interfaces) owners.set(address, system).set(ether ?? address, system);
  }

  // Main names first, so that no alias takes one.
  const fresh = systems.flatMap((system) => {
    const { at, name } = system;
    const [same, owner] = [stored.get(name), owners.get(name)];
    if (same) noteDifferences(report, at, `the system ${name}`, ["addresses"], addressesOf(same), addressesOf(system));
    if (same || !report.accepts(at, "a system", "host name", name)) return [];
    if (owner) return report.error(at, `${name} is a name of ${owner.name} already; change one`) ?? [];
    const numbered = { ...system, id: rows.nextId++ };
    owners.set(name, numbered);
    return numbered;
  });

  const imported: (SystemRecord & { readonly id: number })[] = [];
  const zones = new Set<string>();
  for (const system of fresh) {
    const { id, name, room, type, maker, model, os } = system;
    const claim = (at: Place, host: string, isAlias = true): boolean => {
      const owner = owners.get(host);
      if (owner?.id === id || !report.accepts(at, `a name of ${name}`, "host name", host)) return false;
      const why = owner
        ? `it is a name of ${owner.name}`
        : isAlias && host === domain && "the domain cannot be an alias";
      if (why) report.skip(at, `${shown(host)} as a name of ${name}`, why);
      else owners.set(host, system);
      return !why;
    };
    const interfaces = system.interfaces.flatMap(({ at, address, ether, ...names }): Interface[] => {
      const owner = owners.get(address);
      if (owner) return report.error(at, `${address} is the address of ${owner.name} already; change one`) ?? [];
      const twin = ether ? owners.get(ether) : undefined;
      const why = isOfNoCard(ether) ? `no card has ${ether}` : twin && twin.id !== id && `it is that of ${twin.name}`;
      if (why) report.skip(at, `the Ethernet address of ${name}`, why);
      else if (ether) owners.set(ether, system);
      owners.set(address, system);
      const own = names.name && claim(at, names.name, false) ? names.name : null;
      const aliases = names.aliases.filter((alias) => claim(at, alias));
      return [{ address, ether: why ? null : ether, name: own, aliases }];
    });
    if (system.interfaces.length === 0) report.warn(system.at, `${name} has no address`);
    const record = { ...system, interfaces, aliases: system.aliases.filter((alias) => claim(system.at, alias)) };
    const user = system.user ? await people.idOf(system.user, system.at, `as the user of ${name}`) : undefined;
    rows.add("systems", { id, name, room, type, maker, model, os, user_id: user ?? null });
    imported.push(record);
    for (const row of nameRows(record)) rows.add("host_names", row);
    for (const [position, { address, ether }] of interfaces.entries())
      rows.add("interfaces", { address, system_id: id, position, ether });
    for (const [position, manager] of [...new Set(system.managers)].entries()) {
      const user_id = await people.idOf(manager, system.at, `as a manager of ${name}`);
      if (user_id !== undefined) rows.add("managers", { system_id: id, user_id, position });
    }
    for (const { zone } of dnsRecords(record, domain)) zones.add(zone);
  }
  await rows.write();
  await raiseSerials(context, zones);
  const addresses = [...stored.values(), ...imported].flatMap(({ id, name, interfaces }) =>
    interfaces.map((one) => [one.address, { id, name, byName: one.name ?? name }] as const),
  );
  return new Map([...[...owners].filter(([key]) => !key.includes(":")), ...addresses]);
}

function addressesOf({ interfaces }: SystemRecord): { addresses: string[] } {
  return { addresses: interfaces.map(({ address }) => address).sort() };
}
