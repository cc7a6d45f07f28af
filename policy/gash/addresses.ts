// Internet and Ethernet addresses, each with one spelling.
import ipaddr from "ipaddr.js";

/** Of the host numbers that a system type can hand out. */
export const HIGHEST_HOST = 0xffffff;

export interface Network {
  /** `192.0.2.0/24` */
  readonly name: string;
  readonly base: bigint;
  readonly size: bigint;
  readonly bytes: number;
}

function bytesOfAddress(text: string): number[] | undefined {
  // ipaddr.js also takes octal, hexadecimal and short forms of IPv4, even at the end of IPv6.
  const end = text.slice(text.lastIndexOf(":") + 1);
  if ((end === text || end.includes(".")) && !ipaddr.IPv4.isValidFourPartDecimal(end)) return undefined;
  // And it reads ::192.0.2.1 as ::ffff:192.0.2.1, which is another address.
  const exact = text.replace(/^::(?=[\d.]+$)/, "0::");
  return !text.includes("%") && ipaddr.isValid(exact) ? ipaddr.parse(exact).toByteArray() : undefined;
}

function numberOf(bytes: readonly number[]): bigint {
  return bytes.reduce((sum, byte) => (sum << 8n) | BigInt(byte), 0n);
}

function spell(number: bigint, bytes: number): string {
  const parts = Array.from({ length: bytes }, (_, index) => Number((number >> BigInt(8 * (bytes - 1 - index))) & 255n));
  return ipaddr.fromByteArray(parts).toString();
}

export function readAddress(text: string): string | undefined {
  const bytes = bytesOfAddress(text);
  return bytes && ipaddr.fromByteArray(bytes).toString();
}

/** GASH writes a class C network as its three numbers. */
export function readNetwork(text: string): Network | undefined {
  const [, address = "", bits] = /^(.*)\/(\d{1,3})$/.exec(/^\d+\.\d+\.\d+$/.test(text) ? `${text}.0/24` : text) ?? [];
  const bytes = bytesOfAddress(address);
  if (!bytes || Number(bits) > 8 * bytes.length) return undefined;
  const [base, size] = [numberOf(bytes), 1n << BigInt(8 * bytes.length - Number(bits))];
  return base % size === 0n
    ? { name: `${spell(base, bytes.length)}/${Number(bits)}`, base, size, bytes: bytes.length }
    : undefined;
}

export function isInNetwork(address: string, { base, size, bytes }: Network): boolean {
  const parts = bytesOfAddress(address);
  return parts?.length === bytes && numberOf(parts) >= base && numberOf(parts) < base + size;
}

/** Whether its host number in the network lies between the two, which may descend. */
export function isInSpan(address: string, network: Network, first: number, last: number): boolean {
  const host = numberOf(bytesOfAddress(address) ?? []) - network.base;
  return isInNetwork(address, network) && host >= Math.min(first, last) && host <= Math.max(first, last);
}

/** In the order in which they are handed out, without the network's own address and its broadcast address. */
export function* addressesIn({ base, size, bytes }: Network, first: number, last: number): Generator<string> {
  const highest = Number(size) - (bytes === 4 ? 2 : 1);
  const [low, high] = [Math.max(1, Math.min(first, last)), Math.min(highest, Math.max(first, last))];
  for (let step = 0; step <= high - low; step++)
    yield spell(base + BigInt(first <= last ? low + step : high - step), bytes);
}

/** The zone of an address, which is its /24 or /64, and its name there. */
export function reverseName(address: string): { readonly zone: string; readonly label: string } {
  const isV4 = !address.includes(":");
  const nibbles = (): string[] =>
    (bytesOfAddress(address) ?? []).flatMap((byte) => [...byte.toString(16).padStart(2, "0")]);
  const parts = (isV4 ? address.split(".") : nibbles()).reverse();
  const cut = isV4 ? 1 : 16;
  return {
    label: parts.slice(0, cut).join("."),
    zone: `${parts.slice(cut).join(".")}.${isV4 ? "in-addr" : "ip6"}.arpa`,
  };
}

/** All zeros stands for an unknown address, and all ones for every card. */
export function isOfNoCard(ether: string | null): boolean {
  return ether === "00:00:00:00:00:00" || ether === "ff:ff:ff:ff:ff:ff";
}

/** In six parts as Unix and Windows write it, in two or three as switches do, or in one as on a label. */
export function readEther(text: string): string | undefined {
  const parts = text.toLowerCase().split(/[:.-]/);
  const isEven = parts.length <= 3 && parts.every(({ length }) => length === 12 / parts.length);
  const digits = parts.map((part) => (part.length === 1 ? `0${part}` : part)).join("");
  const isSix =
    parts.length === 6 && parts.every(({ length }) => length === 2 || (length === 1 && !text.includes(".")));
  return (isEven || isSix) && /^[\da-f]{12}$/.test(digits) ? digits.replace(/..(?!$)/g, "$&:") : undefined;
}
