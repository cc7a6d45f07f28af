// netgroup. Ours hold either users or systems, so a triple that ties a user to a host is left out, never widened.

import type { NetgroupRecord } from "../../../../policy/gash/model.ts";
import { shown } from "../../../../policy/groups/names.ts";
import type { SourceFile } from "../groups/import-plan.ts";
import { linesOf, type Place, type Report, where } from "./lines.ts";

type Type = NetgroupRecord["type"];

export interface Member {
  readonly at: Place;
  readonly kind: Type | "netgroup";
  readonly name: string;
  /** Empty for any. */
  readonly nisDomain: string;
}

export interface Netgroup {
  readonly at: Place;
  readonly name: string;
  type: Type | undefined;
  members: Member[];
}

const PART = /-ext\d*$/;

export function readNetgroups(file: SourceFile, report: Report): Netgroup[] {
  const all = new Map<string, Netgroup>();
  for (const { at, text } of linesOf(file, report, { hasTrailingComments: true, continuedBy: "backslash" })) {
    const [name = "", ...words] = text.match(/\([^()]*\)?|[^\s,(]+/g) ?? [];
    const first = all.get(name);
    if (first) report.skip(at, shown(name), `its first definition, at ${where(first.at)}, is the one that counts`);
    else if (report.accepts(at, "a netgroup", "name", name.replace(PART, ""))) {
      const type = name.endsWith("-u") ? "user" : name.endsWith("-s") ? "system" : undefined;
      all.set(name, { at, name, type, members: words.flatMap((word) => readMember(at, word, report) ?? []) });
    }
  }
  const netgroups = joinParts(all, report);
  inferTypes(netgroups);
  return netgroups;
}

function readMember(at: Place, word: string, report: Report): Member | undefined {
  if (!word.startsWith("(")) return { at, kind: "netgroup", name: word, nisDomain: "" };
  const fields = word.slice(1, -1).split(",");
  if (fields.length !== 3 || !word.endsWith(")"))
    return report.error(at, `${shown(word)} is no triple; write (host,user,domain)`);
  const [host = "", user = "", nisDomain = ""] = fields.map((field) => field.trim());
  // It matches nobody, and keeps an empty netgroup in a NIS map.
  if (host === "-" && user === "-") return undefined;
  const [hasHost, hasUser] = [host, user].map((field) => field !== "" && field !== "-");
  if (hasHost === hasUser)
    return report.skip(at, shown(word), "a member is one user or one system; write (-,user,) or (host,-,)");
  if (host === "" || user === "") {
    const [what, form] = hasUser ? ["host", "(-,user,)"] : ["user", "(host,-,)"];
    report.sum(
      at,
      `these triples no longer match every ${what}`,
      shown(word),
      `they become ${form}; check what relied on that`,
    );
  }
  return hasUser ? { at, kind: "user", name: user, nisDomain } : { at, kind: "system", name: host, nisDomain };
}

/** A long netgroup goes on in name-ext, name-ext2 and so on. Only the parts that it leads to are its own. */
function joinParts(all: ReadonlyMap<string, Netgroup>, report: Report): Netgroup[] {
  const wholes = [...all.values()].filter(({ name }) => !PART.test(name));
  const joined = new Set<Netgroup>();
  for (const whole of wholes) {
    const parts = new Set([whole]);
    const members: Member[] = [];
    for (const part of parts) {
      joined.add(part);
      for (const member of part.members) {
        const isPart = member.kind === "netgroup" && member.name.replace(PART, "") === whole.name;
        const next = isPart && member.name !== whole.name ? all.get(member.name) : undefined;
        if (next) parts.add(next);
        else members.push(member);
      }
    }
    whole.members = members;
  }
  for (const stray of all.values())
    if (!joined.has(stray))
      report.skip(stray.at, stray.name, "such a name is for a part of a long netgroup; rename it");
  return wholes;
}

/** From the first user or system in it, or else from a netgroup that it holds or is in. */
function inferTypes(netgroups: readonly Netgroup[]): void {
  const neighbours = new Map(netgroups.map(({ name }): [string, Netgroup[]] => [name, []]));
  const byName = new Map(netgroups.map((one) => [one.name, one]));
  for (const netgroup of netgroups) {
    for (const { kind, name } of netgroup.members) {
      const inner = byName.get(name);
      if (kind !== "netgroup") netgroup.type ??= kind;
      else if (inner) {
        neighbours.get(name)?.push(netgroup);
        neighbours.get(netgroup.name)?.push(inner);
      }
    }
  }
  const typed = netgroups.filter(({ type }) => type);
  for (const { name, type } of typed) {
    for (const other of neighbours.get(name) ?? []) {
      if (other.type) continue;
      other.type = type;
      typed.push(other);
    }
  }
}
