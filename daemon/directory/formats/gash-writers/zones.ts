import { dnsRecords } from "../../../../policy/gash/dns.ts";
import type { AllRecords, DomainRecord } from "../../../../policy/gash/model.ts";
import { append } from "../../../../policy/multimap.ts";
import { fileOf } from "./lines.ts";
import { perRecord } from "./remembering.ts";

const zoneLines = perRecord(dnsRecords);

const TTL = 3600;
/** Refresh, retry, expiry, and how long an absence is remembered. */
const TIMERS = "3600 900 1209600 300";
const LONGEST_LABEL = 63;

/** By file name. A reverse zone that has lost its last address stays, empty, since a name server is set up to load it. */
export function zoneFiles(
  records: Pick<AllRecords, "system">,
  domain: DomainRecord,
  serials: ReadonlyMap<string, number>,
): [string, string][] {
  const reverse = [...serials.keys()].filter((zone) => /^[\da-f.]+\.(in-addr|ip6)\.arpa$/.test(zone));
  const zones = new Map<string, string[]>([domain.name, ...reverse].map((zone) => [zone, []]));
  for (const system of records.system)
    for (const { zone, line } of zoneLines(system, domain.name)) append(zones, zone, line);
  // A name outside the zone needs no address in it, so a new site's zones load.
  const servers = domain.nameServers.length > 0 ? domain.nameServers : ["localhost"];
  return [...zones].map(([zone, lines]) => [
    `db.${zone}`,
    fileOf([
      `$ORIGIN ${zone}.`,
      `$TTL ${TTL}`,
      `@\tIN\tSOA\t${servers[0]}. ${mailboxOf(domain)}. ${serials.get(zone) ?? 1} ${TIMERS}`,
      ...servers.map((server) => `@\tIN\tNS\t${server}.`),
      // The serial follows the set of records, so the text must depend on nothing else.
      ...lines.sort(),
    ]),
  ]);
}

function mailboxOf({ name, hostmaster }: DomainRecord): string {
  const [local, host] = hostmaster?.split("@") ?? [];
  return local && local.length <= LONGEST_LABEL ? `${local.replaceAll(".", "\\.")}.${host}` : `hostmaster.${name}`;
}
