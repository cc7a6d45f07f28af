import type { Kind, Site } from "../../../../policy/gash/model.ts";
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

export interface SiteFiles {
  /** The text of each, by its name. */
  readonly files: Readonly<Record<string, string>>;
  /** What is left out, and why. */
  readonly notes: readonly string[];
}

/** Every file but `group` and `shadow`, which need more than a `Site`. */
export function siteFiles(whole: Site, serials: ReadonlyMap<string, number>): SiteFiles {
  const { site, notes } = soundPart(whole);
  const [domain] = site.domain;
  if (!domain) throw new Error(`no file can be written without a domain: ${notes.at(-1)}`);
  const files = {
    passwd: passwdFile(site),
    netgroup: netgroupFile(site, domain.nisDomain),
    aliases: aliasesFile(site),
    signatures: signaturesFile(site, domain.name),
    people: peopleFile(site, domain.name),
    hosts: hostsFile(site, domain.name),
    ethers: ethersFile(site),
    dialin: dialInFile(site),
    "auto.vol": volumeMap(site),
    ...Object.fromEntries([...homeMaps(site), ...zoneFiles(site, domain, serials)]),
  };
  return { files, notes };
}
