import type { AllRecords, NetgroupRecord } from "../../../../policy/gash/model.ts";
import { fileOf, NIS_RECORD, runsOf } from "./lines.ts";

const LONGEST_SUFFIX = "-ext999999".length;

export function netgroupFile(records: AllRecords, nisDomain: string): string {
  const netgroups = new Set(records.netgroup.map(({ name }) => name));
  const users = new Set(records.user.filter(({ active }) => active).map(({ name }) => name));
  const systems = new Set(records.system.map(({ name }) => name));

  function wordsOf({ type, members, active }: NetgroupRecord): string[] {
    return (active ? members : []).flatMap((member) => {
      if (member.startsWith("@")) return netgroups.has(member.slice(1)) ? member.slice(1) : [];
      if (!(type === "user" ? users : systems).has(member)) return [];
      // An empty field would match everyone.
      return type === "user" ? `(-,${member},${nisDomain})` : `(${member},-,${nisDomain})`;
    });
  }

  return fileOf(
    records.netgroup.flatMap((netgroup) => {
      const runs = runsOf(wordsOf(netgroup), NIS_RECORD - 2 * (netgroup.name.length + LONGEST_SUFFIX + 1));
      const names = chainOf(netgroup.name, runs.length, netgroups);
      return runs.map((run, at) => [names[at], ...run, ...names.slice(at + 1, at + 2)].join(" "));
    }),
  );
}

/** A link must not be named as a real netgroup is, or each would gain the other's members. */
function chainOf(name: string, length: number, taken: ReadonlySet<string>): string[] {
  const names = [name];
  for (let number = 1; names.length < length; number++) {
    const link = `${name}-ext${number === 1 ? "" : number}`;
    if (!taken.has(link)) names.push(link);
  }
  return names;
}
