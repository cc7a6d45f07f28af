// hosts and ethers. The first name on a line is the system's, so lines that share it are its interfaces.

import { readAddress, readEther } from "../../../../policy/gash/addresses.ts";
import { qualified } from "../../../../policy/gash/syntax.ts";
import { shown } from "../../../../policy/groups/names.ts";
import { append } from "../../../../policy/multimap.ts";
import type { SourceFile } from "../groups/import-plan.ts";
import type { System } from "./hosts-info.ts";
import { linesOf, type Place, type Report } from "./lines.ts";

interface Address {
  readonly at: Place;
  readonly address: string;
  readonly system: string;
  readonly names: Set<string>;
  ether?: string;
  /** The ethers file knows it by this one of its names. */
  name?: string;
}

const EVERY_HOSTS_OWN = /^(127\.|0\.0\.0\.0$|255\.255\.255\.255$|::1?$|f[ef][\da-f]{2}:)/;
const LAYOUT = { hasTrailingComments: true };

export function readHosts(hosts: SourceFile, ethers: SourceFile | undefined, report: Report, domain: string): System[] {
  const addresses = new Map<string, Address>();
  const systems = new Map<string, Address[]>();
  for (const { at, text } of linesOf(hosts, report, LAYOUT)) {
    const [written = "", ...words] = text.replace(/#.*/s, "").trim().split(/\s+/);
    const address = readAddress(written.replace(/%.*/, ""));
    const names = words.map((word) => qualified(word, domain));
    const [system] = names;
    if (text.startsWith("+")) report.skip(at, "a + line", "it refers to NIS; import the map's own source");
    else if (!address || !system) report.error(at, "this is no host; write an address, and then its names");
    else if (EVERY_HOSTS_OWN.test(address))
      report.sum(at, "skipped loopback, link and multicast addresses", address, "each host keeps its own");
    else {
      const listing = addresses.get(address) ?? { at, address, system, names: new Set() };
      if (listing.system !== system)
        report.warn(at, `${address} is ${shown(listing.system)} already, so ${shown(system)} becomes one of its names`);
      if (!addresses.has(address)) append(systems, system, listing);
      addresses.set(address, listing);
      for (const name of names) if (name !== listing.system) listing.names.add(name);
    }
  }
  if (ethers) addEthers(ethers, report, domain, [...addresses.values()]);
  return [...systems].map(([name, listings]) => systemOf(name, listings));
}

function addEthers(file: SourceFile, report: Report, domain: string, addresses: readonly Address[]): void {
  const named = new Map<string, Address[]>();
  for (const listing of addresses)
    for (const key of [listing.address, listing.system, ...listing.names]) append(named, key, listing);
  for (const { at, text } of linesOf(file, report, LAYOUT)) {
    const [written = "", host = ""] = text.split(/\s+/);
    const [ether, key] = [readEther(written), readAddress(host) ?? qualified(host, domain)];
    const listings = named.get(key) ?? [];
    const free = listings.filter((listing) => (listing.ether ?? ether) === ether);
    // A system's own name stands for an interface that has no other.
    const listing = free.find(({ names }) => [...names].every((name) => (named.get(name)?.length ?? 0) > 1)) ?? free[0];
    if (text.startsWith("+")) report.skip(at, "a + line", "it refers to NIS; import the map's own source");
    else if (!ether || !host) report.error(at, "this will not do; write an Ethernet address, and then a host");
    else if (listings.length === 0) report.skip(at, ether, `the hosts file has no ${shown(host)}`);
    else if (!listing) report.skip(at, ether, `each address of ${shown(host)} has an Ethernet address already`);
    else {
      listing.ether = ether;
      if (listings.length === 1 && listing.names.has(key)) listing.name = key;
    }
  }
}

/** A name on several lines is the system's alias. Of those on one line of several, the first is the interface's name. */
function systemOf(name: string, listings: readonly Address[]): System {
  const seen = new Set<string>();
  const aliases = new Set<string>();
  for (const listing of listings) {
    for (const one of listing.names) {
      if (seen.has(one) || (listings.length === 1 && one !== listing.name)) aliases.add(one);
      seen.add(one);
    }
  }
  const interfaces = listings.map(({ at, address, ether = null, ...listing }) => {
    const own = [...listing.names].filter((one) => !aliases.has(one));
    const first = listing.name ?? own[0] ?? null;
    return { at, address, ether, name: first, aliases: own.filter((one) => one !== first) };
  });
  const unknown = { room: null, type: null, maker: "", model: "", os: "", managers: [], user: null };
  return { at: listings[0]?.at ?? { file: "hosts" }, name, aliases: [...aliases], interfaces, ...unknown };
}
