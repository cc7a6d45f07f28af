import type { AllRecords, SystemRecord } from "../../../../policy/gash/model.ts";
import type { Parts } from "../../../system/files/replace.ts";
import { fileOf, longFileOf, NIS_RECORD, runsOf } from "./lines.ts";
import { eachRecord } from "./remembering.ts";

/** Names that every host has for itself, and those that a resolver would read as an address. */
const NO_SHORT_NAME = /^(localhost|ip6-.*|\d+|0x[\da-f]*)$|\./;

/** The system's name comes first on each line, since that is what netgroups hold. */
const hostsLines = eachRecord(({ name, aliases, interfaces }: SystemRecord, domain: string) => {
  const shortOf = (full: string): string | [] => {
    const short = full.slice(0, -domain.length - 1);
    return full.endsWith(`.${domain}`) && !NO_SHORT_NAME.test(short) ? short : [];
  };
  return fileOf(
    interfaces.flatMap((one) => {
      const others = [...(one.name ? [one.name] : []), ...one.aliases, ...aliases];
      const words = new Set([...others, ...[name, ...others].flatMap(shortOf)]);
      const start = `${one.address}\t${name}`;
      const longestKey = Math.max(one.address.length, name.length, ...others.map(({ length }) => length));
      return runsOf(words, NIS_RECORD - start.length - longestKey).map((run) => [start, ...run].join(" "));
    }),
  );
});

export function hostsFile({ system }: Pick<AllRecords, "system">, domain: string): Parts {
  return hostsLines(system, domain);
}

/** A system's interfaces may share a card. Two systems never do. */
const ethersLines = eachRecord(({ name, interfaces }: SystemRecord) => {
  const names = new Map<string, string>();
  for (const one of interfaces) if (one.ether && !names.has(one.ether)) names.set(one.ether, one.name ?? name);
  return fileOf([...names].map(([ether, host]) => `${ether}\t${host}`));
});

export function ethersFile({ system }: Pick<AllRecords, "system">): Parts {
  return ethersLines(system);
}

export function dialInFile(records: Pick<AllRecords, "type" | "user" | "system">): Parts {
  const types = new Set(records.type.filter(({ dialIn }) => dialIn).map(({ name }) => name));
  if (types.size === 0) return [];
  const users = new Set(records.user.filter(({ active }) => active).map(({ name }) => name));
  const lines = records.system.flatMap(({ name, type, user, managers, interfaces }) => {
    const caller = user ?? managers[0] ?? "";
    if (!types.has(type ?? "") || !users.has(caller)) return [];
    return interfaces.map(({ address }) => `${caller}\t${address}\t${name}`);
  });
  return longFileOf(lines.sort());
}
