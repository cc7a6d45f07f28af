import { BlockList, isIP } from "node:net";
import type { Member, Name } from "../read/syntax.ts";
import { globsMeet } from "./glob.ts";

export interface Account {
  readonly name: string;
  readonly id: number;
}

/** What the conversion needs to know of the host that the policy is for. Names are bytes. */
export interface Host {
  readonly name: string;
  /** As the resolver spells it out. */
  fullName(): string;
  /** Each as ADDRESS/BITS, without loopback. */
  readonly networks: readonly string[];
  /** Debian builds sudo to remember a password for longer, and to use the host's full name. */
  readonly isDebian: boolean;
  /** Those of this name in any case, as sudo compares names, or of this number. */
  users(key: string | number): readonly Account[];
  groups(key: string | number): readonly Account[];
  /** Whether the user is in a group besides their primary one. */
  hasMoreGroups(user: string): boolean;
  membersOf(group: string): readonly string[];
  /** Equal for two paths of one file. Undefined if there is none. */
  fileId(path: string): string | undefined;
}

export type Answer = "yes" | "no" | "maybe";

export function isThisHost(list: readonly Member<Name>[], host: Host, usesFullName: boolean): Answer {
  let answer: Answer = "no";
  for (const { item, isNegated } of list) {
    const match = matchesHost(item, host, usesFullName);
    const verdict: Answer = isNegated ? "no" : "yes";
    if (match === "yes") answer = verdict;
    else if (match === "maybe" && answer !== verdict) answer = "maybe";
  }
  return answer;
}

function matchesHost({ kind, name }: Name, host: Host, usesFullName: boolean): Answer {
  if (kind === "all") return "yes";
  if (kind !== "name") return "maybe";
  const [address = "", mask] = name.split("/");
  if (isIP(address)) return matchesAddress(address, mask, host);
  const whole = (usesFullName ? host.fullName() : host.name).toLowerCase();
  const ours = name.includes(".") ? whole : whole.replace(/\..*/, "");
  if (!globsMeet(name.toLowerCase(), ours)) return "no";
  // A glob that cannot be read meets everything.
  return /[[\\]/.test(name) && globsMeet(name.toLowerCase(), "\0") ? "maybe" : "yes";
}

function matchesAddress(address: string, mask: string | undefined, { networks }: Host): Answer {
  const ours = networks.map((network) => network.split("/")).filter(([own = ""]) => isIP(own) === isIP(address));
  if (mask === undefined) {
    if (ours.some(([own = ""]) => isInside(own, address, widthOf(address)))) return "yes";
    // It may be the number of a network, with the mask left to the interface.
    return ours.some(([own = "", bits]) => isInside(address, own, Number(bits))) ? "maybe" : "no";
  }
  const bits = bitsOf(mask);
  if (bits === undefined || bits === 0 || bits > widthOf(address)) return "maybe";
  return ours.some(([own = ""]) => isInside(own, address, bits)) ? "yes" : "no";
}

function widthOf(address: string): number {
  return isIP(address) === 4 ? 32 : 128;
}

function bitsOf(mask: string): number | undefined {
  if (/^\d+$/.test(mask)) return Number(mask);
  if (isIP(mask) !== 4) return undefined;
  const binary = mask.split(".").map((part) => Number(part).toString(2).padStart(8, "0"));
  return /^(1*)0*$/.exec(binary.join(""))?.[1]?.length;
}

function isInside(address: string, network: string, bits: number): boolean {
  const family = isIP(network) === 4 ? "ipv4" : "ipv6";
  const list = new BlockList();
  list.addSubnet(network, bits, family);
  return list.check(address, family);
}
