// Reads a whole folder. Where it has both GASH's file and the ordinary one that was made from it, GASH's counts.

import { homeMapIn, isAutomountMap, whyNotRead } from "../../../../policy/gash/file-names.ts";
import { shown } from "../../../../policy/groups/names.ts";
import type { SourceFile } from "../groups/import-plan.ts";
import { type Account, readAccounts, readShadow, type Secret } from "./accounts.ts";
import { type Admin, readAdmins } from "./admins.ts";
import { readAliases } from "./aliases.ts";
import { type Alias, readAliasesInfo } from "./aliases-info.ts";
import { type AutomountMap, readAutomountMap } from "./automount.ts";
import { type Group, readGroups } from "./groups.ts";
import { readHosts } from "./hosts.ts";
import { readHostsInfo, type System } from "./hosts-info.ts";
import type { Report } from "./lines.ts";
import { type Netgroup, readNetgroups } from "./netgroups.ts";
import { type Room, readRooms, readTypes, type SystemType } from "./rooms-and-types.ts";

export interface GashFiles {
  readonly accounts: readonly Account[];
  readonly groups: readonly Group[];
  readonly admins: readonly Admin[];
  readonly rooms: readonly Room[];
  readonly types: readonly SystemType[];
  readonly systems: readonly System[];
  readonly netgroups: readonly Netgroup[];
  readonly volumeMaps: readonly AutomountMap[];
  readonly homeMaps: readonly (AutomountMap & { readonly name: string })[];
  readonly aliases: readonly Alias[];
}

export interface Setting {
  readonly domain: string;
  /** In seconds since 1970. */
  readonly now: number;
  /** The accounts that the directory has already. */
  readonly users: readonly string[];
}

export function readGashFiles(
  sources: readonly SourceFile[],
  report: Report,
  { domain, now, users }: Setting,
): GashFiles {
  const unread = new Map(sources.map((file) => [file.name, file]));
  function take(name: string): SourceFile | undefined {
    const file = unread.get(name);
    unread.delete(name);
    // That is what a failed copy leaves behind.
    if (file?.content.length === 0) report.warn({ file: shown(name) }, "the file is empty");
    return file;
  }
  const read = <T>(file: SourceFile | undefined, reader: (file: SourceFile, report: Report) => T[]): T[] =>
    file ? reader(file, report) : [];

  const passwd = take("user_info") ?? take("passwd");
  const shadow = passwd && take("shadow");
  const secrets = shadow ? readShadow(shadow, report) : new Map<string, Secret>();
  const accounts = read(passwd, (file) => readAccounts(file, report, secrets, now));
  const names = new Set(accounts.map(({ name }) => name));
  for (const [name, { at }] of secrets) if (!names.has(name)) report.skip(at, "a hash", "no account has its name");

  const [hostsInfo, aliasesInfo] = [take("hosts_info"), take("aliases_info")];
  const mailboxes = new Set([...names, ...users].map((name) => name.toLowerCase()));
  const mapNames = [...unread.keys()].filter((name) => isAutomountMap(name) && !whyNotRead(name));
  const maps = mapNames
    .sort((a, b) => Number(b === "auto.vol") - Number(a === "auto.vol"))
    .flatMap((name) =>
      read(take(name), (file) => [{ ...readAutomountMap(file, report, domain), name: homeMapIn(name) }]),
    );
  const files = {
    accounts,
    groups: read(take("group_info") ?? take("group"), readGroups),
    admins: read(take("admin_info"), readAdmins),
    rooms: read(take("networks_by_room"), readRooms),
    types: read(take("internet_assignment"), readTypes),
    systems: hostsInfo
      ? readHostsInfo(hostsInfo, report, domain)
      : read(take("hosts"), (file) => readHosts(file, take("ethers"), report, domain)),
    netgroups: read(take("netgroup"), readNetgroups),
    volumeMaps: maps.filter(({ name }) => name === undefined),
    homeMaps: maps.flatMap(({ name, ...map }) =>
      name !== undefined && report.accepts(map.at, "the file", "name", name) ? { ...map, name } : [],
    ),
    aliases: aliasesInfo
      ? readAliasesInfo(aliasesInfo, report)
      : read(take("aliases"), (file) => readAliases(file, take("signatures"), mailboxes, report)),
  };
  for (const name of unread.keys()) {
    const why = whyNotRead(name) ?? "GASH's own file is read in its place, or the file that it adds to is missing";
    report.skip({ file: shown(name) }, "the file", why);
  }
  return files;
}
