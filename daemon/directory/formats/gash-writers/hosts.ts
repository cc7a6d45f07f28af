import type { AllRecords } from "../../../../policy/gash/model.ts";
import { fileOf, NIS_RECORD, runsOf } from "./lines.ts";

/** Names that every host has for itself, and those that a resolver would read as an address. */
const NO_SHORT_NAME = /^(localhost|ip6-.*|\d+|0x[\da-f]*)$|\./;

/** The system's name comes first on each line, since that is what netgroups hold. */
export function hostsFile({ system }: AllRecords, domain: string): string {
  const shortOf = (name: string): string | [] => {
    const short = name.slice(0, -domain.length - 1);
    return name.endsWith(`.${domain}`) && !NO_SHORT_NAME.test(short) ? short : [];
  };
  return fileOf(
    system.flatMap(({ name, aliases, interfaces }) =>
      interfaces.flatMap((one) => {
        const others = [...(one.name ? [one.name] : []), ...one.aliases, ...aliases];
        const words = new Set([...others, ...[name, ...others].flatMap(shortOf)]);
        const start = `${one.address}\t${name}`;
        const longestKey = Math.max(one.address.length, name.length, ...others.map(({ length }) => length));
        return runsOf(words, NIS_RECORD - start.length - longestKey).map((run) => [start, ...run].join(" "));
      }),
    ),
  );
}

export function ethersFile({ system }: AllRecords): string {
  const names = new Map<string, string>();
  for (const { name, interfaces } of system)
    for (const one of interfaces) if (one.ether && !names.has(one.ether)) names.set(one.ether, one.name ?? name);
  return fileOf([...names].map(([ether, name]) => `${ether}\t${name}`));
}

export function dialInFile(records: AllRecords): string {
  const types = new Set(records.type.filter(({ dialIn }) => dialIn).map(({ name }) => name));
  const users = new Set(records.user.filter(({ active }) => active).map(({ name }) => name));
  const lines = records.system.flatMap(({ name, type, user, managers, interfaces }) => {
    const caller = user ?? managers[0] ?? "";
    if (!types.has(type ?? "") || !users.has(caller)) return [];
    return interfaces.map(({ address }) => `${caller}\t${address}\t${name}`);
  });
  return fileOf(lines.sort());
}
