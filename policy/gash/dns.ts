// A system's records in the zones. The directory raises a zone's serial when these change.
import { reverseName } from "./addresses.ts";
import type { SystemRecord } from "./model.ts";

export interface ZoneLine {
  readonly zone: string;
  readonly line: string;
}

export function isInDomain(name: string, domain: string): boolean {
  return name === domain || name.endsWith(`.${domain}`);
}

export function dnsRecords({ name, aliases, interfaces, maker, model, os }: SystemRecord, domain: string): ZoneLine[] {
  const lines: ZoneLine[] = [];
  function forward(owner: string, type: string, data: string): void {
    // The top of a zone has other records, so it cannot be a CNAME.
    if (!isInDomain(owner, domain) || (type === "CNAME" && owner === domain)) return;
    lines.push({ zone: domain, line: `${owner}.\tIN\t${type}\t${data}` });
  }
  for (const { address, ...named } of interfaces) {
    const own = named.name ?? name;
    for (const owner of new Set([name, own])) forward(owner, address.includes(":") ? "AAAA" : "A", address);
    for (const alias of named.aliases) forward(alias, "CNAME", `${own}.`);
    const { zone, label } = reverseName(address);
    lines.push({ zone, line: `${label}\tIN\tPTR\t${own}.` });
  }
  for (const alias of aliases) forward(alias, "CNAME", `${name}.`);
  if (maker || model || os)
    forward(name, "HINFO", `${characterString(`${maker} ${model}`.trim())} ${characterString(os)}`);
  return lines;
}

function characterString(text: string): string {
  const escaped = [...Buffer.from(text).subarray(0, 255)].map((byte) =>
    /[\w ./+-]/.test(String.fromCharCode(byte)) ? String.fromCharCode(byte) : `\\${String(byte).padStart(3, "0")}`,
  );
  return `"${escaped.join("")}"`;
}

/** YYYYMMDDnn, or the next number if a day has had more than a hundred. */
export function nextSerial(serial: number, now: number): number {
  return Math.max(serial + 1, 100 * Number(new Date(now * 1000).toISOString().slice(0, 10).replaceAll("-", "")));
}
