// From what was typed to a system's interfaces, with addresses that suit its room and type.

import { isInNetwork, type Network, readAddress, readEther, readNetwork } from "../../../../policy/gash/addresses.ts";
import type { ListEdit } from "../../../../policy/gash/fields.ts";
import type { Interface, SystemRecord } from "../../../../policy/gash/model.ts";
import { qualified } from "../../../../policy/gash/syntax.ts";
import { shown } from "../../../../policy/groups/names.ts";
import { Refused } from "../../request/refused.ts";
import { allocateAddress, noteIfRetired } from "../allocation.ts";
import { type Editing, find } from "../editing.ts";

interface Wanted extends Omit<Interface, "address"> {
  readonly address?: string;
  readonly network?: Network;
}

/** Words in any order. The first name is the interface's own, unless it is the system's; `auto` asks for nothing. */
function readInterface(text: string, system: string, domain: string): Wanted {
  const words = text.split(/\s+/).filter((word) => word !== "" && word !== "auto");
  const names = words
    .filter((word) => !(readEther(word) ?? readAddress(word) ?? readNetwork(word)))
    .map((word) => qualified(word, domain));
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

function wantedInterfaces({ name, interfaces }: SystemRecord, change: ListEdit, domain: string): Wanted[] {
  const read = (texts: readonly string[] = []): Wanted[] => texts.map((text) => readInterface(text, name, domain));
  if ("length" in change) return read(change);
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
  const kept = interfaces
    .filter((old) => !going.includes(old))
    .map((old) => coming.find(({ address }) => address === old.address) ?? old);
  return [...kept, ...coming.filter((one) => !kept.includes(one))];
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
