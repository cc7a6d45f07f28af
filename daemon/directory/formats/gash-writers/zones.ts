import { dnsRecords } from "../../../../policy/gash/dns.ts";
import type { AllRecords, DomainRecord, SystemRecord } from "../../../../policy/gash/model.ts";
import { append } from "../../../../policy/multimap.ts";
import type { Parts } from "../../../system/files/replace.ts";
import { fileOf, longFileOf } from "./lines.ts";
import { perBatch, type Remembered } from "./remembering.ts";

const linesByZone = perBatch((systems: readonly SystemRecord[], domain: string) => {
  const zones = new Map<string, string[]>();
  for (const system of systems) for (const { zone, line } of dnsRecords(system, domain)) append(zones, zone, line);
  // Sorted parts are quick to sort together.
  for (const lines of zones.values()) lines.sort();
  return zones;
});

const TTL = 3600;
/** Refresh, retry, expiry, and how long an absence is remembered. */
const TIMERS = "3600 900 1209600 300";
const LONGEST_LABEL = 63;

/** By file name. A reverse zone that has lost its last address stays, empty, since a name server is set up to load it. */
export function zoneFiles(
  records: Pick<AllRecords, "system">,
  domain: DomainRecord,
  serials: ReadonlyMap<string, number>,
  earlier: Remembered,
): [string, Parts][] {
  const reverse = [...serials.keys()].filter((zone) => /^[\da-f.]+\.(in-addr|ip6)\.arpa$/.test(zone));
  const zones = new Map<string, string[][]>([domain.name, ...reverse].map((zone) => [zone, []]));
  for (const batch of linesByZone(records.system, domain.name))
    for (const [zone, lines] of batch) append(zones, zone, lines);
  // A name outside the zone needs no address in it, so a new site's zones load.
  const servers = domain.nameServers.length > 0 ? domain.nameServers : ["localhost"];
  return [...zones].map(([zone, parts]) => {
    const head = fileOf([
      `$ORIGIN ${zone}.`,
      `$TTL ${TTL}`,
      `@\tIN\tSOA\t${servers[0]}. ${mailboxOf(domain)}. ${serials.get(zone) ?? 1} ${TIMERS}`,
      ...servers.map((server) => `@\tIN\tNS\t${server}.`),
    ]);
    const file = `db.${zone}`;
    // The serial follows the set of records, so the text must depend on nothing else.
    return [file, earlier.of(file, { head, parts }, () => [head, ...longFileOf(sortedTogether(parts))])];
  });
}

function sortedTogether(parts: readonly string[][]): string[] {
  // `flat` would take longer than the sorting.
  return ([] as string[]).concat(...parts).sort();
}

function mailboxOf({ name, hostmaster }: DomainRecord): string {
  const [local, host] = hostmaster?.split("@") ?? [];
  return local && local.length <= LONGEST_LABEL ? `${local.replaceAll(".", "\\.")}.${host}` : `hostmaster.${name}`;
}
