import type { AllRecords, Kind } from "../../../../policy/gash/model.ts";
import { passwdFile, peopleFile } from "./accounts.ts";
import { homeMaps, volumeMap } from "./automount.ts";
import { dialInFile, ethersFile, hostsFile } from "./hosts.ts";
import { aliasesFile, signaturesFile } from "./mail.ts";
import { netgroupFile } from "./netgroups.ts";
import { soundPart } from "./sound.ts";
import { zoneFiles } from "./zones.ts";

/** All that the files are made from. */
export const EXPORTED_KINDS: readonly Kind[] = [
  "user",
  "netgroup",
  "system",
  "alias",
  "volume",
  "homemap",
  "type",
  "domain",
];

export interface GashFiles {
  /** The text of each, by its name. */
  readonly files: Readonly<Record<string, string>>;
  /** What is left out, here or by NIS, and why. */
  readonly notes: readonly string[];
}

/** Every file but `group` and `shadow`, which need more than the records. */
export function gashFiles(whole: AllRecords, serials: ReadonlyMap<string, number>): GashFiles {
  const { records, notes } = soundPart(whole);
  const [domain] = records.domain;
  if (!domain) throw new Error(`no file can be written without a domain: ${notes.at(-1)}`);
  const files = {
    passwd: passwdFile(records),
    netgroup: netgroupFile(records, domain.nisDomain, notes),
    aliases: aliasesFile(records),
    signatures: signaturesFile(records, domain.name),
    people: peopleFile(records, domain.name),
    hosts: hostsFile(records, domain.name),
    ethers: ethersFile(records),
    dialin: dialInFile(records),
    "auto.vol": volumeMap(records),
    ...Object.fromEntries([...homeMaps(records, notes), ...zoneFiles(records, domain, serials)]),
  };
  return { files, notes };
}
