import type { AllRecords, NetgroupRecord } from "../../../../policy/gash/model.ts";
import { append } from "../../../../policy/multimap.ts";
import { fileOf, NIS_RECORD, runsOf } from "./lines.ts";

const LONGEST_SUFFIX = "-ext999999".length;

/** A name and its members. */
type Line = readonly [string, readonly string[]];

export function netgroupFile(records: AllRecords, nisDomain: string, notes: string[]): string {
  const netgroups = new Set(records.netgroup.map(({ name }) => name));
  const users = new Set(records.user.filter(({ active }) => active).map(({ name }) => name));
  const systems = new Set(records.system.map(({ name }) => name));

  function wordsOf({ type, members, active, nisDomains }: NetgroupRecord): string[] {
    const own = new Set(nisDomains);
    return (active ? members : []).flatMap((member) => {
      if (member.startsWith("@")) return netgroups.has(member.slice(1)) ? member.slice(1) : [];
      if (!(type === "user" ? users : systems).has(member)) return [];
      const domain = ["", "-"].find((one) => own.has(`${member}=${one}`)) ?? nisDomain;
      // An empty field would match everyone.
      return type === "user" ? `(-,${member},${domain})` : `(${member},-,${domain})`;
    });
  }

  const lines = records.netgroup.flatMap((netgroup) => linesOf(netgroup.name, wordsOf(netgroup), netgroups));
  notes.push(...overfullReverseRecords(lines));
  return fileOf(lines.map(([name, words]) => [name, ...words].join(" ")));
}

/**
 * A long netgroup is a shallow tree of parts. In netgroup.byuser a user's record lists every part above them, so a
 * chain would make that too long.
 */
function linesOf(name: string, members: readonly string[], taken: ReadonlySet<string>): Line[] {
  const room = NIS_RECORD - 2 * (name.length + LONGEST_SUFFIX + 1);
  const names = partNames(name, taken);
  const parts: Line[] = [];
  let runs = runsOf(members, room);
  while (runs.length > 1) {
    const level = runs.map((run): Line => [names.next().value, run]);
    parts.push(...level);
    runs = runsOf(
      level.map(([part]) => part),
      room,
    );
  }
  return [[name, runs.flat()], ...parts];
}

/** A part must not be named as a real netgroup is, or each would gain the other's members. */
function* partNames(name: string, taken: ReadonlySet<string>): Generator<string, never> {
  for (let number = 1; ; number++) {
    const part = `${name}-ext${number === 1 ? "" : number}`;
    if (!taken.has(part)) yield part;
  }
}

/** revnetgroup makes one record of all the netgroups that hold a member, and no layout can shorten that. */
function overfullReverseRecords(lines: readonly Line[]): string[] {
  const holders = new Map<string, string[]>();
  for (const [name, words] of lines) for (const word of words) append(holders, word, name);
  return [...holders].flatMap(([word, direct]) => {
    const [, host, user, domain] = /^\((.*),(.*),(.*)\)$/.exec(word) ?? [];
    if (!host) return [];
    const above = new Set(direct);
    for (const name of above) for (const outer of holders.get(name) ?? []) above.add(outer);
    const [member, map] = host === "-" ? [user, "netgroup.byuser"] : [host, "netgroup.byhost"];
    if (`${member}.${domain || "*"}${[...above].join()}`.length <= NIS_RECORD) return [];
    return `${member} is in too many netgroups for NIS's ${NIS_RECORD} bytes, so makedbm may leave it out of ${map}; take it out of some, or use makedbm --no-limit-check`;
  });
}
