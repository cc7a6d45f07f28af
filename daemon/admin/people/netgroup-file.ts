import { decodeText } from "../../../policy/text/decode.ts";
import type { Problem } from "../../../policy/text/problem.ts";

/** Another netgroup, or a triple in which an empty field matches anything. */
type Member = string | { readonly host: string; readonly user: string };
export type Netgroups = ReadonlyMap<string, readonly Member[]>;

const CONTINUED = /\\[ \t]*$/;

/** Reads a file in the form of /etc/netgroup. */
export function readNetgroupFile(file: string, content: Buffer): { netgroups: Netgroups; errors: Problem[] } {
  const netgroups = new Map<string, Member[]>();
  const errors: Problem[] = [];
  let pending = "";
  for (const [index, raw] of `${decodeText(content)}\n`.split("\n").entries()) {
    const line = raw.replaceAll("\xc2\xa0", " ").replace(/#.*/, "");
    pending += line.replace(CONTINUED, " ");
    if (CONTINUED.test(line)) continue;
    const [name, ...words] = pending.match(/\([^()]*\)|[^ \t()]+|[()]/g) ?? [];
    pending = "";
    if (name === undefined) continue;
    const members = words.map(memberOf);
    if (/[(),:]/.test(name) || !members.every((member) => member !== undefined)) {
      const words = { message: "this is not a netgroup", mend: "write NAME (HOST,USER,DOMAIN) OTHER-NETGROUP ..." };
      errors.push({ severity: "error", file, at: { line: index + 1, column: 1 }, ...words });
    } else if (!netgroups.has(name)) netgroups.set(name, members);
  }
  return { netgroups, errors };
}

export function inNetgroup(netgroups: Netgroups, name: string, user: string, host: string): boolean {
  const reached = new Set([name]);
  for (const each of reached) {
    for (const member of netgroups.get(each) ?? []) {
      if (typeof member === "string") reached.add(member);
      else if (["", user].includes(member.user) && countsOn(host, member.host)) return true;
    }
  }
  return false;
}

/** Whether a triple with this first field holds on the host. */
export function countsOn(host: string, field: string): boolean {
  return ["", "-", host.toLowerCase()].includes(field.toLowerCase());
}

function memberOf(word: string): Member | undefined {
  if (!/[(),]/.test(word)) return word;
  const [, host, user] = /^\(([^,]*),([^,]*),[^,]*\)$/.exec(word.replace(/[ \t]/g, "")) ?? [];
  return host === undefined || user === undefined ? undefined : { host, user };
}
