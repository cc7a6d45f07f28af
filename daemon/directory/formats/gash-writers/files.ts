import type { AllRecords, Kind, NetgroupRecord } from "../../../../policy/gash/model.ts";
import type { Parts } from "../../../system/files/replace.ts";
import { passwdFile, peopleFile } from "./accounts.ts";
import { homeMaps, volumeMap } from "./automount.ts";
import { dialInFile, ethersFile, hostsFile } from "./hosts.ts";
import { aliasesFile, signaturesFile } from "./mail.ts";
import { type Line, netgroupFile, netgroupLines } from "./netgroups.ts";
import { Remembered } from "./remembering.ts";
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

export interface GashFiles<Text = string> {
  /** The text of each, by its name. */
  readonly files: Readonly<Record<string, Text>>;
  /** What is left out, here or by NIS, and why. */
  readonly notes: readonly string[];
}

type Serials = ReadonlyMap<string, number>;

/** Every file but `group` and `shadow`, which need more than the records. */
export function gashFiles(whole: AllRecords, serials: Serials, earlier = new Remembered()): GashFiles {
  const { files, notes } = gashFilesInParts(whole, serials, earlier);
  return { files: Object.fromEntries(Object.entries(files).map(([name, parts]) => [name, parts.join("")])), notes };
}

/** With the `earlier` of the last call, a file is made anew only if what it is made from has changed. */
export function gashFilesInParts(whole: AllRecords, serials: Serials, earlier: Remembered): GashFiles<Parts> {
  const { records, notes } = soundPart(whole);
  const { user, netgroup, system, alias, volume, homemap, type } = records;
  const [domain] = records.domain;
  if (!domain) throw new Error(`no file can be written without a domain: ${notes.at(-1)}`);
  /** It stays the same set while only other fields change. */
  function namesOf<Item extends { readonly name: string }>(
    key: string,
    items: readonly Item[],
    counts = (_: Item) => true,
  ): ReadonlySet<string> {
    const names = earlier.of(`names of ${key}`, { items }, () => items.filter(counts).map(({ name }) => name));
    return earlier.of(key, { names }, () => new Set(names));
  }
  const users = namesOf("users", user);
  const active = namesOf("active users", user, (one) => one.active);
  const systems = namesOf("systems", system);
  const netgroups = namesOf("netgroups", netgroup);
  const linesOf = (of: NetgroupRecord["type"], members: ReadonlySet<string>): Line[] => {
    const from = { list: netgroup.filter((one) => one.type === of), netgroups, members, domain };
    return earlier.of(`${of} netgroups`, from, () => netgroupLines(from.list, from, domain.nisDomain));
  };

  const files: Record<string, Parts> = {};
  /** `write` is given only `from`, so it cannot come to depend on more. */
  function addAll<From extends object>(
    key: string,
    from: From,
    write: (from: From, notes: string[]) => [name: string, Parts][],
  ): void {
    const made = earlier.of(key, from, () => {
      const own: string[] = [];
      return { texts: write(from, own), notes: own };
    });
    Object.assign(files, Object.fromEntries(made.texts));
    for (const note of made.notes) notes.push(note);
  }
  function add<From extends object>(name: string, from: From, write: (from: From, notes: string[]) => Parts): void {
    addAll(name, from, (_, own) => [[name, write(from, own)]]);
  }
  add("passwd", { user }, passwdFile);
  add("netgroup", { lines: [...linesOf("user", active), ...linesOf("system", systems)] }, (from, own) =>
    netgroupFile(from.lines, own),
  );
  add("aliases", { alias }, aliasesFile);
  add("signatures", { alias, domain }, (from) => signaturesFile(from, from.domain.name));
  add("people", { user, domain }, (from) => peopleFile(from, from.domain.name));
  add("hosts", { system, domain }, (from) => hostsFile(from, from.domain.name));
  add("ethers", { system }, ethersFile);
  add("dialin", { type, user, system }, dialInFile);
  add("auto.vol", { volume }, volumeMap);
  addAll("home maps", { volume, homemap, users }, (from, own) => homeMaps(from, from.users, own));
  addAll("zones", { system, domain, serials }, (from) => zoneFiles(from, from.domain, from.serials, earlier));
  return { files, notes };
}
