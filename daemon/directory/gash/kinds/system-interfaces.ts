// From what was typed to a system's interfaces, with addresses that suit its room and type.

import {
  isInNetwork,
  isInSpan,
  type Network,
  readAddress,
  readEther,
  readNetwork,
} from "../../../../policy/gash/addresses.ts";
import type { ListEdit } from "../../../../policy/gash/fields.ts";
import type { Interface, SystemRecord, TypeRecord } from "../../../../policy/gash/model.ts";
import { qualified } from "../../../../policy/gash/syntax.ts";
import { whyNoHostName } from "../../../../policy/gash/typed-hosts.ts";
import { shown } from "../../../../policy/groups/names.ts";
import { listed, Refused } from "../../request/refused.ts";
import { allocateAddress, noteIfRetired } from "../allocation.ts";
import { type Editing, find } from "../editing.ts";
import { LOADERS } from "../load/records.ts";

interface Wanted extends Omit<Interface, "address"> {
  readonly address?: string;
  readonly network?: Network;
}

/** What ifconfig and labels put before an address, and a part of an Ethernet address that has blanks in it. */
const NO_NAME = /^(mac|ether|ethernet|hwaddr|lladdr|inet6?|ip|dhcp|\d[\da-f]?)$/i;
const SPACED_ETHER = /(?<!\S)[\da-f]{2}( [\da-f]{2}){5}(?!\S)/gi;

/** Gives it in full. */
export function meantAsHost(typed: string, domain: string): string {
  const why = whyNoHostName(typed, domain);
  if (why) throw new Refused(why);
  return qualified(typed, domain);
}

/** Words in any order. The first name is the interface's own, unless it is the system's; `auto` asks for nothing. */
function readInterface(text: string, { name: system, interfaces }: SystemRecord, domain: string): Wanted {
  const words = text
    .replace(SPACED_ETHER, (ether) => ether.replaceAll(" ", ":"))
    .split(/\s+/)
    .filter((word) => word !== "" && word !== "auto");
  const known = [system, ...interfaces.flatMap(({ name, aliases }) => [name, ...aliases])];
  const names = words
    .filter((word) => !(readEther(word) ?? readAddress(word) ?? readNetwork(word)))
    .map((word) => {
      if (known.includes(qualified(word, domain))) return qualified(word, domain);
      if (NO_NAME.test(word))
        throw new Refused(
          `${word} would become a host name; write an Ethernet address alone, as 02:00:00:00:00:01, or the name in full`,
        );
      return meantAsHost(word, domain);
    });
  function only<T>(read: (word: string) => T | undefined): T | undefined {
    const found = words.flatMap((word) => read(word) ?? []);
    if (found.length > 1) throw new Refused(`${shown(text)} is more than one interface; separate them with commas`);
    return found[0];
  }
  const [name = system, ...aliases] = names;
  return {
    name: name === system ? null : name,
    aliases,
    ether: only(readEther) ?? null,
    address: only(readAddress),
    network: only(readNetwork),
  };
}

const hasNames = ({ name, aliases }: Wanted): boolean => name !== null || aliases.length > 0;
const isOnlyCard = (one: Wanted): boolean => one.ether !== null && !one.address && !one.network && !hasNames(one);

/** What is not given stays as it was. */
function updated(old: Interface, one: Wanted): Wanted {
  const keepsNames = !hasNames(one) || (one.name === old.name && one.aliases.length === 0);
  const { name, aliases } = keepsNames ? old : one;
  return { address: old.address, name, aliases, ether: one.ether ?? old.ether };
}

function isSame(old: Interface, { address, network, name }: Wanted): boolean {
  if (address) return address === old.address;
  return name !== null && name === old.name && (!network || isInNetwork(old.address, network));
}

function wantedInterfaces(system: SystemRecord, change: ListEdit, domain: string): Wanted[] {
  const { name, interfaces } = system;
  const read = (texts: readonly string[] = []): Wanted[] => texts.map((text) => readInterface(text, system, domain));
  if ("length" in change) {
    // A whole list says all there is, except where it only tells of a new card.
    return read(change).map((one) => {
      const isSole = interfaces.length === 1 && change.length === 1 && isOnlyCard(one);
      const old = interfaces.find((other) => isSole || isSame(other, one));
      return old && one.ether && (isSole || one.ether !== old.ether) ? updated(old, one) : one;
    });
  }
  const going = read(change.remove).map((one) => {
    const found = interfaces.find((old) =>
      one.address
        ? old.address === one.address
        : one.name
          ? old.name === one.name
          : one.ether && old.ether === one.ether,
    );
    if (!found) throw new Refused(`${name} has no such interface to remove; name one by its address`);
    return found;
  });
  const coming = read(change.add);
  const isSwap = going.length === 1 && coming.length === 1 && [...read(change.remove), ...coming].every(isOnlyCard);
  const fresh = new Set(coming);
  const kept = interfaces.flatMap((old): Wanted[] => {
    const isGoing = going.includes(old);
    const one = [...fresh].find((other) => (isGoing ? isSwap : isSame(old, other)));
    if (!one) return isGoing ? [] : [old];
    fresh.delete(one);
    return [updated(old, one)];
  });
  return [...kept, ...fresh];
}

/** An address is not changed unasked, since the machine and others are set up with it. */
export async function noteMisfits(
  { db, notes }: Editing,
  systems: readonly SystemRecord[],
  type: TypeRecord,
): Promise<void> {
  const networks = (await LOADERS.network(db)).flatMap(({ name }) => readNetwork(name) ?? []);
  const misfits = systems.flatMap(({ interfaces }) =>
    interfaces
      .filter(({ address }) => !networks.some((network) => isInSpan(address, network, type.first, type.last)))
      .map(({ address }) => address),
  );
  if (misfits.length > 0)
    notes.push(
      `warning: the type ${type.name} has the host numbers ${type.first} to ${type.last}, which leaves out ${listed(misfits)}; for a new address, give the system --interfaces with its network in place of the address`,
    );
}

/** `system` has its new room and type, and its old interfaces. */
export async function settleInterfaces(
  edit: Editing,
  system: SystemRecord,
  change: ListEdit = {},
  hasMoved = false,
): Promise<Interface[]> {
  const { db, delegate } = edit;
  const networks = system.room
    ? (await find(db, "room", system.room)).networks.flatMap((name) => readNetwork(name) ?? [])
    : [];
  const wanted = wantedInterfaces(system, change, edit.domain);
  if (wanted.length === 0 && system.interfaces.length > 0)
    throw new Refused(`${system.name} needs at least one interface`);
  if (wanted.length === 0) wanted.push({ name: null, aliases: [], ether: null });
  const taken = wanted.flatMap(({ address }) => address ?? []);
  if (new Set(taken).size < taken.length) throw new Refused("an address is given twice; give each interface its own");

  async function allocate(among: readonly Network[]): Promise<string> {
    if (!system.room || !system.type) throw new Refused("give --room and --type, which decide the address");
    if (among.length === 0) throw new Refused(`no such network reaches ${system.room}; see \`gash room list\``);
    taken.push(await allocateAddress(edit, among, await find(db, "type", system.type), taken));
    return taken.at(-1) ?? "";
  }

  async function addressFor({ address, network }: Wanted): Promise<string> {
    if (!address) return allocate(networks.filter(({ name }) => name === (network?.name ?? name)));
    const fits = networks.some((one) => isInNetwork(address, one));
    if (system.interfaces.some((old) => old.address === address)) {
      if (fits || !hasMoved) return address;
      const sameFamily = networks.filter(({ bytes }) => (bytes === 16) === address.includes(":"));
      const replacement = await allocate(sameFamily.length > 0 ? sameFamily : networks);
      edit.notes.push(`${address} does not reach ${system.room}, and has become ${replacement}`);
      return replacement;
    }
    if (delegate) throw new Refused("only a full administrator may choose an address; give its network instead");
    if (!fits && networks.length > 0)
      throw new Refused(`${address} is in no network of ${system.room}; see \`gash room list\``);
    if (await db.selectFrom("interfaces").select("address").where("address", "=", address).executeTakeFirst())
      throw new Refused(`${address} is in use; choose another`);
    await noteIfRetired(edit, "address", address);
    return address;
  }

  const settled: Interface[] = [];
  for (const one of wanted)
    settled.push({ address: await addressFor(one), name: one.name, aliases: one.aliases, ether: one.ether });
  return settled;
}
